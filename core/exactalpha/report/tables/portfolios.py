"""Tables with a row for each portfolio, or for each test of one portfolio."""

from collections.abc import Sequence

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.registry import TESTS, main_test
from exactalpha.procedures.base.verdicts import starred
from exactalpha.procedures.base.wording import p_text, per_date, percent, period_text
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.joint.result import fits
from exactalpha.procedures.normality import NormalityResult
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.study.results import Study


def intervals_table(result: EfficiencyResult) -> pd.DataFrame:
    table = 100 * result.intervals

    def texts(low: str, high: str) -> list[str]:
        return [
            "–" if pd.isna(a) else f"{a:.3f} to {b:.3f}{'*' if a > 0 or b < 0 else ''}".replace("-", "−")
            for a, b in zip(table[low], table[high], strict=True)
        ]

    columns = {
        "Alpha": [f"{alpha:.3f}".replace("-", "−") for alpha in table["alpha"]],
        "All at once": texts("low", "high"),
        "One at a time": texts("usual_low", "usual_high"),
    }
    return pd.DataFrame(columns, table.index).rename_axis("Portfolio")


def intervals_legend(result: EfficiencyResult) -> str:
    confidence, errors = percent(1 - result.level), f"{result.family.phrase} errors"
    joint = (
        f"The first intervals cover all {len(result.alphas)} alphas together with probability at least "
        f"{confidence} under {errors}{', which do not fit' if fits(result) is False else ''}."
        if result.critical_value is not None
        else f"There are no simultaneous intervals, since {errors} do not fit."
    )
    return (
        f"In % {per_date(result.sample)}; * excludes zero. {joint} The usual ones cover one alpha each with "
        f"probability {confidence} under normal errors, so among many some exclude zero by chance. The "
        "model can be rejected although no single interval excludes zero: a combination of portfolios then "
        "has an alpha."
    )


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


def intervals_exhibit(result: EfficiencyResult) -> Exhibit:
    title = f"Intervals for the alphas, {period_text(result.sample)}"
    return Exhibit(title, intervals_table(result), intervals_legend(result))


def portfolio_table(result: NormalityResult, portfolio: str) -> pd.DataFrame:
    """Return one portfolio's normality tests, with a row for each."""
    rows = [
        {
            "Test": TESTS[row.test].heading,
            "Statistic": "–" if row.reason else f"{row.statistic:.4f}",
            "Exact p-value": "–" if row.reason else starred(row.p_value, result.level),
            "Textbook p-value": "none"
            if pd.isna(row.textbook_p_value)
            else starred(row.textbook_p_value, result.level),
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
