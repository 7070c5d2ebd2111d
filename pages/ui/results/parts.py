"""The parts of a result page."""

from typing import NoReturn

import pandas as pd
import streamlit as st

from exactalpha import InputError, Sample, Study
from exactalpha.errors import counted, listing
from exactalpha.face import views
from exactalpha.face.catalog import METHODS, TESTS, Result, main_test
from pages.ui import navigation
from pages.ui.results import offers
from pages.ui.results.pickers import pick, pick_result
from pages.ui.widgets.basic import bullets, plain, worded_for_app
from pages.ui.widgets.charts import chart
from pages.ui.workspace.choices import choice_label
from pages.ui.workspace.tab import workspace

_MOST_ROWS_IN_FULL = 32  # a longer table scrolls
_ROWS_THAT_FIT = 12  # of the grid of verdicts, before it scrolls


def stale(is_stale: object, text: str) -> None:
    with st.container():  # always there, so that what follows keeps its place
        if is_stale:
            st.warning(f"**Stale.** {text}", icon=":material/history:")


def study_so_far() -> Study | None:
    """The results that there are, after a word on whether they are stale or unfinished."""
    space = workspace()
    runs, study = space.study, space.study.result
    with st.container():
        if study is None and runs.job is None:
            st.info("No results yet. The sidebar has the factors and the dates that will be tested.")
            offers.run_with("Test the model", kind="primary")
            navigation.link(navigation.DATA, "See or change the data")
        elif study is not None:
            changes, remedy = space.changes(), "" if runs.job else " Press **Run** to update them."
            stale(changes, f"These results are not for the present {listing(changes)}.{remedy}")
        if study is None and runs.job is not None:
            since = listing(space.changes(runs.job.request))
            late = f" This run began before the {since} changed." if since else ""
            st.caption(f"Each subperiod appears here as it finishes.{late}")
        if study is not None and runs.is_partial:
            unfinished(study, runs.request)
    if study is not None:
        warnings(views.outline_of(study))
    return study


def unfinished(study: Study, plan: Study) -> None:
    done = sum(period is not plan.whole for period in study.periods)
    what = [f"the first {done:,} of {len(plan.windows):,} subperiods"]
    if plan.whole in study.periods:
        what.insert(0, "the whole range")
    if len(study.periods) == len(plan.periods):
        st.caption("**Unfinished:** the models to compare are still to come.")
    else:
        st.caption(f"**Unfinished:** what follows is about {listing(what)}.")


def has_unequal_histories() -> bool:
    """Whether the main analysis would lose portfolios or dates to missing values."""
    try:
        periods = workspace().plan().periods
    except InputError:
        return False
    return any(period.has_gaps or period.dropped_portfolios or period.dropped_dates for period in periods)


def warnings(outline: views.Outline, but_for: views.Outline | None = None) -> None:
    """Show an outline's warnings, without those that another on the page has shown."""
    shown = but_for.warnings(worded_for_app) if but_for else []
    with st.container():
        if texts := [text for text in outline.warnings(worded_for_app) if text not in shown]:
            st.warning(bullets(texts))


def offer_bundle(study: Study, group: str, what: str) -> None:
    """Where the recommended analysis has only its own tests of a group."""
    with st.container():
        if study.definition.own_tests and not set(study.tests_in(group)) & set(study.further_tests):
            offers.add_test(f"Run {what}", group)


def current_study(*groups: str) -> Study:
    """Return `study_so_far`, but end the page without results, or without those of one of `groups`."""
    if (study := study_so_far()) is None:
        st.stop()
    if groups and not set(groups) & set(study.groups):
        lacking(groups[0], study)
    return study


def lacking(group: str, study: Study) -> NoReturn:
    if group in study.groups:
        reasons(study, group)
        offers.distribution_free(study)
    else:
        name = choice_label(group)
        st.info(f"{name} was not among the tests of this run.")
        offers.add_test(f"Add {name} and run", group)
    st.stop()


def text_table(table: pd.DataFrame, alt: str) -> None:
    with st.container(height=720 if len(table) > _MOST_ROWS_IN_FULL else "content", border=False):
        st.html(views.table_html(table, alt))


def exhibit(shown: views.Exhibit, *, titled: bool = False) -> None:
    if titled:
        st.markdown(f"**{plain(shown.title)}**")
    text_table(shown.table, shown.title)
    st.caption(plain(shown.legend))


def show_grid(grid: views.Grid) -> None:
    with st.container(height=560 if len(grid) > _ROWS_THAT_FIT else "content", border=False):
        st.html(views.grid_html(grid))


def verdict_grid(study: Study, grid: views.Grid, test: str | None = None) -> None:
    show_grid(grid)
    free = [other for other in study.distribution_free if other.heading in grid[study.periods[0]]]
    speaker = free[0] if len(free) == len(grid[study.periods[0]]) else TESTS[test or main_test()]
    provenance(study, speaker.group, views.grid_legend(study, grid, test))


def chart_and_sentences(study: Study, test: str) -> None:
    with st.container():
        if study.any_result(test):
            chart(views.findings_figure(study, test), f"P-values of {TESTS[test].phrase}")
    st.markdown(bullets(views.by_family(study, test)))


def findings(study: Study, test: str, *, titled: bool = False) -> None:
    """Show a joint test's chart, sentences and table. Below the main matter of a page it is `titled`."""
    title, table, legend = views.joint_exhibit(study, test)
    if titled:
        st.subheader(title, anchor=False)
    chart_and_sentences(study, test)
    if not titled:
        st.subheader("By subperiod", anchor=False)
    text_table(table, title if titled else "P-values and confidence sets by subperiod")
    provenance(study, TESTS[test].group, legend)


def provenance(study: Study, group: str, legend: str, only: Sample | None = None) -> None:
    """Under a table: how to read it, what it was made from, and what it lacks."""
    period = study.periods[0]
    portfolios = period.returns.shape[1] + len(period.dropped_portfolios)
    factors = listing(period.with_all_factors().factors.columns, 30) or "no factor"
    st.caption(
        plain(
            f"{legend} {counted(portfolios, 'portfolio')} against {factors}; "
            f"{study.replications} replications, seed {study.seed}. {worded_for_app(period.notes[0])}"
        )
    )
    reasons(study, group, only)


def reasons(study: Study, group: str, only: Sample | None = None) -> None:
    with st.container():
        if lines := views.reasons(study, group, only):
            st.warning(f"Not computed:\n{bullets(lines, 2 if len(lines) > 4 else 4)}")


def notes(result: Result) -> None:
    with st.container():
        if lines := [note for note in result.notes if note not in result.sample.notes]:
            st.info(bullets(map(worded_for_app, lines)))


def surface(study: Study, test: str, *, heading: bool = True) -> Result | None:
    """Show the p-values of the result that the user picks, and return it."""
    if heading and study.any_result(test):
        st.subheader("P-value surface", anchor=False)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    if (result := pick_result(study, test, left, middle)) is None:
        return None
    is_map = len(result.family.varying) == 2 and not METHODS[result.method].is_local
    view = is_map and pick(right.segmented_control, "View", "view", ["Heatmap", "3D"], required=True)
    st.markdown(plain(views.conclusion(result)))
    if not METHODS[result.method].is_local:  # which has a single point
        chart(result.plot(three_d=view == "3D"), "P-value surface")
    notes(result)
    return result
