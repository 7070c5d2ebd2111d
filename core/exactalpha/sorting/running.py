"""Sort stocks on a signal, and ask whether the spread has an alpha."""

import contextlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha.data.assembly.joining import align, with_factors
from exactalpha.data.assembly.models import model_periods
from exactalpha.data.assembly.roles import Columns, Names
from exactalpha.data.loading import factor_tables
from exactalpha.data.names import as_names
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import Table
from exactalpha.errors import Caution, InputError, cautions_in, naming
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.verdicts import NOT_CHECKED, NOT_COMPUTED
from exactalpha.sorting import checks, storage  # noqa: F401 (it registers the records)
from exactalpha.sorting.forks import forks_table
from exactalpha.sorting.holding import portfolio_figures
from exactalpha.sorting.panel import Panel
from exactalpha.sorting.recipe import Recipe, cuts_of, settled
from exactalpha.sorting.result import SPREAD, VERDICT_COLUMNS, Sort, portfolio_names
from exactalpha.sorting.signals import signal_values
from exactalpha.study.pairs import exact_test
from exactalpha.study.recommended import evaluate

USUAL_MODELS = ("CAPM", "FF3", "Carhart", "FF5", "q")


@documented
def sort_portfolios(
    panel: Panel,
    by: str | Sequence[str],
    *,
    portfolios: Any = None,
    breakpoints: str | None = None,
    weights: str | None = None,
    rebalancing: str = "monthly",
    month: int = 6,
    lag: int = 0,
    holding: int = 1,
    min_price: float = 0.0,
    min_size: float = 0.0,
    dependent: bool = False,
    start: object = None,
    end: object = None,
    factor_data: Any = None,
    models: Names | Mapping[str, Any] = None,
    forks: bool = False,
    seed: int = 1,
    progress: Progress | None = None,
) -> Sort:
    """Sort stocks into portfolios by what was known at the end of the month before.

    Args:
        panel: The stocks, as `read_panel` gives them.
        by: A signal of the panel, or "size", "momentum" (of the months 12 to 2 before the return),
            "reversal" (last month's return) or "volatility" (of 12 months). Two make a two-way sort, whose
            spread is that of the second.
        portfolios: How many, or the percentiles between them, such as [30, 70]. A two-way sort takes one
            number, or a pair with either for each signal. By default 10, or 5 × 5.
        breakpoints: From the "nyse" stocks or from "all". By default the NYSE's, if the panel tells them.
        weights: "value", by last month's capitalization, or "equal". By default value, if the panel can.
        rebalancing: "monthly", or "annual", which keeps the members for a year.
        month: The month at whose end annual portfolios are formed.
        lag: By how many further months the signal is lagged.
        holding: For how many months each month's portfolios are held. The overlapping ones are averaged.
        min_price: Stocks below this price are left out when the portfolios are formed.
        min_size: So are those below this percentile of the NYSE's capitalizations, such as 20.
        dependent: Sort on the second signal within each portfolio of the first.
        start, end: The first and last year or month of returns to keep.
        factor_data: The factors and the risk-free rate, as for `load`. With them the sort has its table of
            alphas and a verdict for each model, which takes some seconds.
        models: The models of that table, as presets or as a dict of factors' names or of samples. By default
            those of CAPM, FF3, Carhart, FF5 and q that the factors serve.
        forks: Also repeat a one-way sort over the usual choices, to see how they move the last model's alpha.
        {arguments: seed, progress}

    Returns:
        A `Sort`, with the portfolios' `returns`, their `spread`, `counts` and `turnover`. It prints as the
        answer and its table, and `load` takes it for any other analysis.

    Raises:
        InputError: If a signal is unknown, an option is out of range or needs a column that the panel lacks,
            or no month has a portfolio.

    Example:
        >>> import exactalpha as ea
        >>> sort = ea.sort_portfolios(ea.read_panel(), "signal", portfolios=5)
        >>> list(sort.returns.columns), bool(sort.spread.mean() > 0)
        (['P1', 'P2', 'P3', 'P4', 'P5'], True)

    References:
        {references: sorts}
    """
    if not isinstance(panel, Panel):
        raise InputError(
            f"Expected a Panel, not a {type(panel).__name__}. Pass your stocks through read_panel()."
        )
    recipe = Recipe(
        by=as_names(by),
        portfolios=cuts_of(portfolios, len(as_names(by))),
        dependent=bool(dependent),
        breakpoints=breakpoints and str(breakpoints).lower(),
        weights=weights and str(weights).lower(),
        rebalancing=rebalancing,
        month=month,
        lag=lag,
        holding=holding,
        min_price=float(min_price or 0),
        min_size=float(min_size or 0),
        start=str(start or ""),
        end=str(end or ""),
    )
    return run_sort(panel, recipe, factor_tables(factor_data), models, forks, seed, progress)


