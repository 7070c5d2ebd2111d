"""Reports to download, and saved studies."""

import functools
from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.outlines import outline_of
from exactalpha.report.text.provenance import facts
from exactalpha.study.storage.archive import study_bytes
from pages.ui import navigation
from pages.ui.results import parts
from pages.ui.widgets.basic import plain
from pages.ui.workspace import saving
from pages.ui.workspace.server import server
from pages.ui.workspace.tab import workspace

OFFERED = {
    "html": ("HTML report", "Findings, tables and charts in one file. It opens offline; print it for a PDF."),
    "xlsx": ("Excel workbook", "Every result as numbers, a sheet for each table."),
    "latex": ("LaTeX tables", "A document that compiles as it is, with tables to copy into a paper."),
    "zip": (
        "CSV files",
        "The tidy tables at full precision, in a zip file. Excel reads a set such as 4-12 in them as a "
        "date: for Excel, take the workbook.",
    ),
    "script": (
        "Python script",
        "Runs the study again and checks every p-value. **It contains the returns.**",
    ),
}

navigation.enter(
    navigation.REPORT,
    "Every file carries the data's fingerprint, the units, exclusions, grids, replications, seed and "
    "version.",
)
space = workspace()
study = parts.study_so_far()
is_ready = study is not None and space.study.job is None and not space.study.is_partial
if study is not None and space.power.result is not None:
    study = replace(study, experiment=space.power.result)
with st.container():
    if study is not None and not is_ready:
        st.info("The files are ready once every subperiod has been run.")


def offer(label: str, name: str, explanation: str, make: Callable[..., bytes] | None = None) -> None:
    kind = EXPORTS[name]
    left, right = st.columns([1, 3], vertical_alignment="center")
    content = functools.partial(make or kind.make, study) if study and is_ready else b""
    options: dict = {"icon": ":material/download:", "on_click": "ignore", "width": "stretch"}
    left.download_button(label, content, kind.file, kind.mime, disabled=not is_ready, **options)
    right.markdown(explanation)


for name, (label, explanation) in OFFERED.items():
    offer(label, name, explanation)

st.subheader("Saved studies", anchor=False)
st.caption(
    f"The data and results are in the server's memory alone, until it stops or they go unused for "
    f"{server().store.limits.idle_hours:g} hours. Save them to keep them."
)
offer(
    "Save the study",
    "study",
    "Data, settings and results in one file, for this app or `exactalpha.open_study`. **The file contains "
    "the returns**: share it only as their licence allows.",
    functools.partial(study_bytes, workspace=saving.snapshot(space) if is_ready else None),
)
saving.opener()

if study is not None and is_ready:
    paragraph, references = outline_of(study).methods()
    st.subheader("Methods, for a paper", anchor=False)
    st.code("\n\n".join([paragraph, *references]), language=None, wrap_lines=True)
if study is not None:
    st.subheader("What the files say of this study", anchor=False)
    table = pd.DataFrame([(name, plain(value)) for name, value in facts(study)]).set_index(0)
    st.table(table.rename_axis(None), border="horizontal", hide_header=True, alt="Data and settings")
