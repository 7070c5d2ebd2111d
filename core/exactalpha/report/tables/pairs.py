"""Tests between models, and of each model's factors on its others: tidy tables, and ones to read."""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from exactalpha.data.names import short_names
from exactalpha.data.sample import Sample
from exactalpha.errors import InputError, counted, listing
from exactalpha.procedures.alphas import BETA, regression_table
from exactalpha.procedures.base.checks import check_each_portfolio
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.verdicts import MISFIT, NOT_COMPUTED, NOT_REJECTED, REJECTED, starred
from exactalpha.procedures.base.wording import p_text, percent, period_text, signed
from exactalpha.procedures.joint.entries import result_cell
from exactalpha.report.tables.alphas import regression_cells
from exactalpha.study.pairs import Pair, compare, in_pairs
from exactalpha.study.results import ModelComparison, Study

_PAIRS = [
    *("start", "end", "first", "second", "nested", "sharpe_difference", "statistic", "p_value", "method"),
    *("pretest_p_value", "verdict", "better", "unshared_factors", "note"),
]
_FACTOR_SPANNING = [
    "start",
    "end",
    "model",
    "factor",
    "alpha",
    "t",
    "newey_west_t",
    "p_value",
    "r_squared",
    "lags",
]


class Simulated(NamedTuple):
    """A nested pair's test under one family, or by one that needs none."""

    p_value: float | None
    cutoff: float
    verdict: str
    misfits: bool = False


def _any_study(comparison: ModelComparison) -> Study:
    return next(iter(comparison.studies.values()))


def _pairs(comparison: ModelComparison, subperiod: int | None) -> Iterator[tuple[Pair, dict[str, Simulated]]]:
    """By subperiod, each pair with the simulated tests that the comparison has of it."""
    simulated = [_simulated(study) for study in comparison.nested]
    for position in range(len(_any_study(comparison).periods)) if subperiod is None else [subperiod]:
        for number, ((first, one), (second, other)) in enumerate(in_pairs(comparison.studies)):
            pair = compare((first, second), one.periods[position], other.periods[position])
            yield pair, simulated[number].get(period_text(pair.period), {}) if simulated else {}


def _simulated(study: Study | None) -> dict[str, dict[str, Simulated]]:
    """By subperiod and label."""
    if study is None:
        return {}
    found: dict[str, dict[str, Simulated]] = {period_text(period): {} for period in study.periods}
    for period, row in study.headlines().items():
        for family, entry in row.items():
            if (result := entry.result) is not None:
                tested = Simulated(result.p_value, result.cutoff, result.verdict, result_cell(entry).misfits)
                found[period_text(period)][study.labels[family]] = tested
    for test, results in study.distribution_free.items():
        for result in (result for result in results if not result.reason):
            *_, p_value = test.p_values(result).values()
            found[period_text(result.sample)][test.label] = Simulated(p_value, study.level, result.verdict)
    return found


def tidy_pairs(comparison: ModelComparison | None) -> pd.DataFrame:
    rows = []
    for pair, simulated in _pairs(comparison, None) if comparison else ():
        assert comparison is not None
        outcome = pair.verdict(_any_study(comparison).level)
        row: dict[str, Any] = pair._asdict() | {"start": pair.period.start, "end": pair.period.end}
        row |= {"nested": pair.is_nested, "method": "exact" if pair.is_nested else "asymptotic"}
        row |= {"verdict": outcome, "better": pair.higher if outcome == REJECTED else "", "note": pair.reason}
        row["unshared_factors"] = "; ".join(pair.unshared.returns.columns)
        row = {name: row[name] for name in _PAIRS}
        for label, tested in simulated.items():
            row |= {f"{label}: {name}": getattr(tested, name) for name in ("p_value", "cutoff", "verdict")}
        rows.append(row)
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*_PAIRS, *(name for row in rows for name in row)])))