def run_sort(
    panel: Panel,
    recipe: Recipe,
    factors: Sequence[Table],
    models: Any = None,
    with_forks: bool = False,
    seed: int = 1,
    progress: Progress | None = None,
) -> Sort:
    report = progress or no_progress
    Simulation(seed=seed)  # a wrong seed must not pass as a model that cannot be tested
    recipe, fallbacks = settled(recipe, panel)
    if with_forks and len(recipe.by) > 1:
        raise InputError("The usual choices are tried for a sort on one signal. Leave out the second.")
    if models and not factors:
        raise InputError("The models need factors. Add a factor file.")
    signals = [signal_values(panel, name, recipe.lag) for name in recipe.by]
    tables = _in_range(panel, recipe, portfolio_figures(panel, recipe, signals)._asdict())
    notes = [
        *panel.notes,
        *map(Caution, fallbacks),
        *checks.of_portfolios(tables["returns"], tables["counts"]),
    ]
    for name, values, count in zip(recipe.by, signals, recipe.shape, strict=True):
        notes += checks.of_signal(panel, name, values, count)
    sort = Sort(
        **tables,
        recipe=recipe,
        source=panel.describe(),
        panel_options={**panel.options, "columns": _columns_behind(recipe, panel)},
        notes=tuple(notes),
        seed=seed,
    )
    share = 0.5 if with_forks else 1.0
    if factors:
        sort = _with_models(sort, factors, models, lambda done: report(share * done))
    if with_forks:
        model = [*sort.models.values()][-1] if sort.models else _without_factors(sort.returns)
        sort = replace(
            sort, forks=forks_table(panel, recipe, signals[0], model, lambda done: report((1 + done) / 2))
        )
    report(1.0)
    return sort


def _columns_behind(recipe: Recipe, panel: Panel) -> list[str]:
    """Return the columns that a repetition must read. One that both files have got a number in the second."""
    return [re.sub(r" \(\d+\)$", "", name) for name in recipe.by if name in panel.signals]


def _without_factors(returns: pd.DataFrame) -> Sample:
    return Sample(returns, returns[[]], None, returns.index[:0], (), "monthly")


def _in_range(panel: Panel, recipe: Recipe, figures: dict[str, Any]) -> dict[str, pd.DataFrame]:
    """Return the figures as tables, from the first month with a portfolio to the last."""
    tables = {
        name: pd.DataFrame(values, panel.months, portfolio_names(recipe)) for name, values in figures.items()
    }
    held = tables["returns"].dropna(how="all")
    if held.empty:
        raise InputError(
            f"No month has a portfolio: no stock passes the filters with {' and '.join(recipe.by)} and then "
            "has a return. Check the signal's dates, or loosen the filters."
        )
    months = _without_factors(held).between(recipe.start or None, recipe.end or None).returns.index
    return {name: table.loc[months[0] : months[-1]] for name, table in tables.items()}


def _with_models(sort: Sort, factors: Sequence[Table], models: Any, progress: Progress) -> Sort:
    first = replace(sort.as_table(), notes=())
    roles: dict[str, Any] = {
        "excess": [SPREAD],
        "gaps": "dates",
        "compound": any(table.frequency != "monthly" for table in factors),
    }
    if not models:
        columns, models = Columns(first, factors), []
        for preset in USUAL_MODELS:
            with contextlib.suppress(InputError):
                models += [preset] if columns.preset(preset) else []
    named = models if isinstance(models, Mapping) else {name: name for name in as_names(models)}
    samples = {}
    for name, model in (named or {"All factors": None}).items():
        with naming(f"Model {name}"):
            samples[name] = (
                model if isinstance(model, Sample) else with_factors(first, factors, model, **roles)
            )
    base = align(first, factors, factors=[], **roles).without_gaps()
    if not base.nobs:
        causes = " ".join(cautions_in(sort.notes))
        raise InputError(f"No month has a return for every portfolio, so there are no alphas. {causes}")
    if SPREAD in base.returns:  # too few months showed it to be the difference of its legs
        base = replace(base, returns=base.returns.drop(columns=SPREAD), spreads=base.returns[[SPREAD]])
    periods = {name: period for name, [period] in model_periods([replace(base, gaps=None)], samples).items()}
    rows = []
    for done, (name, period) in enumerate(periods.items()):
        rows.append(
            _verdict(
                name, period, sort.seed, lambda share, done=done: progress((done + share) / len(periods))
            )
        )
    cautions = cautions_in(note for period in periods.values() for note in period.notes)
    notes = tuple(dict.fromkeys([*sort.notes, *cautions]))
    if (tested := next(iter(periods.values())).nobs) < len(sort.returns):
        shorter = (
            f"The table has {tested:,} of the {len(sort.returns):,} months: "
            "those with every portfolio and factor."
        )
        notes += (Caution(shorter) if tested < len(sort.returns) / 2 else shorter,)
    return replace(sort, models=periods, verdicts=pd.DataFrame(rows, columns=VERDICT_COLUMNS), notes=notes)


def _verdict(model: str, period: Sample, seed: int, progress: Any) -> dict[str, Any]:
    row: dict[str, Any] = {"model": model, "grs": math.nan, "grs_p_value": math.nan, "p_value": math.nan}
    row |= {"verdict": NOT_COMPUTED, "test": "", "family": "", "is_exact": False, "is_firm": NOT_CHECKED}
    with contextlib.suppress(InputError):  # there may be too few months for so many portfolios
        row["grs"], row["grs_p_value"] = map(float, exact_test(period))
    with contextlib.suppress(InputError):
        study = evaluate(period, seed=seed, progress=progress)
        [found], [verdict] = study.verdicts.to_dict("records"), study.judged
        if verdict.lead is not None:
            row |= {name: found[name] for name in ("verdict", "test", "family", "p_value", "is_exact")}
            row["is_firm"] = {True: "yes", False: "no", None: NOT_CHECKED}[verdict.is_firm]
    return row
