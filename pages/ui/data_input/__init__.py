"""Getting files in, and the roles of their columns."""
