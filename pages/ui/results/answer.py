"""An outline's answer, laid out for the first screen."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from exactalpha.face import views
from pages.ui.results import parts
from pages.ui.widgets.basic import plain
from pages.ui.widgets.charts import chart


def show(outline: views.Outline, *, with_table: bool = True) -> None:
    """Each part has a container that is always there, so that what follows keeps its place during a run."""
    st.caption(plain(outline.title()))
    st.markdown(" ".join(plain(finding.text) for finding in outline.headline()))
    with st.container():
        if figures := outline.key_figures():
            st.html(views.key_figures_html(figures))
    with st.container():
        if charts := outline.charts():
            for column, (title, draw) in zip(st.columns(len(charts)), charts, strict=True):
                with column:
                    if (figure := draw()) is not None:
                        chart(figure, title)
    st.markdown("\n\n".join(f"**{plain(topic)}.** {plain(text)}" for topic, text, _ in outline.findings()))
    with st.container():
        if with_table and (table := outline.table()) is not None:
            parts.exhibit(table, titled=True)


def evidence(outline: views.Outline) -> DeltaGenerator:
    """Return the place for the tests and checks, which is closed if the answer stands by itself."""
    return st.expander("All tests and checks", expanded=not outline.is_brief)
