"""The sentences, tables and charts of a sort, which its outline puts in order."""
