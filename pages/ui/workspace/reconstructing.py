"""The app's data and choices for a result that was saved without them, by the library or the command line."""

import dataclasses
import functools
from typing import Any

import pandas as pd

from exactalpha import AlphaScreen, Sample, Study, Table
from exactalpha.errors import cautions_in
from exactalpha.face.datasets import excluded_dates, pooled, short_names
from exactalpha.face.engine import RANGE, Reported, Settings, series_of
from pages.ui.data_input.inputs import FACTORS, PORTFOLIOS, Inputs
from pages.ui.workspace.choices import initial_settings
from pages.ui.workspace.screening import SHARED


@functools.singledispatch
def choices_behind(result: Reported) -> dict[str, Any]:
    """Return them as `Workspace.choices` would."""
    raise TypeError(f"The app cannot show a {type(result).__name__}.")


@choices_behind.register
def _of_study(study: Study) -> dict[str, Any]:
    inputs = _inputs_behind(study)
    return {
        "inputs": inputs,
        "settings": dataclasses.asdict(_settings_behind(study, Inputs.restored(inputs))),
    }


@choices_behind.register
def _of_screen(screen: AlphaScreen) -> dict[str, Any]:
    sample, shared = screen.sample, {name: getattr(screen.settings, name) for name in SHARED}
    shared["replications"] = shared["replications"] or Settings.replications
    no_january, dates = excluded_dates([sample])
    exclusions: dict[str, Any] = {"exclude_january": no_january, "exclude": ", ".join(dates)}
    settings = dataclasses.replace(initial_settings(), mode=RANGE, start="", end="", **exclusions, **shared)
    factors = sample.factors.reindex(sample.dates) if screen.factor_history is None else screen.factor_history
    inputs = _as_inputs(sample, series_of(sample).reindex(sample.dates), factors, [])
    return {"inputs": inputs, "settings": dataclasses.asdict(settings), "screening": vars(screen.settings)}


def _settings_behind(study: Study, inputs: Inputs) -> Settings:
    """Return the nearest settings. A custom model gets the names that its factors have among all files."""
    settings = Settings.behind(study, inputs.presets())
    model = next((name for name in study.models if name not in settings.models), None)
    own = [name for name, column in inputs.columns().offered.items() if column.table.name == _file_of(model)]
    settings.custom = own or settings.custom
    return settings


def _file_of(model: str | None) -> str:
    return f"The saved factors of {model}"


def _inputs_behind(study: Study) -> dict[str, Any]:
    """Return the data of a study saved without the app: its excess returns, and all its models' factors.

    Two models may each have their own SMB, so a model with other factors than the study's gets its own table.
    """
    pool, first = pooled([period.with_all_factors() for period in study.periods])[0], study.periods[0]
    of_models = []
    for name, model in study.models.items():
        factors = pooled(model.periods)[0].factors
        if not factors.equals(pool.factors.reindex_like(factors).where(factors.notna())):
            factors = factors.set_axis(list(short_names(list(factors.columns))), axis=1)
            of_models.append(Table(_file_of(name), factors, first.frequency, "decimal"))
    returns = pool.returns
    if first.spreads is not None:
        spreads = pd.concat(period.spreads for period in study.periods)
        returns = returns.join(spreads[~spreads.index.duplicated()])
    has_lost = any(period.dropped_portfolios or period.dropped_dates for period in study.periods)
    return _as_inputs(first, returns, pool.factors, of_models) | {
        "gaps": (first.gaps or "") if has_lost else ""
    }


def _as_inputs(
    sample: Sample, returns: pd.DataFrame, factors: pd.DataFrame, others: list[Table]
) -> dict[str, Any]:
    """Return excess returns and factors as loaded files. `sample` gives their frequency and warnings."""
    cautions = tuple(cautions_in(sample.with_all_factors().notes))
    factor_tables = [Table("The saved factors", factors, sample.frequency, "decimal"), *others]
    return {
        "tables": {
            PORTFOLIOS: [Table("The saved portfolios", returns, sample.frequency, "decimal", cautions)],
            FACTORS: factor_tables,
        },
        "chosen": {
            "factors": list(factors.columns),
            "portfolios": list(returns.columns),
            "non_traded": [] if sample.non_traded is None else list(sample.non_traded.columns),
        },
        "is_total": {name: False for table in factor_tables for name in table.values.columns},
        "excess": True,
        "compound": False,
        "gaps": "",
    }
