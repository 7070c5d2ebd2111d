"""A test's verdict as a cell of a table."""

from typing import Any, NamedTuple

from exactalpha.procedures.base.registry import heading_of
from exactalpha.procedures.base.separate import PValueTest
from exactalpha.procedures.base.verdicts import NO_VERDICT, NOT_COMPUTED, is_close, verdict
from exactalpha.procedures.base.wording import evidence, p_text
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.text.numbers import starred
from exactalpha.study.answer.verdict import Outcome
from exactalpha.study.results import Study

CLOSE, MISFIT = "≈", "‡"
GRS = "GRS"  # the heading of the main test's closed form


class Cell(NamedTuple):
    verdict: str
    p_values: tuple[float | None, ...] = ()  # one, or the two ends of a test that only bounds it
    is_close: bool = False  # to its cut-off
    misfits: bool = False  # the data contradict what the p-value assumes

    @property
    def digits(self) -> str:
        return " to ".join(dict.fromkeys(map(p_text, self.p_values)))

    @property
    def evidence(self) -> str:
        return evidence(*self.p_values) if self.p_values else ""

    @property
    def marks(self) -> list[str]:
        return [mark for mark, applies in ((CLOSE, self.is_close), (MISFIT, self.misfits)) if applies]

    def __str__(self) -> str:
        text = f"{self.verdict} ({self.digits})" if self.p_values else self.verdict
        return " ".join([text, *self.marks])


def exact_cell(p_value: float | None, level: float) -> Cell:
    """Return the cell of a closed form."""
    return Cell(NOT_COMPUTED) if p_value is None else Cell(verdict(p_value, level), (p_value,))


def joint_cell(entry: Entry) -> Cell:
    if entry.result is None or entry.p_value is None:
        return Cell(entry.verdict, misfits=entry.fits is False)
    close = is_close(entry.p_value, entry.result.cutoff, entry.result.replications)
    return Cell(entry.verdict, (entry.p_value,), close, entry.fits is False)


def p_cell(entry: Entry, missing: str = "–") -> str:
    """Write an entry's p-value, with a star if it rejects. `missing` stands for one not computed."""
    return starred(entry.p_value, entry.result.cutoff, NO_VERDICT) if entry.result else missing


def separate_cell(test: PValueTest, result: Any) -> Cell:
    if result.reason:
        return Cell(NOT_COMPUTED)
    return Cell(result.verdict, tuple(test.p_values(result).values()), test.is_close(result))


def label_of(study: Study, test: Outcome) -> str:
    """Return the heading of a test of the alphas: its family's, if it has one."""
    return study.labels[test.family] if test.family else heading_of(test.test)
