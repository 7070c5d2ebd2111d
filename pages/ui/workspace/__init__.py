"""All that a session keeps, and its jobs."""
