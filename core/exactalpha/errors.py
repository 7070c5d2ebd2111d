"""What exactalpha raises and warns of, and helpers to word it."""

from collections.abc import Iterable


class InputError(ValueError):
    """The data or settings cannot be used. The message names the cause and the remedy."""


class InexactLevelWarning(UserWarning):
    """level × (replications + 1) is not an integer, so the test rejects less often than its level."""


class Caution(str):
    """A note on the data that casts doubt on any result from them, and so is repeated with each result."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a sentence: "A, B and C", or the first `most` of them "and 4 more"."""
    names = [str(item) for item in items]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(number: int, noun: str) -> str:
    """ "1 date", "3 dates"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
