"""What the argument `progress` of a public function may be."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from exactalpha.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


def taking_progress(function: Function) -> Function:
    """Wrap a function so that it gets `progress` as a function or None, whatever its caller gave."""

    @functools.wraps(function)
    def call(*arguments: Any, progress: Any = None, **options: Any) -> Any:
        if progress is True:
            with ProgressBar() as reporter:
                return function(*arguments, progress=reporter, **options)
        if not (progress is None or progress is False or callable(progress)):
            raise InputError(
                f"progress = {progress!r} cannot be used. Give True for a progress bar, or a function that "
                "takes the share of the work done."
            )
        return function(*arguments, progress=None if progress is False else progress, **options)

    return cast(Function, call)


class ProgressBar:
    """A bar on standard error, if someone can see it. It is called with the share of the work done."""

    def __init__(self, label: str = "Simulating") -> None:
        from rich.console import Console
        from rich.progress import Progress

        console = Console(stderr=True)
        is_watched = console.is_terminal or console.is_jupyter
        self._bar = Progress(console=console, transient=True, redirect_stdout=False, disable=not is_watched)
        self._task = self._bar.add_task(label, total=1.0)

    def __call__(self, share: float) -> None:
        self._bar.update(self._task, completed=share)

    def __enter__(self) -> "ProgressBar":
        self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._bar.stop()

    @contextlib.contextmanager
    def hidden(self) -> Iterator[None]:
        """Take the bar off the screen while something else is printed."""
        self._bar.stop()
        yield
        self._bar.start()
