"""A study, printed for a terminal. Everything goes out as plain text, never as Rich markup."""

import itertools

from rich import box
from rich.console import Console
from rich.table import Table

from exactalpha.procedures.result import NOT_COMPUTED, verdict
from exactalpha.report.findings import caveats, dependence, diagnostics_sentence, findings
from exactalpha.report.wording import normality_sentence, p_text, period_text, sizes_text, sup_text
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, FIT, TESTS
from exactalpha.study import Entry, Study

_HEADINGS = ("Test", "Errors", "Method", "p-value", "Cut-off", "Verdict", "Sup at", "Confidence set")


def plain_console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 200
    return console


def print_study(study: Study, console: Console) -> None:
    normality = {result.sample: result for result in study.normality}
    for period in study.periods:
        entries = [entry for entry in study.entries if entry.period is period]
        console.print(f"{period_text(period)}: {sizes_text(period)}", style="bold")
        if any(entry.result for entry in entries):
            console.print(_table(entries, study.level), soft_wrap=False)
        for reason in dict.fromkeys(entry.reason for entry in entries if entry.reason):
            console.print(f"Not computed. {reason}")
        if period in normality:
            console.print(normality_sentence(normality[period]))
        console.print()
    fit = study.tests_in(FIT)
    for test in study.tests_in(EFFICIENCY) + ([study.first_stage] if study.first_stage in fit else fit[:1]):
        for sentence in findings(study, test):
            console.print(sentence)
    if DIAGNOSTICS in study.groups:
        for sentence in (diagnostics_sentence(study), *(f"  {line}" for line in dependence(study))):
            console.print(sentence)
    console.print()
    for note in caveats(study):
        console.print(f"Note: {note}")


def _table(entries: list[Entry], level: float) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in _HEADINGS:
        table.add_column(heading, overflow="fold", no_wrap=heading in ("Method", "p-value", "Cut-off"))
    for test, group in itertools.groupby(
        sorted(entries, key=lambda e: list(TESTS).index(e.test)), lambda e: e.test
    ):
        own = list(group)
        for name, method, statistic, p_value in own[0].result.closed_forms if own[0].result else ():
            cells = (method, p_text(p_value), f"{level:g}", verdict(p_value, level))
            table.add_row(f"{name} {statistic:.2f}", "normal", *cells)
        for entry in own:
            result = entry.result
            if result is None:
                table.add_row(test, entry.family.name, entry.method, "", "", NOT_COMPUTED)
                continue
            shows_set = entry.family.varying and (entry.method == "csmmc" or entry.group == FIT)
            table.add_row(
                test,
                entry.family.name,
                entry.method,
                p_text(result.p_value),
                f"{result.cutoff:g}",
                result.verdict,
                sup_text(result),
                str(result.confidence_set) if shows_set else "",
            )
    return table
