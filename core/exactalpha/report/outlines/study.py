"""What the outlines of both analyses of a factor model share."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import pandas as pd

from exactalpha import presentation
from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.procedures.base.registry import DIAGNOSTICS, main_test
from exactalpha.procedures.base.wording import capitalized, period_text
from exactalpha.procedures.joint.result import Result
from exactalpha.report.export.script import script_text
from exactalpha.report.figures.alphas import grid_figure
from exactalpha.report.figures.explorer import paired_figure
from exactalpha.report.figures.sets import sets_figure
from exactalpha.report.outlines.outline import Chart, Finding, Outline, Section, paragraphs
from exactalpha.report.tables import exhibits, verdicts
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.pairs import ranking_in_brief
from exactalpha.report.tables.portfolios import intervals_exhibit, widest_results
from exactalpha.report.tables.rates import most_rejecting, rates_exhibit
from exactalpha.report.text import caveats, dependence, provenance
from exactalpha.report.text.conclusions import by_family, over_periods, power_sentence
from exactalpha.report.writeups.joint import featured, joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.study.results import Study, first_study
from exactalpha.study.tables import tidy
from exactalpha.study.tables.alphas import all_alphas, alpha_grids

_MOST_PORTFOLIOS_PRINTED = 50


class StudyOutline(Outline):
    def __init__(self, study: Study) -> None:
        self.study = study

    def title(self) -> str:
        study, periods = self.study, self.study.periods
        portfolios = len({name for period in periods for name in period.returns.columns})
        factors = listing(periods[0].factors.columns, 12) or "no factor"
        first, last = study.whole or periods[0], study.whole or periods[-1]
        return f"{counted(portfolios, 'portfolio')} against {factors}, {first.start} to {last.end}"

    def warnings(self, worded: Callable[[str], str] = str) -> list[str]:
        return caveats.warnings_for(self.study, worded)

    def all_tests(self) -> tuple[verdicts.Grid, Exhibit] | None:
        grid = verdicts.verdict_grid(self.study)
        return (grid, verdicts.grid_exhibit(self.study, grid)) if any(grid.values()) else None

    def sheets(self) -> dict[str, pd.DataFrame]:
        tables = self.study.tables() | {"alphas_by_sort": alpha_grids(self.study)}
        for table in tables.values():
            for errors in [name for name in table.columns if name.endswith("_se") and "estimate" in table]:
                table[f"{errors.removesuffix('_se')}_t"] = table["estimate"] / table[errors]
        return tables

    def remarks(self) -> list[str]:
        return [] if self.is_brief else caveats.reasons(self.study)

    def table_names(self) -> list[str]:
        return tidy.tables_of(self.study)

    def stamped_table(self, name: str) -> pd.DataFrame:
        return tidy.stamped_table(self.study, name)

    def script(self) -> str:
        return script_text(self.study)

    def notes(self) -> list[str]:
        above = self.warnings()
        return [note for note in caveats.scoped_notes(self.study) if note not in above]

    def facts(self) -> list[tuple[str, str]]:
        return provenance.facts(self.study)

    def source(self) -> str:
        study = self.study
        return (
            f"{capitalized(study.periods[0].frequency)} data {study.fingerprint}; exactalpha "
            f"{study.version}, with {study.replications} replications and seed {study.seed}."
        )

    def further_findings(self) -> list[Finding]:
        """Return what the other tests found. Estimates are of the whole range, or else of the last window."""
        study, topics = self.study, dict[str, Iterable[str]]()
        period = study.main_period or study.periods[-1]
        when = f"{period_text(period)}: " if len(study.periods) > 1 else ""
        if study.comparison is not None and len(study.models) > 1:
            topics["Which model"] = [ranking_in_brief(study.comparison)]
        for test, results in study.by_separate_test.items():
            if not test.is_of_alphas:
                sentence = writeup_of(test).finding(results[study.periods.index(period)])
                topics[capitalized(test.group.replace("_", " "))] = [when + sentence]
        for joint in featured(study):
            if joint.name in study.further_tests and joint.name != main_test():
                shown = [
                    result for result in exhibits.in_detail(study, joint.name) if result.sample is period
                ]
                addenda = filter(None, map(joint_writeup(joint.name).addendum, shown))
                topics[joint.heading] = [*by_family(study, joint.name), *(when + text for text in addenda)]
        for free in study.distribution_free:
            if free.name in study.further_tests:
                topics[f"{free.heading}s"] = over_periods(study, free)
        if set(study.tests_in(DIAGNOSTICS)) & set(study.further_tests):
            topics["Diagnostics"] = [dependence.diagnostics_sentence(study)]
        return paragraphs(topics)

    def printed_exhibits(self) -> Iterator[Exhibit]:
        """Yield the alphas of the period that covers the study, and the further tables, without the betas."""
        study, period = self.study, self.study.main_period
        shown = list(exhibits.of_further_tests(study))
        if period is not None and period.returns.shape[1] <= _MOST_PORTFOLIOS_PRINTED:
            for alphas in all_alphas(study, [period]):
                shown = [*exhibits.of_alphas(alphas), *shown]
        for exhibit in shown:
            yield exhibit._replace(table=exhibit.table.loc[:, [name[0] != "Betas" for name in exhibit.table]])

    def sections(self) -> list[Section]:
        study, periods = self.study, exhibits.detailed_periods(self.study)
        is_short, results = len(periods) == len(study.periods), widest_results(study, periods)
        which = ""
        if not is_short:
            which = f" Only {period_text(periods[0])} is shown; the workbook and CSV files have all."
        family = (
            f"For each subperiod, the error family that fits and is least favourable to rejection.{which}"
        )
        region = "the right panel" if study.methods else "the confidence set in the right panel"
        reading = f"{family} The model is rejected when all of {region} is orange: at or below the cut-off."
        covering = [period for period in periods if period is study.main_period]
        others = [period for period in periods if period not in covering]
        grids = [family for family in study.families if family.varying and results and len(study.windows) > 1]
        compared = range(len(first_study(study.models).periods)) if study.models and is_short else ()
        further = [result for name in study.further_tests for result in exhibits.in_detail(study, name)]
        surfaces = filter(None, map(self._with_a_grid, results.values()))
        intervals: list[Exhibit | Chart] = []
        for result in results.values():
            intervals += [Chart("Intervals", result.plot_alphas), intervals_exhibit(result)]
        return [
            Section("Which portfolios?", "", self._alphas(covering)),
            Section("Tables", "", list(exhibits.exhibits(study))),
            Section("Through time", "", _charts(partial(sets_figure, study, [main_test()]), grids)),
            Section("Which model?", "", _charts(partial(presentation.figure, study.comparison), compared)),
            Section("Alphas by subperiod", which, self._alphas(others)),
            Section("Intervals for the alphas", family, intervals),
            Section("Charts of the further tests", which, _charts(presentation.own_figure, further)),
            Section("P-value surfaces", reading, _charts(paired_figure, surfaces)),
            Section("Size and power", "", self._experiment()),
        ]

    def _experiment(self) -> list[Exhibit | Chart]:
        result = self.study.experiment
        if result is None:
            return []
        drawn = most_rejecting(result.table, 4) if len(result.truths) > 1 else None
        title, table, legend = rates_exhibit(result)
        run = f"Each trial has {result.replications:,} replications, and the seed is {result.seed}."
        legend = " ".join([power_sentence(result), run, legend, *result.notes])
        return [Exhibit(title, table, legend), Chart("", partial(result.plot, drawn))]

    def _alphas(self, periods: list[Sample]) -> list[Exhibit | Chart]:
        parts: list[Exhibit | Chart] = []
        for alphas in all_alphas(self.study, periods):
            parts += exhibits.of_alphas(alphas)
            if alphas.grid is not None:
                parts += _charts(grid_figure, [alphas])
        return parts

    def _with_a_grid(self, result: Result) -> Result | None:
        """Return `result` if it has a surface, or else the subperiod's last result that has one."""
        row = self.study.headlines()[result.sample]
        others = [entry.result for family, entry in row.items() if family.varying]
        return result if result.family.varying else next(filter(None, reversed(others)), None)


def _charts(draw: Callable, subjects: Iterable) -> list[Exhibit | Chart]:
    return [Chart("", partial(draw, subject)) for subject in subjects]
