"""The tests that flip the signs of residuals, and so need no error family."""
