"""The parts of a result page."""

import functools
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import pandas as pd
import streamlit as st

from exactalpha import Sample, Study
from exactalpha.errors import counted, listing
from exactalpha.families import Family
from exactalpha.procedures.result import Result
from exactalpha.report.export.csv_files import MARKED, table_csv
from exactalpha.report.export.webpage import grid_html
from exactalpha.report.tables import by_subperiod, verdicts
from exactalpha.report.text import conclusions as sentences
from exactalpha.report.text.wording import conclusion, period_text
from exactalpha.statistics.catalog import DIAGNOSTICS, EFFICIENCY, FIT, GROUPS, RESTRICTIONS, SIGN_FLIP, TESTS
from pages.ui import navigation
from pages.ui.results import offers
from pages.ui.widgets.basic import bound, bullets, cautions, plain
from pages.ui.widgets.charts import chart
from pages.ui.workspace.state import workspace

_JOINT = (EFFICIENCY, FIT, DIAGNOSTICS, RESTRICTIONS)
_ALL = (*GROUPS, RESTRICTIONS, SIGN_FLIP)
_DOWNLOADS = {  # the label, and the pages that offer it
    "summary": ("Subperiod table", [EFFICIENCY]),
    "results": ("Results", _ALL),
    "confidence_sets": ("Confidence sets", _JOINT),
    "surfaces": ("Surfaces", _JOINT),
    "intervals": ("Intervals", ["intervals"]),
    "estimates": ("Alphas and betas", ["intervals"]),
    "equations": ("Each equation", [DIAGNOSTICS]),
    "models": ("Models", ["models"]),
    "settings": ("Settings", (*_ALL, "intervals", "models")),
}
_CHARACTERS_THAT_FIT = 75  # in a row of the table, at a width of 1280 pixels
_ROWS_THAT_FIT = 12  # of the grid of verdicts, before it scrolls


def study_so_far() -> Study | None:
    """The results that there are, after a word on whether they are stale or unfinished."""
    space = workspace()
    runs, study = space.study, space.study.result
    with st.container():
        if study is None and runs.job is None:
            st.info(
                "No results yet. Choose factors, subperiods and error families at the left, then press "
                "**Run**."
            )
            navigation.link(navigation.DATA, "See or change the data")
        elif study is not None and (changes := space.changes()):
            remedy = "" if runs.job else " Press **Run** to update them."
            st.warning(
                f"**Stale.** These results are not for the present {listing(changes)}.{remedy}",
                icon=":material/history:",
            )
        if study is None and runs.job is not None:
            since = listing(space.changes(runs.job.request))
            late = f" This run began before the {since} changed." if since else ""
            st.caption(f"Each subperiod appears here as it finishes.{late}")
        if study is not None and runs.is_partial:
            done, whole = len(study.periods), len(runs.request.periods)
            so_far = f"what follows is about the first {done:,} of {whole:,} subperiods"
            st.caption(
                f"**Unfinished:** {so_far if done < whole else 'the models to compare are still to come'}."
            )
    if study is not None:
        cautions(study.periods[0])
    return study


def current_study(*groups: str) -> Study:
    """As `study_so_far`, but the page ends without results, or without those of one of `groups`."""
    if (study := study_so_far()) is None:
        st.stop()
    if groups and not set(groups) & set(study.groups):
        lacking(groups[0], study)
    return study


def lacking(group: str, study: Study) -> NoReturn:
    if group in study.groups:
        reasons(study, group)
        offers.sign_flip(study)
    else:
        name = group.replace("_", " ").capitalize()
        st.info(f"{name} was not among the tests of this run.")
        offers.add_test(f"Add {name} and run", group)
    st.stop()


def choose_among(place: Any, label: str, name: str, options: Sequence[str], **more: Any) -> None:
    """A setting that lists some of `options`, which change with the data."""
    settings = workspace().settings
    setattr(settings, name, [own for own in getattr(settings, name) if own in options])
    bound(
        place.multiselect,
        label,
        settings,
        name,
        key=f"{name}-{hash(tuple(options))}",
        options=options,
        **more,
    )


