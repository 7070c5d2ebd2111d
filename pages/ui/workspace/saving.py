"""Save the workspace with its study, and open one again."""

import contextlib
import dataclasses
from typing import IO, Any

import streamlit as st

from exactalpha import InputError, Study, Table
from exactalpha.data.pooling import pooled
from exactalpha.errors import Caution
from exactalpha.study.settings import Settings
from exactalpha.study.storage.archive import SUFFIX, opened
from pages.ui import navigation
from pages.ui.data_input.inputs import FACTORS, PORTFOLIOS, Inputs
from pages.ui.widgets.basic import plain
from pages.ui.workspace.choices import plan_for_inputs
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.tab import take_uploads, workspace


def snapshot(space: Workspace) -> dict[str, Any] | None:
    """The data and choices as plain values. None if they are no longer those of the results."""
    if space.changes():
        return None
    return {"inputs": space.inputs.snapshot(), "settings": dataclasses.asdict(space.settings)}


def restore(space: Workspace, file: IO[bytes]) -> None:
    """Nothing changes unless the whole file can be used."""
    study, saved = opened(file)
    try:
        inputs = Inputs.restored(saved["inputs"] if saved else _inputs_behind(study))
        settings = Settings(**saved["settings"]) if saved else Settings.behind(study, inputs.presets())
        with contextlib.suppress(InputError):  # the sidebar gives the reason
            plan_for_inputs(settings, inputs)
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"The app's choices in this file are damaged ({error!r}). Open another copy."
        ) from None
    space.inputs, space.settings = inputs, settings
    space.shown.clear()
    space.study.adopt(study, study)


def _inputs_behind(study: Study) -> dict[str, Any]:
    """For a study that was saved without the app: its excess returns and factors, as two tables."""
    pool, first = pooled([period.with_all_factors() for period in study.periods])[0], study.periods[0]
    factors = pool.factors
    for model in study.models.values():
        further = pooled(model.periods)[0].factors
        factors = factors.join(further.drop(columns=factors.columns, errors="ignore"))
    doubts = tuple(note for note in first.with_all_factors().notes if isinstance(note, Caution))
    lost = [
        kind
        for kind in ("portfolios", "dates")
        if any(getattr(period, f"dropped_{kind}") for period in study.periods)
    ]
    return {
        "tables": {
            PORTFOLIOS: [Table("The saved portfolios", pool.returns, first.frequency, "decimal", doubts)],
            FACTORS: [Table("The saved factors", factors, first.frequency, "decimal")],
        },
        "chosen": {
            "factors": list(pool.factors.columns),
            "portfolios": list(pool.returns.columns),
            "non_traded": [] if first.non_traded is None else list(first.non_traded.columns),
        },
        "is_total": dict.fromkeys(factors.columns, False),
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
