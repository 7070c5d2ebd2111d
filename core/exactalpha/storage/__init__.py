"""Saved studies. docs/saved-studies.md describes the format."""
