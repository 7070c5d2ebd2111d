"""A study, printed for a terminal. Everything goes out as plain text, never as Rich markup."""

from rich import box
from rich.console import Console
from rich.table import Table

from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.result import verdict
from exactalpha.report.findings import caveats, findings
from exactalpha.report.wording import NOT_COMPUTED, p_text, period_text, point_text, sizes_text
from exactalpha.study import Entry, Study

_HEADINGS = ("Test", "Errors", "Method", "p-value", "Cut-off", "Verdict", "Sup at", "Confidence set")


def plain_console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 200
    return console


def print_study(study: Study, console: Console) -> None:
    for period in study.periods:
        entries = [entry for entry in study.entries if entry.period is period]
        console.print(f"{period_text(period)}: {sizes_text(period)}", style="bold")
        if any(entry.result for entry in entries):
            console.print(_table(entries, study.level), soft_wrap=False)
        else:
            console.print(f"Not computed. {entries[0].reason}")
        console.print()
    for test in study.tests:
        for sentence in findings(study, test):
            console.print(sentence)
    console.print()
    for note in caveats(study):
        console.print(f"Note: {note}")


def _table(entries: list[Entry], level: float) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in _HEADINGS:
        table.add_column(heading, overflow="fold", no_wrap=heading in ("Method", "p-value", "Cut-off"))
    if isinstance(first := entries[0].result, EfficiencyResult):
        for name, method, p_value in (
            (f"lr {first.statistic:.2f}", "asymptotic", first.asymptotic_p_value),
            (f"grs {first.grs:.2f}", "exact", first.grs_p_value),
        ):
            table.add_row(name, "normal", method, p_text(p_value), f"{level:g}", verdict(p_value, level))
    for entry in entries:
        result = entry.result
        if result is None:
            table.add_row(entry.test, entry.family.name, entry.method, "", "", NOT_COMPUTED)
            continue
        shows_set = entry.family.varying and (entry.method == "csmmc" or entry.test == "fit")
        table.add_row(
            result.test,
            entry.family.name,
            entry.method,
            p_text(result.p_value),
            f"{result.cutoff:g}",
            result.verdict,
            point_text(result.sup_at),
            str(result.confidence_set) if shows_set else "",
        )
    return table
