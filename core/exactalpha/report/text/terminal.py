"""A study, printed for a terminal. Everything goes out as plain text, never as Rich markup."""

import itertools

from rich import box
from rich.console import Console
from rich.table import Table

from exactalpha.errors import listing
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.result import NOT_COMPUTED, verdict
from exactalpha.report.tables.models import model_notes, models_legend, models_table
from exactalpha.report.tables.verdicts import close_calls, more_replications, verdict_grid
from exactalpha.report.text.answer import sign_flips
from exactalpha.report.text.conclusions import caveats, dependence, diagnostics_sentence, findings, has_arch
from exactalpha.report.text.wording import (
    normality_sentence,
    p_text,
    period_text,
    sign_flip_sentence,
    sizes_text,
    sup_text,
)
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, FIT, RESTRICTIONS, TESTS
from exactalpha.study.comparison import NOT_A_RANKING
from exactalpha.study.results import Study

_HEADINGS = ("Test", "Errors", "Method", "p-value", "Cut-off", "Verdict", "Sup at", "Confidence set")


def plain_console(*, stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 200
    return console


def print_study(study: Study, console: Console) -> None:
    normality = {result.sample: result for result in study.normality}
    flips = {result.sample: result for result in study.sign_flips}
    for period, entries in study.by_period.items():
        console.print(f"{period_text(period)}: {sizes_text(period)}", style="bold")
        if any(entry.result for entry in entries):
            console.print(_table(entries, study.level), soft_wrap=False)
        for reason in dict.fromkeys(entry.reason for entry in entries if entry.reason):
            console.print(f"Not computed. {reason}")
        if period in normality:
            console.print(normality_sentence(normality[period]))
        if period in flips:
            console.print(sign_flip_sentence(flips[period]))
        console.print()
    if study.models:
        console.print(_models(study), soft_wrap=False)
        console.print(
            " ".join([models_legend(study.models), NOT_A_RANKING, *model_notes(study.models)]), end="\n\n"
        )
    fit = study.tests_in(FIT)
    fit = [study.first_stage] if study.first_stage in fit else fit[:1]
    for test in study.tests_in(EFFICIENCY) + study.tests_in(RESTRICTIONS) + fit:
        for sentence in findings(study, test):
            console.print(sentence)
    for sentence in sign_flips(study) if len(study.sign_flips) > 1 else ():
        console.print(sentence)
    if DIAGNOSTICS in study.groups:
        for sentence in (diagnostics_sentence(study), *(f"  {line}" for line in dependence(study))):
            console.print(sentence)
    if has_arch(study) and not study.sign_flips:
        console.print("The sign-flip test allows volatility clustering: add sign_flip to --tests.")
    if close := close_calls(verdict_grid(study)):
        more = more_replications(study.replications)
        remedy = f" Try --replications {more}." if more else ""
        console.print(f"Within Monte Carlo error of the cut-off: {listing(close, 4)}.{remedy}")
    console.print()
    for note in caveats(study):
        console.print(f"Note: {note}")


def _models(study: Study) -> Table:
    found = models_table(study.models).reset_index()
    table = Table(*found.columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for row in found.itertuples(index=False):
        table.add_row(*row)
    return table


def _table(entries: list[Entry], level: float) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in _HEADINGS:
        table.add_column(heading, overflow="fold", no_wrap=heading in ("Method", "p-value", "Cut-off"))
    for test, group in itertools.groupby(
        sorted(entries, key=lambda e: list(TESTS).index(e.test)), lambda e: e.test
    ):
        own = list(group)
        is_raw = TESTS[test].has_raw_form
        for name, method, statistic, p_value in own[0].result.closed_forms if own[0].result else ():
            cells = (method, p_text(p_value), f"{level:g}", verdict(p_value, level))
            table.add_row(f"{name}{', raw' * is_raw} {statistic:.2f}", "normal", *cells)
        for entry in own:
            result = entry.result
            if result is None:
                table.add_row(test, entry.family.name, entry.method, "", "", NOT_COMPUTED)
                continue
            shows_set = entry.family.varying and (entry.method == "csmmc" or entry.group == FIT)
            table.add_row(
                f"{test}, of Z {result.statistic:.2f}" if is_raw else test,
                entry.family.name,
                entry.method,
                p_text(result.p_value),
                f"{result.cutoff:g}",
                result.verdict,
                sup_text(result),
                str(result.confidence_set) if shows_set else "",
            )
    return table
