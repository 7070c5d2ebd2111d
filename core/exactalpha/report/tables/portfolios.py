"""Tables with a row for each portfolio, or for each test of one portfolio."""

from collections.abc import Sequence

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.registry import TESTS, main_test
from exactalpha.procedures.base.wording import p_text, percent, period_text
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.result import fits
from exactalpha.procedures.normality import NormalityResult
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.numbers import in_percent, per_date, signed, starred
from exactalpha.study.results import Study


def intervals_exhibit(result: EfficiencyResult) -> Exhibit:
    table = result.intervals
    columns = {
        "Alpha": table["alpha"].map(in_percent),
        "All at once": table["low"].combine(table["high"], _interval),
        "One at a time": table["usual_low"].combine(table["usual_high"], _interval),
    }
    confidence, errors = percent(1 - result.level), f"{result.family.phrase} errors"
    joint = f"There are no simultaneous intervals, since {errors} do not fit."
    if result.critical_value is not None:
        joint = (
            f"The first intervals cover all {len(table)} alphas together with probability at least "
            f"{confidence} under {errors}{', which do not fit' if fits(result) is False else ''}."
        )
    legend = (
        f"In % {per_date(result.sample)}; * excludes zero. {joint} The usual ones cover one alpha each with "
        f"probability {confidence} under normal errors, so among many some exclude zero by chance. The "
        "model can be rejected although no single interval excludes zero: a combination of portfolios then "
        "has an alpha."
    )
    title = f"Intervals for the alphas, {period_text(result.sample)}"
    return Exhibit(title, pd.DataFrame(columns).rename_axis("Portfolio"), legend)


def _interval(low: float, high: float) -> str:
    if pd.isna(low):
        return "–"
    return f"{in_percent(low)} to {in_percent(high)}{'*' if low > 0 or high < 0 else ''}"


def widest_results(study: Study, periods: Sequence[Sample]) -> dict[Sample, EfficiencyResult]:
    """Return each subperiod's result under the family that fits and has the widest intervals."""
    reported = study.reported(main_test())
    return {
        period: max(
            reported[period], key=lambda result: (fits(result) is not False, result.critical_value or 0)
        )
        for period in periods
        if reported.get(period)
    }


def portfolio_table(result: NormalityResult, portfolio: str) -> pd.DataFrame:
    """Return one portfolio's normality tests, with a row for each."""
    rows = [
        {
            "Test": TESTS[row.test].heading,
            "Statistic": signed(row.statistic, ".4f"),
            "Exact p-value": starred(row.p_value, result.level),
            "Textbook p-value": starred(row.textbook_p_value, result.level, "none"),
            "Verdict": f"{row.verdict}: {row.reason}" if row.reason else row.verdict,
        }
        for row in result.table[result.table["portfolio"] == portfolio].itertuples()
    ]
    return pd.DataFrame(rows).set_index("Test")


def equations_text(equations: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Raw statistic": equations["statistic"].map("{:.3f}".format),
            "Asymptotic p-value": equations["asymptotic_p_value"].map(p_text),
            "Standardized statistic": equations["standardized"].map("{:.3f}".format),
        }
    ).rename_axis("Portfolio")
