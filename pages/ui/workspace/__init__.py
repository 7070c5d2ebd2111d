"""All that a tab keeps, and its jobs."""
