"""Tests between models, and of each model's factors on its others."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from exactalpha.data.assembly.models import compared_bounds
from exactalpha.data.names import short_names
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError
from exactalpha.procedures.alphas import BETA, beta_columns, regression_table
from exactalpha.procedures.base.checks import check_each_portfolio
from exactalpha.procedures.base.verdicts import REJECTED
from exactalpha.procedures.base.wording import period_text
from exactalpha.study.pairs import Pair, compare, in_pairs
from exactalpha.study.results import ModelComparison, Study, first_study
from exactalpha.study.tables.alphas import stacked_rows

_PAIRS = [
    *("start", "end", "first", "second", "nested", "sharpe_difference", "statistic", "p_value", "method"),
    *("pretest_p_value", "verdict", "better", "unshared_factors", "note"),
]
ADJUSTED = [f"adjusted_{name}" for name in ("sharpe_difference", "statistic", "p_value", "verdict", "better")]
_REGRESSION = ["alpha", "t", "newey_west_t", "p_value", "r_squared", "lags"]


class Simulated(NamedTuple):
    """A nested pair's test under one family, or by one that needs none."""

    p_value: float | None
    cutoff: float
    verdict: str
    misfits: bool = False


def tested_pairs(
    comparison: ModelComparison, subperiod: int | None
) -> Iterator[tuple[Pair, dict[str, Simulated]]]:
    """Yield each pair in each subperiod, with the simulated tests that the comparison has of it."""
    simulated = {number: _simulated(study) for number, study in enumerate(comparison.nested) if study}
    positions = range(len(first_study(comparison.studies).periods)) if subperiod is None else [subperiod]
    for position in positions:
        for number, ((first, one), (second, other)) in enumerate(in_pairs(comparison.studies)):
            pair = compare((first, second), one.periods[position], other.periods[position])
            yield pair, simulated.get(number, {}).get(period_text(pair.period), {})


def _simulated(study: Study) -> dict[str, dict[str, Simulated]]:
    """Return the simulated tests by subperiod and label."""

    found: dict[str, dict[str, Simulated]] = {period_text(period): {} for period in study.periods}
    for period, row in study.headlines().items():
        for family, entry in row.items():
            if (result := entry.result) is not None:
                tested = Simulated(result.p_value, result.cutoff, result.verdict, entry.fits is False)
                found[period_text(period)][study.labels[family]] = tested
    for test, results in study.distribution_free.items():
        for result in (result for result in results if not result.reason):
            *_, p_value = test.p_values(result).values()
            found[period_text(result.sample)][test.heading] = Simulated(p_value, study.level, result.verdict)
    return found


def _bounds(period: Sample) -> dict[str, str]:
    start, end = compared_bounds(period)
    return {"start": start, "end": end}


def tidy_pairs(comparison: ModelComparison | None) -> pd.DataFrame:
    if comparison is None:
        return pd.DataFrame(columns=[*_PAIRS, *ADJUSTED])
    rows, level = [], first_study(comparison.studies).level
    for pair, simulated in tested_pairs(comparison, None):
        row: dict[str, Any] = pair._asdict() | _bounds(pair.period)
        row |= {"nested": pair.is_nested, "method": "exact" if pair.is_nested else "asymptotic"}
        row |= _outcome(pair, level) | {"note": pair.reason}
        row["unshared_factors"] = "; ".join(pair.unshared.returns.columns)
        row = {name: row[name] for name in _PAIRS}
        for label, tested in simulated.items():
            row |= {f"{label}: {name}": getattr(tested, name) for name in ("p_value", "cutoff", "verdict")}
        adjusted = pair.adjusted._asdict() | _outcome(pair.adjusted, level)
        rows.append(row | {name: adjusted[name.removeprefix("adjusted_")] for name in ADJUSTED})
    simulated_columns = (name for row in rows for name in row if name not in ADJUSTED)
    return pd.DataFrame(rows, columns=[*dict.fromkeys([*_PAIRS, *simulated_columns]), *ADJUSTED])


def _outcome(pair: Pair, level: float) -> dict[str, str]:
    verdict = pair.verdict(level)
    return {"verdict": verdict, "better": pair.higher if verdict == REJECTED else ""}


def factor_spanning_table(study: Study, period: Sample) -> pd.DataFrame | None:
    """Regress each of a model's factors on its others."""
    factors = period.factors.set_axis(list(short_names(list(period.factors.columns))), axis=1)
    lags, rows = study.options.robust_lags(period.nobs), []
    if factors.shape[1] < 2:
        return None
    try:
        for name in factors.columns:
            sample = Sample(factors[[name]], factors.drop(columns=name), None, period.excluded, ())
            check_each_portfolio(sample, "a factor-spanning regression")
            rows.append(regression_table(sample.returns, sample.factors, lags))
    except InputError:  # the model's own results give the reason
        return None
    table = pd.concat(rows).rename_axis("factor").assign(lags=lags)
    return table[[*_REGRESSION, *(f"{BETA}{name}" for name in factors.columns)]]


def tidy_factor_spanning(comparison: ModelComparison | None) -> pd.DataFrame:
    parts = [
        table.reset_index().assign(**_bounds(period), model=name)
        for name, study in (comparison.studies.items() if comparison else ())
        for period in study.periods
        if (table := factor_spanning_table(study, period)) is not None
    ]
    table = stacked_rows(parts)
    return table.reindex(columns=["start", "end", "model", "factor", *_REGRESSION, *beta_columns(table)])
