"""Widgets, charts and progress bars."""
