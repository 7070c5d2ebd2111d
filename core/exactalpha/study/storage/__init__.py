"""Saved studies. docs/exports.md describes the format."""
