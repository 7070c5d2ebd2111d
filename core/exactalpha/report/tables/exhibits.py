"""The tables of a study as they go into a paper. The HTML report and the LaTeX file share them."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.result import REJECTED
from exactalpha.report.tables import by_subperiod, models, side_by_side, verdicts
from exactalpha.report.text import conclusions
from exactalpha.report.text.wording import period_text
from exactalpha.statistics.catalog import (
    DIAGNOSTICS,
    EFFICIENCY,
    FIT,
    NORMALITY,
    RESTRICTIONS,
    SIGN_FLIP,
    TESTS,
)
from exactalpha.study.comparison import NOT_A_RANKING
from exactalpha.study.results import Study

MOST_PERIODS_IN_DETAIL = 12


class Exhibit(NamedTuple):
    title: str
    table: pd.DataFrame  # of text, with an index to show and one or two rows of headings
    legend: str


def verdicts_exhibit(study: Study) -> Exhibit | None:
    grid = verdicts.verdict_grid(study)
    if not any(grid.values()):
        return None
    return Exhibit(
        "Verdicts on the factor model", verdicts.grid_table(grid), verdicts.grid_legend(study, grid)
    )


def exhibits(study: Study) -> Iterator[Exhibit]:
    """All but the verdicts and the alphas. Why a test was not computed is said under its table."""
    for group, (title, table, legend) in _by_group(study):
        reasons = conclusions.reasons(study, group) if group else []
        more = [f"And {len(reasons) - 3} more."] * (len(reasons) > 4)
        why = " ".join(["Not computed:", *(reasons[:3] if more else reasons), *more]) if reasons else ""
        yield Exhibit(
            title, table.loc[:, [name != by_subperiod.WHY for name in table]], f"{legend} {why}".strip()
        )


def _by_group(study: Study) -> Iterator[tuple[str, Exhibit]]:
    starred, names = f"* rejected at the {100 * study.level:g}% level.", by_subperiod.labels(study)
    for test in study.tests_in(EFFICIENCY) + study.tests_in(RESTRICTIONS):
        result = next((entry.result for entry in study.entries if entry.test == test and entry.result), None)
        if result is not None:
            title = "Efficiency tests" if test == "lr" else f"Tests of {TESTS[test].title}"
            legend = f"The null hypothesis is that {result.null}. {by_subperiod.table_legend(study, test)}"
            legend = " ".join([legend, *conclusions.restriction_notes(result)])
            yield TESTS[test].group, Exhibit(title, by_subperiod.display_table(study, test), legend)
    if study.sign_flips:
        yield (
            SIGN_FLIP,
            Exhibit(
                "Sign-flip tests", side_by_side.sign_flip_table(study), side_by_side.sign_flip_legend(study)
            ),
        )
    if study.models:
        legend = " ".join(
            [NOT_A_RANKING, models.models_legend(study.models), *models.model_notes(study.models)]
        )
        yield "", Exhibit("Factor models compared", models.models_table(study.models), legend)
    computed = {entry.group for entry in study.entries if entry.result}
    if FIT in computed:
        tests = study.tests_in(FIT)
        test = study.first_stage if study.first_stage in tests else tests[0]
        legend = f"By {test}: {TESTS[test].title}. {by_subperiod.table_legend(study, test)}"
        yield FIT, Exhibit("Goodness of fit", by_subperiod.display_table(study, test), legend)
    for group, title in ((FIT, "All fit tests"), (DIAGNOSTICS, "Diagnostics")):
        tests = study.tests_in(group)
        for family in study.families if group in computed and (group != FIT or len(tests) > 1) else ():
            cutoff = f" The cut-off of CSMMC is {study.level - study.fit_level:.12g}."
            legend = starred + f" {study.lags} lags.{cutoff * bool(family.varying)}" * (group == DIAGNOSTICS)
            legend += f" {_key(tests)}" * (family == study.families[0])
            yield (
                group,
                Exhibit(
                    f"{title}: {names[family]}", side_by_side.p_value_table(study, tests, family), legend
                ),
            )
    if any(not result.table["reason"].all() for result in study.normality):
        legend = (
            f"How many portfolios each exact test rejects at the {100 * study.level:g}% level, of those "
            "tested."
        )
        yield (
            NORMALITY,
            Exhibit(
                "Normality of single portfolios",
                _normality_counts(study),
                f"{legend} {_key(study.tests_in(NORMALITY))}".removesuffix(" ."),
            ),
        )


def _key(tests: list[str]) -> str:
    return "; ".join(f"{test}: {TESTS[test].title}" for test in tests if test != TESTS[test].title) + "."


def _normality_counts(study: Study) -> pd.DataFrame:
    rows = {}
    for result in study.normality:
        table = result.table
        counts = (table["verdict"] == REJECTED).groupby(table["test"], sort=False).sum()
        rows[period_text(result.sample)] = {
            "Tested": table["portfolio"][table["reason"] == ""].nunique(),
            **counts,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Subperiod").astype(str)


def widest_results(study: Study) -> list[EfficiencyResult]:
    """For each subperiod, the result under the family that fits and has the widest simultaneous intervals."""
    chosen = []
    for row in by_subperiod.headlines(study, "lr").values():
        results = [entry.result for entry in row.values() if isinstance(entry.result, EfficiencyResult)]
        if results:
            chosen.append(
                max(results, key=lambda own: (verdicts.fits(own) is not False, own.critical_value or 0))
            )
    return chosen


def alphas_exhibit(result: EfficiencyResult) -> Exhibit:
    title = f"Alphas, {period_text(result.sample)}"
    return Exhibit(title, side_by_side.intervals_table(result), side_by_side.intervals_legend(result))
