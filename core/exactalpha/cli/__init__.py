"""The command line. `main` loads when it is asked for, so that `startup` can come before any slow import."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactalpha.cli.commands import main

__all__ = ["main"]


def __getattr__(name: str) -> Any:
    if name != "main":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from exactalpha.cli.commands import main

    return main
