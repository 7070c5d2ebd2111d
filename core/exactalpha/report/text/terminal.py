"""A study, printed for a terminal."""

import io
from collections.abc import Iterator

from rich.console import Console
from rich.table import Table

from exactalpha.errors import listing
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.options import Options
from exactalpha.procedures.base.registry import DIAGNOSTICS, arch_test
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, verdict
from exactalpha.procedures.base.wording import capitalized, p_text, period_text, sizes_text
from exactalpha.procedures.joint.definition import JointTest, joint_tests
from exactalpha.procedures.joint.entries import Entry
from exactalpha.report.tables.verdicts import close_calls, more_replications, verdict_grid
from exactalpha.report.text import dependence
from exactalpha.report.text.caveats import scoped_notes, warnings_for
from exactalpha.report.text.conclusions import by_family, over_periods, sup_text
from exactalpha.report.text.console import PLAIN, SafeConsole, empty_table, text_table
from exactalpha.report.text.details import addenda, ranking, terminal_exhibits
from exactalpha.report.text.evaluation_screen import print_evaluation
from exactalpha.study.results import Study

_HEADINGS = ("Test", "Errors", "Method", "p-value", "Cut-off", "Verdict", "Sup at", "Confidence set")


def study_text(study: Study) -> str:
    """What `print_study` prints."""
    console = SafeConsole(file=io.StringIO(), width=200, **PLAIN)
    with console.capture() as captured:
        print_study(study, console)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def print_study(study: Study, console: Console) -> None:
    """Doubts about the data stand above the results."""
    if study.is_evaluation:
        print_evaluation(study, console)
        return
    factors = listing(study.periods[0].factors.columns, 30) or "none"
    console.print(
        f"Factors: {factors}. {study.replications} replications, seed {study.seed}, level {study.level:g}.\n"
    )
    for doubt in warnings_for(study):
        console.print(f"Warning: {doubt}\n", style="yellow")
    _print_tests(study, console)


def _print_tests(study: Study, console: Console) -> None:
    for position, (period, entries) in enumerate(study.by_period.items()):
        console.print(f"{period_text(period)}: {sizes_text(period)}", style="bold")
        if any(entry.result for entry in entries):
            console.print(_results(study, entries), soft_wrap=False)
        for reason in dict.fromkeys(entry.reason for entry in entries if entry.reason):
            console.print(f"Not computed. {reason}")
        for test, results in study.by_separate_test.items():
            console.print(test.sentence(results[position]))
        console.print()
    for title, table, legend in terminal_exhibits(study):
        console.print(title, style="bold")
        console.print(text_table(table), soft_wrap=False)
        console.print(legend, end="\n\n")
    for sentence in _conclusions(study):
        console.print(sentence)
    console.print()
    for note in scoped_notes(study):
        console.print(f"Note: {note}")


def _conclusions(study: Study) -> Iterator[str]:
    for test in study.featured:
        yield from by_family(study, test.name)
        yield from addenda(study, test)
    yield from filter(None, [ranking(study)])
    if len(study.periods) > 1:
        for free in study.distribution_free:
            yield from over_periods(study, free)
    if DIAGNOSTICS in study.groups:
        yield dependence.diagnostics_sentence(study)
        yield from (f"  {line}" for line in dependence.rejection_lines(study))
    if dependence.has_arch(study) and not any(test.allows_arch for test in study.distribution_free):
        remedy = arch_test()
        yield f"{capitalized(remedy.title)} allows volatility clustering: add {remedy.name} to --tests."
    if close := close_calls(verdict_grid(study)):
        more = more_replications(study.replications)
        advice = f" Try --replications {more}." if more else ""
        yield f"Within Monte Carlo error of the cut-off: {listing(close, 4)}.{advice}"


def _results(study: Study, entries: list[Entry]) -> Table:
    table = empty_table()
    for heading in _HEADINGS:
        table.add_column(heading, overflow="fold", no_wrap=heading in ("Method", "p-value", "Cut-off"))
    for test in joint_tests(study.tests):
        of_test = [entry for entry in entries if entry.test == test.name]
        for form in of_test[0].result.closed_forms if of_test[0].result else ():
            name = test.closed_form_label(form) if test.statistic_name() else form.test
            cells = form.method, p_text(form.p_value), f"{study.level:g}", verdict(form.p_value, study.level)
            table.add_row(f"{name} {form.statistic:.2f}", "normal", *cells)
        for entry in of_test:
            table.add_row(*_row(test, entry, study.options))
    return table


def _row(test: JointTest, entry: Entry, options: Options) -> list[str]:
    if (result := entry.result) is None:
        return [test.name, entry.family.name, entry.method, "", "", NOT_COMPUTED]
    method = METHODS[entry.method]
    uses_set = method.needs_set or test.fit_test(method, options) is test
    return [
        f"{test.statistic_name()} {result.statistic:.2f}" if test.statistic_name() else test.name,
        entry.family.name,
        entry.method,
        p_text(result.p_value),
        f"{result.cutoff:g}",
        result.verdict,
        sup_text(result),
        str(result.confidence_set) if entry.family.varying and uses_set else "",
    ]
