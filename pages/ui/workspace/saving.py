"""Save the workspace with its study, and open one again."""

import contextlib
import copy
import dataclasses
from typing import Any

import pandas as pd
import streamlit as st

from exactalpha import InputError, Study, Table
from exactalpha.data.names import short_names
from exactalpha.data.pooling import pooled
from exactalpha.errors import Caution
from exactalpha.study.settings import Settings
from exactalpha.study.storage.archive import SUFFIX, opened
from exactalpha.study.storage.workspace import check_workspace
from pages.ui import navigation
from pages.ui.data_input.inputs import FACTORS, PORTFOLIOS, Inputs
from pages.ui.widgets.basic import plain
from pages.ui.workspace.choices import plan_for_inputs
from pages.ui.workspace.experiment import Experiment
from pages.ui.workspace.jobs import Runs
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.tab import take_uploads, workspace


def snapshot(space: Workspace) -> dict[str, Any] | None:
    """Return the data and choices as they are or, if those could not be opened again, as they were run."""
    experiment = {
        "form": dataclasses.asdict(space.experiment),
        "is_current": space.power.request == space.experiment_signature,
    }
    try:
        choices: dict[str, Any] | None = space.choices()
        check_workspace(choices)
    except ValueError:  # such as a level that is out of range, or no file of portfolios
        choices = space.choices_of_run
    return None if choices is None else choices | {"experiment": experiment}


def restore(space: Workspace, file: Any) -> None:
    """Nothing changes unless the whole file can be used."""
    study, saved = opened(file)
    try:
        inputs = Inputs.restored(saved["inputs"] if saved else _inputs_behind(study))
        settings = Settings(**copy.deepcopy(saved["settings"])) if saved else _settings_behind(study, inputs)
        of_experiment = (saved or {}).get("experiment", {"form": {}, "is_current": False})
        experiment, is_current = Experiment(**of_experiment["form"]), of_experiment["is_current"]
        experiment.check()
        with contextlib.suppress(InputError):  # the sidebar gives the reason
            plan_for_inputs(settings, inputs)
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise InputError(
            f"The app's choices in this file are damaged ({error!r}). Open another copy."
        ) from None
    space.replace_with(
        "The saved study took the place of the earlier data, settings and results.",
        inputs=inputs,
        settings=settings,
        experiment=experiment,
        study=Runs(),
        power=Runs(),
        choices_of_run=saved,
        has_example_range=False,
    )
    space.study.adopt(dataclasses.replace(study, experiment=None), study)
    if study.experiment is not None:
        space.power.adopt(study.experiment, space.experiment_signature if is_current else None)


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
    """For a study that was saved without the app: its excess returns, and its and its models' factors.

    Two models may each have their own SMB, so a model with other factors than the study's gets its own table.
    """
    pool, first = pooled([period.with_all_factors() for period in study.periods])[0], study.periods[0]
    factor_tables = [Table("The saved factors", pool.factors, first.frequency, "decimal")]
    for name, model in study.models.items():
        factors = pooled(model.periods)[0].factors
        if not factors.equals(pool.factors.reindex_like(factors).where(factors.notna())):
            factors = factors.set_axis(list(short_names(list(factors.columns))), axis=1)
            factor_tables.append(Table(_file_of(name), factors, first.frequency, "decimal"))
    returns = pool.returns
    if first.spreads is not None:
        spreads = pd.concat(period.spreads for period in study.periods)
        returns = returns.join(spreads[~spreads.index.duplicated()])
    doubts = tuple(note for note in first.with_all_factors().notes if isinstance(note, Caution))
    lost = [
        kind
        for kind in ("portfolios", "dates")
        if any(getattr(period, f"dropped_{kind}") for period in study.periods)
    ]
    return {
        "tables": {
            PORTFOLIOS: [Table("The saved portfolios", returns, first.frequency, "decimal", doubts)],
            FACTORS: factor_tables,
        },
        "chosen": {
            "factors": list(pool.factors.columns),
            "portfolios": list(returns.columns),
            "non_traded": [] if first.non_traded is None else list(first.non_traded.columns),
        },
        "is_total": {name: False for table in factor_tables for name in table.values.columns},
        "excess": True,
        "compound": False,
        "gaps": (first.gaps or "") if lost else "",
    }


def opener() -> None:
    """The uploader of a saved study, which leads to the overview."""
    space = workspace()
    key = space.inputs.key(f"saved-{space.shown.get('refused', (0, ''))[0]}")
    explanation = f"A {SUFFIX} file from the Report page, the command line or the library."
    file = st.file_uploader(
        "Open a saved study, in place of the present data and results", key=key, help=explanation
    )
    if file is not None:
        try:
            with st.spinner("Opening the study"):
                take_uploads([file])
                restore(space, file)
        except InputError as error:
            space.shown["refused"] = space.shown.get("refused", (0, ""))[0] + 1, str(error)
            st.rerun()
        st.switch_page(navigation.page(navigation.OVERVIEW))
    with st.container():
        if "refused" in space.shown:
            st.error(plain(f"{space.shown['refused'][1]} The data and results are unchanged."))
