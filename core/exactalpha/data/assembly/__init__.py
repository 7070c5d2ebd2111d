"""From tables to a sample: the roles of the columns, and the join."""
