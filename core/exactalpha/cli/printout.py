"""What an analysis prints: the answer as soon as it is known, the rest, and how the data were read."""

import sys
from collections.abc import Sequence

from exactalpha.cli.streams import discard, say
from exactalpha.errors import Caution, InputError, reworded
from exactalpha.montecarlo.execution.progress_bars import ProgressBar
from exactalpha.presentation import Reported
from exactalpha.report.export.terminal import Printer
from exactalpha.report.outlines import outline_of
from exactalpha.study.results import Study


def _with_flags(note: str) -> str:
    return reworded(note, lambda remedy: f"{remedy.label} ({remedy.flags})")


class Printout:
    def __init__(self, details: bool) -> None:
        self._details = details
        self.notes: Sequence[str] = ()  # how the data were read
        self._printer = Printer(worded=_with_flags)
        self._failure: OSError | None = None
        self._has_said_why = False

    def show_draft(self, draft: Study, bar: ProgressBar) -> None:
        """Print what is final of a run's verdicts. A failure to print stops no work."""
        if not draft.judged or self._failure is not None:
            return
        outline = outline_of(draft)
        with bar.hidden():
            try:
                self._printer.answer(outline)
            except OSError as error:
                self._failure = error
            verdict, *_ = outline.headline()
            is_held_up = any(found.misfits and not found.lead for found in draft.judged)
            if is_held_up and len(draft.judged) == 1 and not self._has_said_why:
                say(verdict.text, err=True)
                self._has_said_why = True

    def finish(self, result: Reported) -> None:
        outline = outline_of(result)
        try:
            if self._failure is not None:
                raise self._failure
            self._printer.finish(outline, self._details)
        except OSError as error:
            discard(sys.stdout)
            raise InputError(f"Cannot print the results: {error.strerror}.") from None
        self.say_how_read(with_warnings=False)
        for reason in outline.remarks():
            say(f"Not computed: {reason}", err=True)

    def say_how_read(self, *, with_warnings: bool) -> None:
        """The warnings otherwise stand above the answer."""
        if notes := [note for note in self.notes if with_warnings or not isinstance(note, Caution)]:
            say(f"Data. {' '.join(map(_with_flags, notes))}", err=True)
