"""The recommended analysis, printed for a terminal: the answer on the first screen, then the details."""

import textwrap
from collections.abc import Iterator

import pandas as pd
from rich.console import Console
from rich.text import Span, Text

from exactalpha.errors import counted, listing, printable
from exactalpha.procedures.base.verdicts import MISFIT
from exactalpha.procedures.base.wording import capitalized, period_text
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.report.tables.evaluation import assumptions_exhibit, brief_grid, witnesses_table
from exactalpha.report.tables.verdicts import verdict_grid
from exactalpha.report.text.answer import answer
from exactalpha.report.text.caveats import evaluation_notes, reasons, warnings_for
from exactalpha.report.text.conclusions import by_family
from exactalpha.report.text.console import text_table
from exactalpha.report.text.details import addenda, ranking, terminal_exhibits
from exactalpha.study.judgement import judgements
from exactalpha.study.results import Study

_PROSE_WIDTH = 110


class _Screen:
    def __init__(self, console: Console) -> None:
        self.console = console

    def paragraph(self, text: str, heading: str = "", style: str = "bold") -> None:
        lead = f"{heading}. " if heading else ""
        width = min(self.console.width, _PROSE_WIDTH)
        wrapped = textwrap.fill(printable(lead + text), width, break_on_hyphens=False)
        self.console.print(Text(wrapped, spans=[Span(0, len(lead), style)]), end="\n\n")

    def table(self, cells: pd.DataFrame) -> None:
        self.console.print(text_table(cells), soft_wrap=False)
        self.console.print()


def print_evaluation(study: Study, console: Console) -> None:
    screen, first, last = _Screen(console), study.periods[0], study.whole or study.periods[-1]
    factors = listing(first.factors.columns, 12) or "no factor"
    screen.paragraph(
        f"{counted(first.returns.shape[1], 'portfolio')} against {factors}, {first.start} to {last.end}."
    )
    for doubt in warnings_for(study):
        screen.paragraph(doubt, "Warning", "bold yellow")
    on_the_model, *others = answer(study)
    screen.paragraph(on_the_model.text, "Verdict")
    if len(study.periods) == 1:
        screen.table(witnesses_table(judgements(study)[0]))
    else:
        screen.table(brief_grid(verdict_grid(study)))
        screen.paragraph(
            f"P-values. * rejects the model; {MISFIT} the data contradict an assumption of the test."
        )
    for finding in others:
        screen.paragraph(finding.text, finding.topic)
    _print_details(study, screen)


def _print_details(study: Study, screen: _Screen) -> None:
    screen.console.print("Details\n", style="bold")
    _, checks, legend = assumptions_exhibit(study)
    screen.table(checks.T.rename_axis("Check") if len(study.periods) == 1 else checks)
    screen.paragraph(legend)
    shown = list(terminal_exhibits(study))
    for title, table, legend in shown:
        screen.console.print(title, style="bold")
        screen.table(table)
        screen.paragraph(legend)
    for heading, text in _further_paragraphs(study):
        screen.paragraph(text, heading)
    for reason in reasons(study):
        screen.paragraph(reason, "Not computed")
    for note in evaluation_notes(study):
        if not any(note in exhibit.legend for exhibit in shown):
            screen.paragraph(note, "Note")
    screen.console.print(f"{study.replications:,} replications, seed {study.seed}.")


def _further_paragraphs(study: Study) -> Iterator[tuple[str, str]]:
    """Each with its heading."""
    for test in joint_tests(study.further_tests):
        yield test.heading, " ".join([*by_family(study, test.name), *addenda(study, test)])
    for other, results in study.by_separate_test.items():
        if not other.is_of_alphas:
            sentences = (f"{period_text(result.sample)}: {other.sentence(result)}" for result in results)
            yield capitalized(other.group.replace("_", " ")), " ".join(sentences)
    if sentences_on_models := ranking(study):
        yield "Which model", sentences_on_models
