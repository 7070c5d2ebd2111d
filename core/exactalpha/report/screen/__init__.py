"""The sentences, tables and charts of a screen of funds, which its outline puts in order."""
