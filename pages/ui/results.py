"""The parts of a result page."""

import functools

import streamlit as st

from exactalpha import Study
from exactalpha.errors import counted, listing
from exactalpha.procedures.result import Result
from exactalpha.report import findings as sentences
from exactalpha.report import overview
from exactalpha.report.exports import csv_text
from exactalpha.report.tidy import TABLES
from exactalpha.report.wording import conclusion, period_text
from pages.ui import navigation, status
from pages.ui.state import workspace
from pages.ui.widgets import bound, bullets, cautions, plain

_DOWNLOADS = {
    "summary": "Subperiod table",
    "results": "Results",
    "confidence_sets": "Confidence sets",
    "surfaces": "Surfaces",
    "estimates": "Alphas and betas",
    "settings": "Settings",
}
_CHARACTERS_THAT_FIT = 75  # in a row of the table, at a width of 1280 pixels
_EFFICIENCY_ONLY = ("summary", "estimates")


def current_study(test: str) -> Study:
    """Show the state of the run and return its study, or end the page if there is none to show."""
    space = workspace()
    status.show()
    if space.job is not None:
        st.stop()
    if space.study is None or test not in space.study.tests:
        st.info(
            "No results yet. Choose factors, subperiods and error families at the left, then press **Run**."
        )
        st.page_link(navigation.page(navigation.DATA), label="See or change the data")
        st.stop()
    with st.container():
        if space.study_signature != space.signature:
            st.warning("These results are from earlier data or settings. Press **Run** to update them.")
    return space.study


def findings(study: Study, test: str) -> None:
    cautions(study.periods[0])
    st.markdown(bullets(sentences.findings(study, test)))
    st.subheader("By subperiod", anchor=False)
    table = overview.display_table(study, test)
    # Left to itself the grid cuts off an unusually long entry, which would hide part of a set.
    lengths = [max(len(text) for text in [heading, *column]) for (_, heading), column in table.items()]
    widths: dict = {i: st.column_config.Column(width=18 + 6 * n) for i, n in enumerate(lengths, 1) if n > 10}
    st.dataframe(
        table, column_config=widths, height="content", alt="P-values and confidence sets by subperiod"
    )
    if sum(lengths) > _CHARACTERS_THAT_FIT:
        st.caption("On a narrow screen, scroll the table sideways to see every family.")
    period = study.periods[0]
    portfolios = period.returns.shape[1] + len(period.dropped_portfolios)
    st.caption(
        plain(
            f"{overview.table_legend(study, test)} {counted(portfolios, 'portfolio')} against "
            f"{listing(period.factors.columns, 30)}; {study.replications} replications, seed {study.seed}. "
            f"{period.notes[0]}"
        )
    )
    if dropped := sentences.dropped(study):
        st.info(bullets(dropped))
    if reasons := sentences.reasons(study, test):
        st.warning(f"Not computed:\n{bullets(reasons)}")


def downloads(study: Study, test: str) -> None:
    with st.container(horizontal=True):
        for name, label in _DOWNLOADS.items():
            if test == "efficiency" or name not in _EFFICIENCY_ONLY:
                st.download_button(
                    label,
                    functools.partial(_csv, study, name),
                    file_name=f"{name}.csv",
                    mime="text/csv",
                    icon=":material/download:",
                    on_click="ignore",
                )


def _csv(study: Study, name: str) -> bytes:
    return csv_text(TABLES[name](study)).encode("utf-8-sig")  # with the mark, Excel reads κ and ≥ rightly


def surface(study: Study, test: str) -> Result | None:
    """Show the p-values of the subperiod and family that the user picks, and return that result."""
    rows = {period_text(period): row for period, row in overview.headlines(study, test).items()}
    periods = [name for name, row in rows.items() if any(entry.result for entry in row.values())]
    if not periods:
        return None
    families = {label: family for family, label in overview.labels(study).items()}
    shown = workspace().shown
    shown.setdefault("view", "Heatmap")
    for name, options, default in (("period", periods, periods[0]), ("family", families, list(families)[-1])):
        if shown.get(name) not in options:
            shown[name] = default

    st.subheader("P-value surface", anchor=False)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    bound(left.selectbox, "Subperiod", shown, "period", options=periods)
    bound(middle.selectbox, "Error family", shown, "family", options=list(families))
    result = rows[str(shown["period"])][families[str(shown["family"])]].result
    if result is None:
        return None
    if len(result.family.varying) == 2:
        bound(right.segmented_control, "View", shown, "view", options=["Heatmap", "3D"], required=True)
    st.markdown(plain(conclusion(result)))
    figure = result.plot(three_d=shown["view"] == "3D")
    st.plotly_chart(figure, config={"displaylogo": False}, alt="P-values over the family's parameters")
    if notes := [note for note in result.notes if note not in result.sample.notes]:
        st.info(bullets(notes))
    return result
