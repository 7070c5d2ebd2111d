"""The buttons that download a page's tables."""

import functools
from collections.abc import Callable, Mapping

import pandas as pd
import streamlit as st

from exactalpha.procedures.base.registry import TESTS
from exactalpha.report.export.csv_files import MARKED, csv_text
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.export.workbook import table_workbook
from exactalpha.study.results import Study
from exactalpha.study.tables.tidy import travelling_table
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
    """Those named, and the settings."""
    labels = _LABELS | {table.name: table.label for test in TESTS.values() for table in test.tidy_tables}
    offer(
        {
            labels[name]: (name, functools.partial(travelling_table, study, name))
            for name in (*names, "settings")
        },
        row,
    )


def offer(files: Mapping[str, tuple[str, Callable[[], pd.DataFrame]]], row: str = "") -> None:
    """By its label, each file's name and what makes its table. `row` tells apart those of one page."""
    with st.container(horizontal=True, vertical_alignment="center"):
        form = pick(
            st.segmented_control,
            "Download as",
            f"form of downloads{row}",
            [_CSV, _EXCEL],
            required=True,
            label_visibility="collapsed",
        )
        ending, mime = ("csv", "text/csv") if form == _CSV else ("xlsx", EXPORTS["xlsx"].mime)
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
    return csv_text(make()).encode(MARKED) if form == _CSV else table_workbook(make(), name)