def pairs_exhibit(comparison: ModelComparison, subperiod: int | None = None) -> Exhibit | None:
    study, rows, reasons = _any_study(comparison), [], []
    level, shows_period = study.level, subperiod is None and len(study.periods) > 1
    for pair, simulated in _pairs(comparison, subperiod):
        outcome = pair.verdict(level)
        cells = {"Subperiod": period_text(pair.period)} if shows_period else {}
        cells |= {
            "Models": f"{pair.first} against {pair.second}",
            "ΔSh²": signed(pair.sharpe_difference, ".4f"),
        }
        cells["Better"] = {REJECTED: pair.higher, NOT_REJECTED: "not shown"}.get(outcome, NOT_COMPUTED)
        if pair.reason:
            reasons.append(f"{cells['Models']}: {pair.reason}")
        elif pair.is_nested:
            cells |= {"Test": f"exact, F = {pair.statistic:.2f}", "p": starred(pair.p_value, level)}
        else:
            cells |= {"Test": f"asymptotic, z = {signed(pair.statistic, '.2f')}"}
            cells["p"] = p_text(pair.p_value) + ("*" if outcome == REJECTED else "")
            cells["Pre-test p"] = starred(pair.pretest_p_value, level)
            if pair.namesakes:
                reasons.append(
                    f"{pair.first} and {pair.second} each have their own {listing(pair.namesakes)}, so "
                    "neither nests the other."
                )
        for label, tested in simulated.items():
            cells[label] = starred(tested.p_value, tested.cutoff) + (f" {MISFIT}" if tested.misfits else "")
        rows.append(cells)
    if not rows:
        return None
    legend = [
        f"* rejects equal squared Sharpe ratios at the {percent(level)} level. ΔSh² is the first model's "
        "less the second's, for one period. The portfolios play no part. For nested models F tests the "
        "alphas of the further factors on the others, and is exact under normal errors; any columns for "
        f"other errors repeat that test ({MISFIT} they do not fit). For the others z is asymptotic, and "
        "counts only if its pre-test rejects that the shared factors span both models.",
        *list(dict.fromkeys(reasons))[:3],
    ]
    table = pd.DataFrame(rows).fillna("–").set_index("Subperiod" if shows_period else "Models")
    table = table[
        sorted(
            table.columns,
            key=lambda name: name not in ("Models", "ΔSh²", "Better", "Test", "p", "Pre-test p"),
        )
    ]
    return Exhibit("Tests between the models", table, " ".join(legend))


def ranking_sentence(comparison: ModelComparison, subperiod: int) -> str:
    """Which models are shown to beat which."""
    study, pairs = _any_study(comparison), list(_pairs(comparison, subperiod))
    tested = [pair for pair, _ in pairs if not pair.reason]
    if not tested:
        return "There is no pair of models to test."
    decided = [pair for pair in tested if pair.verdict(study.level) == REJECTED]
    beaten: dict[str, list[str]] = {}  # by the model that beats them
    for pair in decided:
        beaten.setdefault(pair.higher, []).append(pair.second if pair.higher == pair.first else pair.first)
    wins = [
        f"{winner} is better than {listing(losers)}"
        for winner, losers in sorted(beaten.items(), key=lambda item: -len(item[1]))
    ]
    if len(decided) < len(tested):
        wins.append("no other difference is shown" if wins else "no model is shown to be better than another")
    finding = "; ".join(wins)
    doubted = [
        f"{pair.first} against {pair.second}"
        for pair, simulated in pairs
        if any(
            other.verdict != pair.verdict(study.level) and not other.misfits for other in simulated.values()
        )
    ]
    doubt = (
        f" For {listing(doubted, 3)}, the verdict depends on what is assumed of the errors."
        if doubted
        else ""
    )
    return (
        f"In {period_text(study.periods[subperiod])}, {finding}. Each test has its own "
        f"{percent(study.level)} level.{doubt}"
    )


def factor_spanning_table(study: Study, period: Sample) -> pd.DataFrame | None:
    """Each of a model's factors on its others."""
    factors = period.factors.set_axis(list(short_names(list(period.factors.columns))), axis=1)
    lags, rows = study.options.robust_lags(period.nobs), []
    with contextlib.suppress(InputError):  # the model's own results give the reason
        for name in factors.columns if factors.shape[1] > 1 else ():
            sample = Sample(factors[[name]], factors.drop(columns=name), None, period.excluded, ())
            check_each_portfolio(sample, "a factor-spanning regression")
            rows.append(regression_table(sample.returns, sample.factors, lags))
        if rows:
            table = pd.concat(rows).rename_axis("factor").assign(lags=lags)
            return table[[*_FACTOR_SPANNING[4:], *(f"{BETA}{name}" for name in factors.columns)]]
    return None


def tidy_factor_spanning(comparison: ModelComparison | None) -> pd.DataFrame:
    parts = [
        table.reset_index().assign(start=period.start, end=period.end, model=name)
        for name, study in (comparison.studies.items() if comparison else ())
        for period in study.periods
        if (table := factor_spanning_table(study, period)) is not None
    ]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(
        columns=[*_FACTOR_SPANNING, *(name for name in table.columns if name.startswith(BETA))]
    )


def factor_spanning_exhibits(comparison: ModelComparison, subperiod: int) -> Iterator[Exhibit]:
    for name, study in comparison.studies.items():
        period = study.periods[subperiod]
        if (table := factor_spanning_table(study, period)) is not None:
            legend = (
                "Each factor regressed on the others. Alphas in percent a period; NW is Newey and West's t "
                f"with {counted(int(table['lags'].iloc[0]), 'lag')}. p is that of the OLS t, exact under "
                f"normal errors; * the factor adds to the others at the {percent(study.level)} level."
            )
            cells = regression_cells(table, {("", "p"): "p_value"}, study.level).rename_axis("Factor")
            yield Exhibit(f"Factor spanning in {name}, {period_text(period)}", cells, legend)
