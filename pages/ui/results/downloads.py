"""The buttons that download a page's tables."""

import functools
from collections.abc import Callable

import streamlit as st

from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.report.export.csv_files import MARKED, table_csv
from exactalpha.study.results import Study

_LABELS = {
    "summary": "Subperiod table",
    "results": "Results",
    "confidence_sets": "Confidence sets",
    "surfaces": "Surfaces",
    "models": "Models",
    "settings": "Settings",
}
OF_JOINT_TESTS = ("results", "confidence_sets", "surfaces")


def tables(study: Study, *names: str) -> None:
    """Those named, and the settings."""
    labels = _LABELS | {table.name: table.label for test in joint_tests(TESTS) for table in test.tidy_tables}
    with st.container(horizontal=True):
        for name in (*names, "settings"):
            download(labels[name], name, functools.partial(table_csv, study, name))


def download(label: str, name: str, text: Callable[[], str]) -> None:
    st.download_button(
        label,
        lambda: text().encode(MARKED),
        file_name=f"{name}.csv",
        mime="text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
