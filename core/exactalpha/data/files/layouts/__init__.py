"""Other arrangements of a table, each turned into a row for each date."""
