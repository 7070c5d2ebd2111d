"""Save the workspace with its study, and open one again."""

import contextlib
import copy
import dataclasses
from typing import Any

import streamlit as st

from exactalpha import AlphaScreen, InputError, Sort, Study
from exactalpha.face.engine import SUFFIX, ScreenSettings, Settings, check_fields, check_workspace, opened
from pages.ui import navigation
from pages.ui.data_input.inputs import Inputs
from pages.ui.widgets.basic import plain
from pages.ui.workspace.choices import plan_for_inputs
from pages.ui.workspace.experiment import Experiment
from pages.ui.workspace.jobs import Runs
from pages.ui.workspace.reconstructing import choices_behind
from pages.ui.workspace.sort_form import SortForm
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.stocks import StockFiles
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


def restore(space: Workspace, file: Any) -> str:
    """Return the page that shows it. Nothing changes unless the whole file can be used."""
    result, saved = opened(file)
    if isinstance(result, Sort):
        notice = "The saved sort took the place of any earlier sort and stock file."
        form = SortForm.behind(result)
        space.replace_with(notice, sorting=form, sort=Runs(), stocks=Runs(), stock_files=StockFiles())
        space.sort.adopt(result, None)
        return navigation.BUILD
    try:
        choices = saved or choices_behind(result)
        inputs, settings = Inputs.restored(choices["inputs"]), Settings(**copy.deepcopy(choices["settings"]))
        screening = ScreenSettings(**choices.get("screening", {}))
        check_fields(screening)
        of_experiment = choices.get("experiment", {"form": {}, "is_current": False})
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
        screening=screening,
        experiment=experiment,
        study=Runs(),
        screen=Runs(),
        power=Runs(),
        choices_of_run=saved,
        has_example_range=False,
    )
    if isinstance(result, AlphaScreen):
        space.screen.adopt(result, None)
    elif isinstance(result, Study):
        space.study.adopt(dataclasses.replace(result, experiment=None), result)
        if result.experiment is not None:
            space.power.adopt(result.experiment, space.experiment_signature if is_current else None)
    return navigation.FUNDS if space.screen.result else navigation.OVERVIEW


def opener() -> None:
    """The uploader of a saved study, which leads to its answer."""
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
                title = restore(space, file)
        except InputError as error:
            space.shown["refused"] = space.shown.get("refused", (0, ""))[0] + 1, str(error)
            st.rerun()
        navigation.go_to(title)
    with st.container():
        if "refused" in space.shown:
            st.error(plain(f"{space.shown['refused'][1]} The data and results are unchanged."))
