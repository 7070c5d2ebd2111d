"""The same portfolios and dates against several sets of factors."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha.data.assembly.roles import Columns
from exactalpha.data.names import as_names, factor_meant, first_name, short_names, unused_name
from exactalpha.data.sample import Sample, non_traded_note
from exactalpha.data.tables.table import Table
from exactalpha.errors import Caution, InputError, counted, listing, naming

_ONE_SMB = Caution(
    "Every model takes the sample's one SMB, but French's three-factor and five-factor files have different "
    'ones. For each its own, give the models as samples: {"FF3": load(…, factors="FF3"), …}.'
)
_WITHOUT_DATES = "The models are compared without"


def compared_bounds(period: Sample) -> tuple[str, str]:
    """Return the first and last date on which the models are compared.

    A model's period keeps the bounds of the study's, by which the two are matched, even where a factor
    starts later.
    """
    if period.nobs and any(note.startswith(_WITHOUT_DATES) for note in period.notes):
        return str(period.returns.index[0]), str(period.returns.index[-1])
    return period.start, period.end


def compared_dates(period: Sample) -> str:
    return " to ".join(compared_bounds(period))


def model_periods(periods: Sequence[Sample], models: Any) -> dict[str, list[Sample]]:
    """Return each model's periods, with its factors, on the dates at which every model has all of its own.

    A model is a `Sample`, for its factors, or the names of presets and of columns of the periods' factors.
    """
    given = _by_name(models)
    found: dict[str, dict[tuple[str, str], Sample]] = {name: {} for name in given}
    for period in periods:
        samples = {name: _as_sample(name, model, period) for name, model in given.items()}
        factors = {name: _factors(name, model, period) for name, model in samples.items()}
        index = period.returns.index
        complete_dates = (table.dropna().index for table in factors.values())
        common = functools.reduce(pd.Index.intersection, complete_dates, index)
        if common.empty:
            continue
        shared, lost = period, index.difference(common)
        if len(lost):
            note = (
                f"{_WITHOUT_DATES} {counted(len(lost), 'date')} on which one lacks a factor "
                f"({listing(lost, 3)})."
            )
            shared = replace(period.without(lost), notes=(*period.notes, Caution(note)))
        for name, table in factors.items():
            doubts = [note for note in samples[name].notes if isinstance(note, Caution)]
            notes = tuple(dict.fromkeys([*shared.with_all_factors().notes, *doubts]))
            swapped = replace(
                shared,
                factors=table.loc[shared.returns.index],
                notes=notes,
                non_traded=None,
                total_factors=(),
            )
            found[name].setdefault((shared.start, shared.end), swapped)
    if not all(found.values()):
        raise InputError(
            f"There is no date in the subperiods at which {listing(given)} all have their factors. Choose "
            "other dates or fewer models."
        )
    return {name: list(by_bounds.values()) for name, by_bounds in found.items()}


def _doubts(model: Any, period: Sample) -> list[str]:
    has_five = {"RMW", "CMA"} <= {factor_meant(first_name(name)) for name in period.factors.columns}
    needs_three = any(name.lower() in ("ff3", "carhart") for name in as_names(model))
    return [_ONE_SMB] if has_five and needs_three else []


def _by_name(models: Any) -> dict[str, Any]:
    if isinstance(models, Mapping):
        given = {str(name): model for name, model in models.items()}
    else:
        given = {}
        for model in models if isinstance(models, Iterable) and not isinstance(models, str) else [models]:
            names = model.factors.columns if isinstance(model, Sample) else as_names(model)
            given[unused_name(" + ".join(names) or "No factor", given)] = model
    if not given:
        raise InputError('No model is given. Name some, such as ["CAPM", "FF3"].')
    return given


def _factors(name: str, model: Sample, period: Sample) -> pd.DataFrame:
    if model.frequency != period.frequency:
        raise InputError(
            f"{name} is {model.frequency} and the portfolios are {period.frequency}. Load them alike."
        )
    if model.non_traded is not None and model.factors.empty:
        raise InputError(
            f"{name} has no factor that is a return, so its alphas and Sharpe ratio say nothing. Leave it "
            "out, or estimate its risk premia."
        )
    return model.factors.reindex(period.returns.index)


def _as_sample(name: str, model: Any, period: Sample) -> Sample:
    """Only its factors and its doubts count."""
    if isinstance(model, Sample):
        return model
    chosen = _named_factors(name, model, period.with_all_factors())
    no_returns = [factor for factor in chosen if factor not in period.factors]
    return replace(
        period,
        factors=chosen.drop(columns=no_returns),
        non_traded=chosen[no_returns] if no_returns else None,
        notes=(*_doubts(model, period), *([non_traded_note(no_returns)] if no_returns else [])),
    )


def _named_factors(name: str, model: Any, period: Sample) -> pd.DataFrame:
    full_names = short_names(list(period.factors.columns))
    requested = [
        first_name(factor) if full_names.get(first_name(factor)) == factor else factor
        for factor in as_names(model)
    ]
    table = Table(
        "The sample", period.factors.set_axis(list(full_names), axis=1), period.frequency, "decimal"
    )
    try:
        with naming(f"Model {name}"):
            return period.factors[
                [full_names[factor] for factor in Columns(table, []).factors(requested, None)]
            ]
    except InputError as error:
        has = listing(period.factors.columns, 30) or "none"
        raise InputError(
            f"{error.args[0]} The sample's factors are {has}: load it with those of every model."
        ) from None
