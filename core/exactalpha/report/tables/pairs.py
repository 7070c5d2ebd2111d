"""Tests between models, and of each model's factors on its others, to read."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from exactalpha.data.assembly.models import compared_dates
from exactalpha.errors import counted, listing
from exactalpha.procedures.base.verdicts import MISFIT, NOT_COMPUTED, NOT_REJECTED, REJECTED, starred
from exactalpha.procedures.base.wording import p_text, per_date, percent, signed
from exactalpha.report.tables.alphas import regression_cells
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.study.results import ModelComparison
from exactalpha.study.tables.pairs import any_study, factor_spanning_table, tested_pairs


def pairs_exhibit(comparison: ModelComparison, subperiod: int | None = None) -> Exhibit | None:
    study, rows, reasons = any_study(comparison), [], []
    level, shows_period = study.level, subperiod is None and len(study.periods) > 1
    for unadjusted, simulated in tested_pairs(comparison, subperiod):
        pair = unadjusted.adjusted
        outcome = pair.verdict(level)
        cells = {"Subperiod": compared_dates(pair.period)} if shows_period else {}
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
        "less the second's, not annualized, each adjusted for its number of factors. The portfolios play no "
        "part. For nested models F tests the alphas of the further factors on the others, and is exact under "
        f"normal errors; any columns for other errors repeat that test ({MISFIT} they do not fit). For the "
        "others z is asymptotic, and counts only if its pre-test rejects that the shared factors span both "
        "models.",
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
    """Return which models are shown to beat which."""
    study, pairs = any_study(comparison), list(tested_pairs(comparison, subperiod))
    tested = [pair.adjusted for pair, _ in pairs if not pair.reason]
    if not tested:
        return "There is no pair of models to test."
    decided = [pair for pair in tested if pair.verdict(study.level) == REJECTED]
    beaten: dict[str, list[str]] = {}  # by the model that beats them
    for pair in decided:
        beaten.setdefault(pair.higher, []).append(pair.lower)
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
        f"In {compared_dates(study.periods[subperiod])}, {finding}. Each test has its own "
        f"{percent(study.level)} level.{doubt}"
    )


def ranking_sentences(comparison: ModelComparison) -> list[str]:
    """Say which models win: over the whole range, or else in how many subperiods."""
    study = any_study(comparison)
    if study.main_period is not None:
        return [ranking_sentence(comparison, study.periods.index(study.main_period))]
    pairs = (pair.adjusted for pair, _ in tested_pairs(comparison, None))
    decided = (pair for pair in pairs if pair.verdict(study.level) == REJECTED)
    wins = Counter(f"{pair.higher} is better than {pair.lower}" for pair in decided).most_common()
    finding = (
        "; ".join(f"{win} in {count:,}" for win, count in wins) or "no model is shown to be better in any"
    )
    return [
        f"Of {counted(len(study.periods), 'subperiod')}, {finding}. Each test has its own "
        f"{percent(study.level)} level."
    ]


def factor_spanning_exhibits(comparison: ModelComparison, subperiod: int) -> Iterator[Exhibit]:
    for name, study in comparison.studies.items():
        period = study.periods[subperiod]
        if (table := factor_spanning_table(study, period)) is not None:
            legend = (
                f"Each factor regressed on the others. Alphas in % {per_date(period)}; NW is Newey and "
                f"West's t with {counted(int(table['lags'].iloc[0]), 'lag')}. p is that of the OLS t, exact "
                f"under normal errors; * the factor adds to the others at the {percent(study.level)} level."
            )
            cells = regression_cells(table, {("", "p"): "p_value"}, study.level).rename_axis("Factor")
            yield Exhibit(f"Factor spanning in {name}, {compared_dates(period)}", cells, legend)
