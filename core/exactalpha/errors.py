"""What exactalpha raises and warns of, and helpers to word it."""

import contextlib
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

_SURROGATES = re.compile(r"[\ud800-\udfff]")
# All control characters but the tab and the line feed, and those that reverse the direction of a line.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class InputError(ValueError):
    """The data or settings cannot be used. The message names the cause and the remedy."""

    @property
    def problem(self) -> str:
        """The message without any Python calls, as a page or a table can show it."""
        return self.args[0]


class Offer(NamedTuple):
    """An answer to a `ChoiceError`: what it means, and the option that gives it."""

    label: str
    option: str
    value: bool | int | str | list[str]


class ChoiceError(InputError):
    """The data can be used once the user has chosen. Each interface presents the offers in its own way."""

    call = "read"  # the library function that has the options

    def __init__(self, problem: str, *offers: Offer) -> None:
        super().__init__(problem, *offers)
        self.offers = offers

    def worded(self, spell: Callable[[Offer], str]) -> str:
        return f"{self.problem} Choose {' or '.join(f'{spell(o)} ({o.label})' for o in self.offers)}."

    def __str__(self) -> str:
        return self.worded(lambda offer: f"{self.call}(…, {offer.option}={offer.value!r})")


class InexactLevelWarning(UserWarning):
    """level × (replications + 1) is not an integer, so the test rejects less often than its level."""


class IdleOptionWarning(UserWarning):
    """An option was given that has no effect on this call."""


class Caution(str):
    """A note on the data that casts doubt on any result from them, and so is repeated with each result.

    Scripts that users have exported import it from here.
    """


def cautions_in(notes: Iterable[str]) -> list[str]:
    """Return the notes that are warnings, each once."""
    return list(dict.fromkeys(note for note in notes if isinstance(note, Caution)))


def routine_notes(notes: Iterable[str]) -> list[str]:
    """Return the notes that are no warnings."""
    return [note for note in notes if not isinstance(note, Caution)]


class Remedy(NamedTuple):
    """An answer to a `Doubt`: an option of `load` or, if `source` is given, of reading that source."""

    label: str
    option: str
    value: bool | int | str | list[str]
    flags: str  # as typed on the command line
    source: int | None = None  # 0 for the portfolios, then the factor sources in their order


class Doubt(Caution):
    """A caution with remedies. Its text has them as Python calls, and `reworded` for other interfaces."""

    problem = ""
    remedies: tuple[Remedy, ...] = ()

    @classmethod
    def of(cls, problem: str, *remedies: Remedy) -> "Doubt":
        doubt = cls(_advised(problem, map(_as_call, remedies)))
        doubt.problem, doubt.remedies = problem, remedies
        return doubt


def _as_call(remedy: Remedy) -> str:
    call = "load" if remedy.source is None else "read"
    return f"{remedy.label} with {call}(…, {remedy.option}={remedy.value!r})"


def _advised(problem: str, remedies: Iterable[str]) -> str:
    advice = ", or ".join(remedies)
    return f"{problem} If so, {advice}." if advice else problem


def reworded(note: str, spell: Callable[[Remedy], str] = lambda remedy: remedy.label) -> str:
    """Return a note with any remedies as `spell` writes them. By default that is in words alone."""
    return _advised(note.problem, map(spell, note.remedies)) if isinstance(note, Doubt) else note


def as_flag(option: str, value: object) -> str:
    """An option as it is typed on the command line."""
    flag = f"--{option.replace('_', '-')}"
    if isinstance(value, bool):
        return flag if value else f"without {flag}"
    if isinstance(value, list):
        value = ",".join('"' + name.replace('"', '""') + '"' if "," in name else name for name in value)
    return f"{flag} {shlex.quote(str(value))}"


def as_factor_flags(option: str, value: object, position: int, count: int) -> str:
    """The flags that set an option for one of `count` factor files, and leave the others as they are."""
    values = [value if other == position else "auto" for other in range(count)]
    return " ".join(as_flag(f"factor_{option}", each) for each in values)


@contextlib.contextmanager
def naming(source: str) -> Iterator[None]:
    """Put the name of a file before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error.args[0]}", *error.args[1:])
        raise


def check_choice(option: str, value: object, choices: Iterable[str]) -> None:
    if value is not None and value not in (choices := list(choices)):
        raise InputError(f"Unknown {option} {value!r}. Choose {' or '.join(choices)}.")


def well_formed(text: str) -> str:
    r"""Text that UTF-8 can encode. A byte of a file's name that is not UTF-8 is spelled out, as `\xe9`."""
    return _SURROGATES.sub(_escape, text)


def printable(text: str) -> str:
    r"""Text that cannot steer a terminal. A control character is spelled out, as `\x1b`."""
    return _CONTROLS.sub(_escape, well_formed(text))


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    if 0xDC80 <= code <= 0xDCFF:  # as Python holds a byte that it could not decode
        code -= 0xDC00
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join items for a sentence: "A, B and C", or the first `most` of them "and 4 more"."""
    names = [str(item) for item in items]
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, such as "1 date" or "3 dates"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
