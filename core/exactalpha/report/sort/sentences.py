"""What a sort found, in words."""

import math

import pandas as pd

from exactalpha.errors import listing
from exactalpha.procedures.base.docstrings import REFERENCES
from exactalpha.procedures.base.wording import evidence
from exactalpha.report.text.numbers import signed
from exactalpha.sorting.forks import effects
from exactalpha.sorting.result import SPREAD, Sort

LEVEL = 0.05
CHOICES = {
    "portfolios": "the number of portfolios",
    "breakpoints": "the breakpoints",
    "weights": "the weights",
    "rebalancing": "how often the portfolios are formed",
    "min_price": "the price filter",
    "min_size": "leaving out the smallest stocks",
}


def a_year(monthly: float) -> str:
    return signed(1200 * monthly, ".1f")


def of_spread(sort: Sort) -> pd.DataFrame:
    """Return the spread's rows of the alphas, by model. The first is its mean."""
    return sort.alphas[sort.alphas["portfolio"] == SPREAD].set_index("model")


def answer(sort: Sort) -> str:
    rows, subject = of_spread(sort), f"High less low {sort.recipe.by[-1]}"
    if sort.spread.isna().all():
        return "There is no spread, since the highest or the lowest portfolio is always empty."
    if len(rows) < 2:
        advice = "" if sort.models else " For its alpha, add factors."
        return f"{subject} returns {a_year(sort.spread.mean())}% a year.{advice}"
    last, significant = rows.iloc[-1], rows[1:]["cosine_p_value"] <= LEVEL
    outcome = "is more than chance" if significant.iloc[-1] else "could be chance"
    text = (
        f"{subject} returns {a_year(rows['alpha'].iloc[0])}% a year. Its {last.name} alpha is "
        f"{a_year(last['alpha'])}% (95% interval {a_year(last['low'])} to {a_year(last['high'])}; "
        f"{evidence(last['cosine_p_value'])}), which {outcome}."
    )
    if differing := list(significant.index[significant != significant.iloc[-1]]):
        return f"{text} Under {listing(differing)} it is {'not ' if significant.iloc[-1] else ''}significant."
    return f"{text} That holds under {listing(significant.index[:-1])} too." if len(significant) > 1 else text


def joint_verdicts(sort: Sort) -> list[str]:
    parts = []
    for row in sort.verdicts.itertuples():
        if math.isnan(row.p_value):
            parts.append(f"{row.model} cannot be tested")
        else:
            firmness = ", not firm" if row.is_firm == "no" else ""
            parts.append(f"{row.model} is {row.verdict} ({evidence(row.p_value)}{firmness})")
    return [f"On all the portfolios together, {listing(parts)}."] if parts else []


def trading(sort: Sort) -> list[str]:
    high, low = (sort.means(leg) for leg in sort.legs(sort.turnover))
    if math.isnan(sort.break_even_cost):
        return []
    direction = "" if sort.break_even_cost > 0 else ", if it is held the other way round"
    return [
        f"Each month the high leg turns over {high:.0%} and the low leg {low:.0%}. A cost of "
        f"{abs(sort.break_even_cost):.2%} of the value traded would take the spread's whole mean{direction}."
    ]


def forks_figure_name(sort: Sort) -> str:
    return f"{[*sort.models][-1]} alpha" if sort.models else "mean return"


def choices(sort: Sort) -> list[str]:
    if sort.forks is None:
        return []
    forks, moves = sort.forks.dropna(subset="alpha"), effects(sort.forks)
    significant = forks[forks["p_value"] <= LEVEL]
    both = ", in both directions" if significant["alpha"].min() < 0 < significant["alpha"].max() else ""
    sentences = [
        f"Over {len(forks)} combinations of the usual choices the {forks_figure_name(sort)} runs from "
        f"{a_year(forks['alpha'].min())}% to {a_year(forks['alpha'].max())}% a year, and "
        f"{len(significant) / len(forks):.0%} are significant{both}."
    ]
    if len(moves):
        sentences.append(
            f"What matters most is {CHOICES[moves.index[0]]}: {a_year(moves.iloc[0])} points on average."
        )
    return [*sentences, "This describes the result, and is not one more test."]


def methods(sort: Sort) -> tuple[str, list[str]]:
    sentences = [
        f"We sort stocks into {sort.recipe.describe()}. The portfolios of a month use only what was known "
        "at the end of the month before. A stock at a breakpoint goes to the higher portfolio, and one "
        "without a return is left out and the weights rescaled."
    ]
    if sort.models:
        sentences.append(
            "We regress the portfolios' excess returns and the spread on each model's factors. The table "
            "has Newey and West's t-statistics; the intervals and the spread's p-values have cosine standard "
            "errors."
        )
    keys = ["sorts", *(["newey_west", "cosine", "grs"] if sort.models else [])]
    return " ".join(sentences), [REFERENCES[key] for key in keys]
