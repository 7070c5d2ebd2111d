"""The buttons that download a page's tables."""

import functools
from collections.abc import Callable, Mapping

import pandas as pd
import streamlit as st

from exactalpha import Study
from exactalpha.face import views
from exactalpha.face.catalog import TESTS
from exactalpha.face.engine import travelling_table
from pages.ui.results.pickers import pick

_LABELS = {
    "verdicts": "Verdicts",
    "summary": "Subperiod table",
    "results": "Results",
    "confidence_sets": "Confidence sets",
    "surfaces": "Surfaces",
    "models": "Models",
    "alphas": "Table of alphas",
    "pairs": "Tests between models",
    "factor_spanning": "Factor spanning",
    "settings": "Settings",
}
_CSV, _EXCEL = "CSV", "Excel-safe"
OF_JOINT_TESTS = ("results", "confidence_sets", "surfaces")


def tables(study: Study, *names: str, row: str = "") -> None:
    """Offer the named tables, and the settings."""
    labels = _LABELS | {table.name: table.label for test in TESTS.values() for table in test.tidy_tables}
    offer(
        {
            labels[name]: (name, functools.partial(travelling_table, study, name))
            for name in (*names, "settings")
        },
        row,
    )


def offer(files: Mapping[str, tuple[str, Callable[[], pd.DataFrame]]], row: str = "") -> None:
    """Offer files: by its label, each one's name and what makes its table. `row` is for a second offer."""
    with st.container(horizontal=True, vertical_alignment="center"):
        form = pick(
            st.segmented_control,
            "Download as",
            f"form of downloads{row}",
            [_CSV, _EXCEL],
            required=True,
            label_visibility="collapsed",
        )
        ending, mime = ("csv", "text/csv") if form == _CSV else ("xlsx", views.EXPORTS["xlsx"].mime)
        for label, (name, make) in files.items():
            st.download_button(
                label,
                functools.partial(_content, form, name, make),
                file_name=f"{name}.{ending}",
                mime=mime,
                icon=":material/download:",
                on_click="ignore",
                key=f"download-{row}-{label}",
            )


def _content(form: str, name: str, make: Callable[[], pd.DataFrame]) -> bytes:
    return views.csv_text(make()).encode(views.MARKED) if form == _CSV else views.table_workbook(make(), name)
