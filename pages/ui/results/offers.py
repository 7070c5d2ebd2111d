"""Buttons that change a setting and run again, where a result calls for it."""

import contextlib
from typing import Any

import streamlit as st

from exactalpha import InputError, Study
from exactalpha.errors import listing
from exactalpha.face import views
from exactalpha.face.catalog import capitalized, is_too_wide, wide_test
from pages.ui import navigation
from pages.ui.widgets.status import forecast_text
from pages.ui.workspace.tab import run, workspace


def run_with(
    label: str, *, kind: Any = "secondary", disabled: bool = False, help: str | None = None, **changes: Any
) -> None:
    def change_and_run() -> None:
        vars(workspace().settings).update(changes)
        run()

    disabled = disabled or workspace().study.job is not None
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            label,
            on_click=change_and_run,
            type=kind,
            icon=":material/play_arrow:",
            disabled=disabled,
            help=help,
        )
        with contextlib.suppress(InputError):  # the sidebar gives the reason, at the latest after the click
            if not disabled:
                st.caption(forecast_text(workspace().forecast(**changes)), width="content")


def add_test(label: str, *tests: str, **more: Any) -> None:
    run_with(label, tests=list(dict.fromkeys([*workspace().settings.tests, *tests])), **more)


def more_replications(study: Study) -> None:
    with st.container():
        if views.close_call_sentence(study) and (more := views.more_replications(study.replications)):
            run_with(f"Run again with {more:,} replications", replications=more)


def distribution_free(study: Study) -> None:
    """Where the efficiency test is refused for too many portfolios, or an ARCH diagnostic rejects."""
    is_wide, has_arch = any(map(is_too_wide, study.periods)), views.has_arch(study)
    needs = {
        "more portfolios than dates": is_wide,
        "the volatility clustering that a diagnostic finds": has_arch,
    }
    with st.container():
        if not (allowed := listing(need for need, applies in needs.items() if applies)):
            return
        if ran := list(study.distribution_free):
            st.caption(f"{capitalized(ran[0].title)} allows for {allowed}.")
            navigation.link(navigation.DISTRIBUTION_FREE, f"See {ran[0].title}")
        else:
            test = wide_test()
            st.info(f"{capitalized(test.title)} allows for {allowed}.")
            add_test(f"Run {test.title}", test.name)
