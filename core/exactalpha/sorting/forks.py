"""Repeat a sort over the usual choices, to see how much they move the spread's alpha."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.data.tables.long import Floats
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.screening.estimates import estimates, histories
from exactalpha.screening.settings import ScreenSettings
from exactalpha.sorting.holding import portfolio_returns
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.recipe import Recipe, cut_text

CHOICES = ["portfolios", "breakpoints", "weights", "rebalancing", "min_price", "min_size"]
FIGURES = ["nobs", "alpha", "low", "high", "t", "p_value"]
_USUAL_PRICE, _USUAL_SIZE = 5.0, 20.0


def _options(panel: Panel, recipe: Recipe) -> dict[str, list[Any]]:
    """For each choice, return the recipe's own value and, if the panel allows it, the usual other one."""
    others: dict[str, Any] = {
        "portfolios": [5] if recipe.portfolios == [10] else [10],
        "breakpoints": "all" if recipe.breakpoints == "nyse" or not panel.has_nyse else "nyse",
        "weights": "equal" if recipe.weights == "value" or panel.cap is None else "value",
        "rebalancing": "annual" if recipe.rebalancing == "monthly" else "monthly",
        "min_price": 0.0 if recipe.min_price or panel.price is None else _USUAL_PRICE,
        "min_size": 0.0 if recipe.min_size or panel.cap is None else _USUAL_SIZE,
    }
    own = {name: getattr(recipe, name) for name in CHOICES}
    return {name: [own[name]] if others[name] == own[name] else [own[name], others[name]] for name in CHOICES}


def forks_table(
    panel: Panel, recipe: Recipe, signal: Floats, model: Sample, progress: Progress
) -> pd.DataFrame:
    """Return the spread's alpha on `model`'s dates under each combination, the recipe's own first."""
    options = _options(panel, recipe)
    combinations = [
        dict(zip(options, values, strict=True)) for values in itertools.product(*options.values())
    ]
    spreads = []
    for done, choices in enumerate(combinations):
        progress(done / len(combinations))
        holding = 1 if choices["rebalancing"] == "annual" else recipe.holding
        returns = portfolio_returns(panel, replace(recipe, holding=holding, **choices), [signal])
        spreads.append(returns[:, -1] - returns[:, 0])
    names = list(map(str, range(len(spreads))))
    table = pd.DataFrame(np.transpose(spreads), panel.months, names).reindex(model.returns.index)
    sample = replace(model, returns=table, spreads=None, risk_free=None)
    figures, _ = estimates(sample, histories(sample, 0), names, ScreenSettings(min_dates=12))
    if figures.empty:
        raise InputError("No choice gives a spread for 12 months, so there are no alphas to compare.")
    chosen = pd.DataFrame(combinations, names)
    chosen["portfolios"] = [cut_text(cut) for [cut] in chosen["portfolios"]]
    return chosen.join(figures[FIGURES]).reset_index(drop=True)


def effects(forks: pd.DataFrame) -> pd.Series:
    """Return by how much each choice moves the alpha on average, with the others held, the largest first."""
    found = {}
    for name in CHOICES:
        if forks[name].nunique() > 1:
            alphas = forks.groupby([other for other in CHOICES if other != name])["alpha"]
            found[name] = (alphas.max() - alphas.min())[alphas.count() == 2].mean()
    return pd.Series(found, dtype=float).dropna().sort_values(ascending=False)
