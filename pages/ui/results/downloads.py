"""The buttons that download a page's tables."""

import functools
from collections.abc import Callable, Mapping

import pandas as pd
import streamlit as st

from exactalpha import Study
from exactalpha.face import views
from exactalpha.face.catalog import TESTS
from exactalpha.face.engine import Reported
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
    "screen": "Alphas",
    "luck": "Luck",
    "left_out": "Not tested",
    "sheet": "Fits",
    "portfolios": "Portfolios",
    "holdings": "Holdings",
    "model_alphas": "Alphas",
    "forks": "Choices",
}
_CSV, _EXCEL = "CSV", "Excel-safe"
OF_JOINT_TESTS = ("results", "confidence_sets", "surfaces")


def tables(study: Study, *names: str, row: str = "") -> None:
    """Offer the named tables of a study, and its settings."""
    _offer_tables(study, [*names, "settings"], row)


def with_rows(result: Reported, *names: str) -> None:
    """Offer those of the named tables that have rows."""
    made = result.tables()
    _offer_tables(result, [name for name in names if len(made[name])], "")


def _offer_tables(result: Reported, names: list[str], row: str) -> None:
    labels = _LABELS | {table.name: table.label for test in TESTS.values() for table in test.tidy_tables}
    make = views.outline_of(result).stamped_table
    offer({labels[name]: (name, functools.partial(make, name)) for name in names}, row)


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
