"""What the command line prints. It carries no control characters, and a closed pipe stops no work."""

import contextlib
import os
import stat
import sys
from typing import TextIO

import click

from exactalpha.errors import InputError, printable


def say(message: str, *, err: bool = False) -> None:
    """A message that no one reads is dropped."""
    try:
        click.echo(printable(message), err=err)
    except OSError:
        discard(sys.stderr if err else sys.stdout)


def discard(stream: TextIO) -> None:
    """Send the rest of a stream that has failed nowhere, or Python would fail on it again as it exits."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


def print_csv(text: str) -> None:
    """Only a file gets names with their control characters: a pipe may end in a terminal."""
    try:
        is_file = stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    except OSError:
        is_file = False
    try:
        click.echo(text if is_file else printable(text), nl=False, color=True)  # or click strips some of them
    except BrokenPipeError:  # which click ends quietly
        raise
    except OSError as error:
        discard(sys.stdout)
        raise InputError(f"Cannot write the output: {error.strerror}. Send it somewhere else.") from None
