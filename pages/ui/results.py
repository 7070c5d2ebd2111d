"""The parts of a result page."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd
import streamlit as st
from plotly.graph_objects import Figure

from exactalpha import Sample, Study
from exactalpha.errors import counted, listing
from exactalpha.families import Family
from exactalpha.procedures.result import Result
from exactalpha.report import findings as sentences
from exactalpha.report import overview
from exactalpha.report.exports import csv_text
from exactalpha.report.tidy import TABLES
from exactalpha.report.wording import conclusion, period_text
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, FIT, GROUPS, TESTS
from pages.ui import navigation, status
from pages.ui.state import workspace
from pages.ui.widgets import bound, bullets, cautions, plain

_JOINT = (EFFICIENCY, FIT, DIAGNOSTICS)
_DOWNLOADS = {  # the label, and the pages that offer it
    "summary": ("Subperiod table", [EFFICIENCY]),
    "results": ("Results", GROUPS),
    "confidence_sets": ("Confidence sets", _JOINT),
    "surfaces": ("Surfaces", _JOINT),
    "estimates": ("Alphas and betas", [EFFICIENCY]),
    "equations": ("Each equation", [DIAGNOSTICS]),
    "settings": ("Settings", GROUPS),
}
_CHARACTERS_THAT_FIT = 75  # in a row of the table, at a width of 1280 pixels


def current_study(group: str) -> Study:
    """Show the state of the run and return its study, or end the page if there is none to show."""
    space = workspace()
    status.show(space.study)
    study = space.study.result
    if space.study.job is not None:
        st.stop()
    if study is None or group not in study.groups:
        add = "" if group in space.settings.tests else f"add {group.capitalize()} to the tests, "
        st.info(
            f"No results yet. Choose factors, subperiods and error families at the left, {add}then press "
            "**Run**."
        )
        st.page_link(navigation.page(navigation.DATA), label="See or change the data")
        st.stop()
    with st.container():
        if space.study.signature != space.signature:
            st.warning("These results are from earlier data or settings. Press **Run** to update them.")
    cautions(study.periods[0])
    return study


def pick(
    widget: Callable[..., Any], label: str, name: str, options: Sequence, default: Any = None, **more: Any
) -> Any:
    """A choice of what to show. It lasts across pages and runs, for as long as it is on offer."""
    shown = workspace().shown
    if shown.get(name) not in options:
        shown[name] = options[0] if default is None else default
    return _shown(widget, label, name, options, **more)


def pick_several(label: str, name: str, options: Sequence[str], default: Sequence[str]) -> list[str]:
    shown = workspace().shown
    kept = shown.get(name, default)
    shown[name] = (
        [option for option in kept if option in options] if set(kept) <= set(options) else list(default)
    )
    return _shown(st.multiselect, label, name, options)


def _shown(widget: Callable[..., Any], label: str, name: str, options: Sequence, **more: Any) -> Any:
    shown, key = workspace().shown, f"shown-{name}-{hash(tuple(options))}"
    st.session_state[key] = shown[name]  # on another page the browser would show the first option
    bound(widget, label, shown, name, key=key, options=options, **more)
    return shown[name]


def pick_family(
    widget: Callable[..., Any], study: Study, name: str, families: Sequence[Family], default: int
) -> Family:
    labels = {label: family for family, label in overview.labels(study).items() if family in families}
    return labels[pick(widget, "Error family", name, list(labels), list(labels)[default])]


def pick_test(widget: Callable[..., Any], name: str, tests: Sequence[str], default: str | None = None) -> str:
    return pick(widget, "Test", name, tests, default, format_func=lambda test: f"{test}: {TESTS[test].title}")


def text_table(table: pd.DataFrame, alt: str, **more: Any) -> None:
    # Left to itself the grid cuts off an unusually long entry, which would hide part of a set.
    lengths = [
        max(len(text) for text in [name if isinstance(name, str) else name[-1], *column])
        for name, column in table.items()
    ]
    widths: dict = {i: st.column_config.Column(width=18 + 6 * n) for i, n in enumerate(lengths, 1) if n > 10}
    more.setdefault("height", "content")
    st.dataframe(table, column_config=widths, alt=alt, **more)
    if sum(lengths) > _CHARACTERS_THAT_FIT + 20 * more.get("hide_index", False):
        st.caption("On a narrow screen, scroll the table sideways to see every column.")


def chart(figure: Figure, alt: str) -> None:
    st.plotly_chart(figure, config={"displaylogo": False}, alt=alt)


def findings(study: Study, test: str) -> None:
    st.markdown(bullets(sentences.findings(study, test)))
    st.subheader("By subperiod", anchor=False)
    text_table(overview.display_table(study, test), "P-values and confidence sets by subperiod")
    provenance(study, TESTS[test].group, overview.table_legend(study, test))


def provenance(study: Study, group: str, legend: str, only: Sample | None = None) -> None:
    """Under a table: how to read it, what it was made from, and what it lacks."""
    period = study.periods[0]
    portfolios = period.returns.shape[1] + len(period.dropped_portfolios)
    st.caption(
        plain(
            f"{legend} {counted(portfolios, 'portfolio')} against {listing(period.factors.columns, 30)}; "
            f"{study.replications} replications, seed {study.seed}. {period.notes[0]}"
        )
    )
    with st.container():
        if dropped := sentences.dropped(study):
            st.info(bullets(dropped))
        if reasons := sentences.reasons(study, group, only):
            st.warning(f"Not computed:\n{bullets(reasons)}")


def downloads(study: Study, group: str) -> None:
    with st.container(horizontal=True):
        for name, (label, groups) in _DOWNLOADS.items():
            if group in groups:
                download(label, name, functools.partial(TABLES[name], study))


def download(label: str, name: str, table: Callable[[], pd.DataFrame]) -> None:
    st.download_button(
        label,
        lambda: csv_text(table()).encode("utf-8-sig"),  # with the mark, Excel reads κ and ≥ rightly
        file_name=f"{name}.csv",
        mime="text/csv",
        icon=":material/download:",
        on_click="ignore",
    )


def surface(study: Study, test: str, *, heading: bool = True) -> Result | None:
    """Show the p-values of the subperiod and family that the user picks, and return that result."""
    rows = {period_text(period): row for period, row in overview.headlines(study, test).items()}
    periods = [name for name, row in rows.items() if any(entry.result for entry in row.values())]
    if not periods:
        return None
    if heading:
        st.subheader("P-value surface", anchor=False)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    period = pick(left.selectbox, "Subperiod", "period", periods)
    result = rows[period][pick_family(middle.selectbox, study, "family", study.families, -1)].result
    if result is None:
        return None
    is_map = len(result.family.varying) == 2
    view = is_map and pick(right.segmented_control, "View", "view", ["Heatmap", "3D"], required=True)
    st.markdown(plain(conclusion(result)))
    chart(result.plot(three_d=view == "3D"), "P-values over the family's parameters")
    if notes := [note for note in result.notes if note not in result.sample.notes]:
        st.info(bullets(notes))
    return result
