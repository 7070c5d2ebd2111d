"""The same portfolios and dates against several sets of factors."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from exactalpha.data.names import as_names
from exactalpha.data.roles import Columns
from exactalpha.data.sample import Sample
from exactalpha.data.tables import Table
from exactalpha.errors import Caution, InputError, counted, listing, naming


def model_periods(periods: Sequence[Sample], models: Any) -> dict[str, list[Sample]]:
    """For each model, the periods with its factors, on the dates at which every model has all of its own.

    A model is a `Sample`, for its factors, or the names of presets and of columns of the periods' factors.
    """
    given = _by_name(models)
    found: dict[str, dict[tuple[str, str], Sample]] = {name: {} for name in given}
    for period in periods:
        factors = {name: _factors(name, model, period) for name, model in given.items()}
        index = period.returns.index
        common = functools.reduce(
            pd.Index.intersection, (own.dropna().index for own in factors.values()), index
        )
        if common.empty:
            continue
        shared, lost = period, index.difference(common)
        if len(lost):
            note = (
                f"The models are compared without {counted(len(lost), 'date')} on which one lacks a factor "
                f"({listing(lost, 3)})."
            )
            shared = replace(period.without(lost), notes=(*period.notes, Caution(note)))
        for name, own in factors.items():
            doubts = [n for n in getattr(given[name], "notes", ()) if isinstance(n, Caution)]
            notes = tuple(dict.fromkeys([*shared.notes, *doubts]))
            swapped = replace(shared, factors=own.loc[shared.returns.index], notes=notes)
            found[name].setdefault((shared.start, shared.end), swapped)
    if not all(found.values()):
        raise InputError(
            f"There is no date in the subperiods at which {listing(given)} all have their factors. Choose "
            "other dates or fewer models."
        )
    return {name: list(own.values()) for name, own in found.items()}


def _by_name(models: Any) -> dict[str, Any]:
    if isinstance(models, Mapping):
        given = {str(name): model for name, model in models.items()}
    else:
        several = list(models) if isinstance(models, Iterable) and not isinstance(models, str) else [models]
        given = {
            " + ".join(model.factors.columns if isinstance(model, Sample) else as_names(model))
            or "No factor": model
            for model in several
        }
    if not given:
        raise InputError('No model is given. Name some, such as ["CAPM", "FF3"].')
    return given


def _factors(name: str, model: Any, period: Sample) -> pd.DataFrame:
    if isinstance(model, Sample):
        if model.frequency != period.frequency:
            raise InputError(
                f"{name} is {model.frequency} and the portfolios are {period.frequency}. Load them alike."
            )
        return model.factors.reindex(period.returns.index)
    table = Table("The sample", period.factors, period.frequency, "decimal")
    try:
        with naming(f"Model {name}"):
            return period.factors[Columns(table, []).factors(as_names(model), None)]
    except InputError as error:
        has = listing(period.factors.columns, 30) or "none"
        raise InputError(
            f"{error} The sample's factors are {has}: load it with those of every model."
        ) from None
