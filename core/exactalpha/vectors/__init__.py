"""Arithmetic on eight replications at once, for the compiled draws and statistics."""