def pick(
    widget: Callable[..., Any], label: str, name: str, options: Sequence, default: Any = None, **more: Any
) -> Any:
    """A choice of what to show. It lasts across pages and runs, for as long as it is on offer."""
    shown = workspace().shown
    if shown.get(name) not in options:
        shown[name] = default if default in options else options[0]
    return _shown(widget, label, name, options, **more)


def pick_several(label: str, name: str, options: Sequence[str], default: Sequence[str]) -> list[str]:
    shown = workspace().shown
    default = [option for option in default if option in options] or options[:1]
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
    labels = {label: family for family, label in by_subperiod.labels(study).items() if family in families}
    return labels[pick(widget, "Error family", name, list(labels), list(labels)[default])]


def pick_test(widget: Callable[..., Any], name: str, tests: Sequence[str], default: str | None = None) -> str:
    return pick(
        widget,
        "Test",
        name,
        tests,
        default,
        format_func=lambda test: (
            "Efficiency" if test == "lr" else f"{test}: {TESTS[test].title.removeprefix('the ')}"
        ),
    )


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


def verdict_grid(study: Study, grid: verdicts.Grid, test: str) -> None:
    with st.container(height=560 if len(grid) > _ROWS_THAT_FIT else "content", border=False):
        st.html(grid_html(grid))
    has_flips_only = list(grid[study.periods[0]]) == [verdicts.SIGN_FLIP]
    provenance(
        study, SIGN_FLIP if has_flips_only else TESTS[test].group, verdicts.grid_legend(study, grid, test)
    )


def findings(study: Study, test: str) -> None:
    st.markdown(bullets(sentences.findings(study, test)))
    st.subheader("By subperiod", anchor=False)
    text_table(by_subperiod.display_table(study, test), "P-values and confidence sets by subperiod")
    provenance(study, TESTS[test].group, by_subperiod.table_legend(study, test))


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
            st.info(bullets(dropped, 5))
    reasons(study, group, only)


def reasons(study: Study, group: str, only: Sample | None = None) -> None:
    with st.container():
        if found := sentences.reasons(study, group, only):
            st.warning(f"Not computed:\n{bullets(found, 2 if len(found) > 4 else 4)}")


def notes(result: Result) -> None:
    with st.container():
        if found := [note for note in result.notes if note not in result.sample.notes]:
            st.info(bullets(found))


def downloads(study: Study, page: str) -> None:
    with st.container(horizontal=True):
        for name, (label, pages) in _DOWNLOADS.items():
            if page in pages:
                download(label, name, functools.partial(table_csv, study, name))


def download(label: str, name: str, text: Callable[[], str]) -> None:
    st.download_button(
        label,
        lambda: text().encode(MARKED),
        file_name=f"{name}.csv",
        mime="text/csv",
        icon=":material/download:",
        on_click="ignore",
    )


def pick_result(study: Study, test: str, left: Any, right: Any) -> Result | None:
    """The result of the subperiod and family that the user picks in two columns."""
    rows = {period_text(period): row for period, row in by_subperiod.headlines(study, test).items()}
    periods = [name for name, row in rows.items() if any(entry.result for entry in row.values())]
    if not periods:
        return None
    period = pick(left.selectbox, "Subperiod", "period", periods)
    fitting = [at for at, entry in enumerate(rows[period].values()) if verdicts.fits(entry.result)]
    return rows[period][
        pick_family(right.selectbox, study, "family", study.families, max(fitting, default=-1))
    ].result


def surface(study: Study, test: str, *, heading: bool = True) -> Result | None:
    """Show the p-values of the result that the user picks, and return it."""
    if heading and any(entry.result for entry in study.entries if entry.test == test):
        st.subheader("P-value surface", anchor=False)
    left, middle, right = st.columns(3, vertical_alignment="bottom")
    if (result := pick_result(study, test, left, middle)) is None:
        return None
    is_map = len(result.family.varying) == 2
    view = is_map and pick(right.segmented_control, "View", "view", ["Heatmap", "3D"], required=True)
    st.markdown(plain(conclusion(result)))
    chart(result.plot(three_d=view == "3D"), "P-value surface")
    notes(result)
    return result
