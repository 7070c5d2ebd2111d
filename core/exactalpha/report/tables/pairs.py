"""Tests between models, and of each model's factors on its others, to read."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from exactalpha.data.assembly.models import compared_dates
from exactalpha.errors import counted, listing
from exactalpha.procedures.base.verdicts import NO_VERDICT, NOT_COMPUTED, NOT_REJECTED, REJECTED
from exactalpha.procedures.base.wording import p_text, percent
from exactalpha.report.tables.alphas import regression_cells
from exactalpha.report.tables.cells import MISFIT
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.models import by_subperiod_if_several
from exactalpha.report.text.grouping import grouped
from exactalpha.report.text.numbers import per_date, signed, starred
from exactalpha.study.results import ModelComparison, Study, first_study
from exactalpha.study.tables.pairs import factor_spanning_table, tested_pairs


def pairs_exhibit(comparison: ModelComparison, subperiod: int | None = None) -> Exhibit | None:
    level, rows, reasons = first_study(comparison.studies).level, [], []
    for unadjusted, simulated in tested_pairs(comparison, subperiod):
        pair = unadjusted.adjusted
        outcome = pair.verdict(level)
        cells = {"Subperiod": compared_dates(pair.period), "Models": f"{pair.first} against {pair.second}"}
        cells["ΔSh²"] = signed(pair.sharpe_difference, ".4f")
        cells["Better"] = {REJECTED: pair.higher, NOT_REJECTED: "not shown"}.get(outcome, NOT_COMPUTED)
        if pair.reason:
            reasons.append(f"{cells['Models']}: {pair.reason}")
        elif pair.is_nested:
            cells |= {"Test": f"exact, F = {pair.statistic:.2f}", "p": starred(pair.p_value, level)}
        else:
            cells |= {"Test": f"asymptotic, z = {signed(pair.statistic)}"}
            cells["p"] = p_text(pair.p_value) + ("*" if outcome == REJECTED else "")
            cells["Pre-test p"] = starred(pair.pretest_p_value, level)
            if pair.namesakes:
                reasons.append(
                    f"{pair.first} and {pair.second} each have their own {listing(pair.namesakes)}, so "
                    "neither nests the other."
                )
        for label, tested in simulated.items():
            cells[label] = starred(tested.p_value, tested.cutoff, NO_VERDICT) + (
                f" {MISFIT}" if tested.misfits else ""
            )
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
    table = pd.DataFrame(rows).fillna("–")
    first = ("Subperiod", "Models", "ΔSh²", "Better", "Test", "p", "Pre-test p")
    table = table[sorted(table, key=lambda name: name not in first)]
    return by_subperiod_if_several("Tests between the models", table, " ".join(legend))


def ranking_sentence(comparison: ModelComparison, subperiod: int) -> str:
    """Return which models are shown to beat which."""
    study, pairs = first_study(comparison.studies), list(tested_pairs(comparison, subperiod))
    tested = [pair.adjusted for pair, _ in pairs if not pair.reason]
    if not tested:
        return "There is no pair of models to test."
    decided = [pair for pair in tested if pair.verdict(study.level) == REJECTED]
    beaten = grouped((pair.higher, pair.lower) for pair in decided)
    wins = [
        f"{winner} is better than {listing(losers)}"
        for winner, losers in sorted(beaten.items(), key=lambda item: -len(item[1]))
    ]
    if len(decided) < len(tested):
        wins.append("no other difference is shown" if wins else "no model is shown to be better than another")
    finding = "; ".join(wins)
    disputed = [
        f"{pair.first} against {pair.second}"
        for pair, simulated in pairs
        if any(
            other.verdict != pair.verdict(study.level) and not other.misfits for other in simulated.values()
        )
    ]
    text = f"In {compared_dates(study.periods[subperiod])}, {finding}. {_own_level(study)}"
    if disputed:
        text += f" For {listing(disputed, 3)}, the verdict depends on what is assumed of the errors."
    return text


def _own_level(study: Study) -> str:
    return f"Each test has its own {percent(study.level)} level."


def ranking_in_brief(comparison: ModelComparison) -> str:
    """Say which models win: over the whole range, or else in how many subperiods."""
    study = first_study(comparison.studies)
    if study.main_period is not None:
        return ranking_sentence(comparison, study.periods.index(study.main_period))
    pairs = (pair.adjusted for pair, _ in tested_pairs(comparison, None))
    decided = (pair for pair in pairs if pair.verdict(study.level) == REJECTED)
    wins = Counter(f"{pair.higher} is better than {pair.lower}" for pair in decided).most_common()
    finding = (
        "; ".join(f"{win} in {count:,}" for win, count in wins) or "no model is shown to be better in any"
    )
    return f"Of {counted(len(study.periods), 'subperiod')}, {finding}. {_own_level(study)}"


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
