"""The files that a study can be written as."""
