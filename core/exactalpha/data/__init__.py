"""From a file to tables, to an aligned sample, to subperiods."""
