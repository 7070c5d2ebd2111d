"""The command line."""

from exactalpha.cli.commands import main

__all__ = ["main"]
