"""Reports to download, and saved studies."""

import functools
from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from exactalpha.face import views
from exactalpha.face.engine import Reported, study_bytes
from pages.ui import navigation
from pages.ui.results import parts, pickers
from pages.ui.widgets.basic import plain
from pages.ui.workspace import building, saving, screening
from pages.ui.workspace.server import server
from pages.ui.workspace.tab import workspace

STUDY, SCREEN, SORT = "The test of the model", "The screen of funds", "The sort"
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
made = {STUDY: space.study.result or space.study.job, SCREEN: space.screen.result, SORT: space.sort.result}
subjects = [name for name, thing in made.items() if thing is not None] or [STUDY]
of_the_job = dict(zip(navigation.JOBS, made, strict=True))[navigation.job_on(navigation.REPORT)]
with st.container():
    subject = subjects[0]
    if len(subjects) > 1:
        subject = pickers.pick(
            st.segmented_control, "Report on", "report on", subjects, of_the_job, required=True
        )
result: Reported | None
if subject == SCREEN and space.screen.result is not None:
    result, is_ready = space.screen.result, True
    parts.stale(
        screening.is_stale(space, space.screen.result), "The data or settings have changed since this screen."
    )
elif subject == SORT:
    result, is_ready = space.sort.result, True
    parts.stale(building.is_stale(space), "The data or choices have changed since this sort.")
    st.caption("Its files hold the portfolios and the recipe, and not the stocks.")
else:
    result = study = parts.study_so_far()
    is_ready = study is not None and space.study.job is None and not space.study.is_partial
    if study is not None and space.power.result is not None:
        result = replace(study, experiment=space.power.result)
with st.container():
    if result is not None and not is_ready:
        st.info("The files are ready once every subperiod has been run.")


def offer(label: str, name: str, explanation: str, make: Callable[..., bytes] | None = None) -> None:
    kind = views.EXPORTS[name]
    left, right = st.columns([1, 3], vertical_alignment="center")
    content = functools.partial(make or kind.make, result) if result and is_ready else b""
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
    functools.partial(
        study_bytes, workspace=saving.snapshot(space) if is_ready and subject != SORT else None
    ),
)
saving.opener()

if result is not None and is_ready:
    paragraph, references = views.outline_of(result).methods()
    st.subheader("Methods, for a paper", anchor=False)
    st.code("\n\n".join([paragraph, *references]), language=None, wrap_lines=True)
if result is not None:
    st.subheader("What the files say of this study", anchor=False)
    table = pd.DataFrame(
        [(name, plain(value)) for name, value in views.outline_of(result).facts()]
    ).set_index(0)
    st.table(table.rename_axis(None), border="horizontal", hide_header=True, alt="Data and settings")
