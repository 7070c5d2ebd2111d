"""The parts of the result pages."""
