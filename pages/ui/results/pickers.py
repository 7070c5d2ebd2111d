"""The choices of what a result page shows."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from exactalpha import Family, Sample, Study
from exactalpha.face.catalog import Result, heading_of, main_test, period_text
from pages.ui.widgets.basic import bound
from pages.ui.workspace.tab import workspace


def choose_among(place: Any, label: str, name: str, options: Sequence[str], **more: Any) -> None:
    """A setting that lists some of `options`, which change with the data."""
    settings = workspace().settings
    setattr(settings, name, [item for item in getattr(settings, name) if item in options])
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


def pick_tests(label: str, name: str, options: Sequence[str], default: Sequence[str]) -> list[str]:
    shown = workspace().shown
    default = [option for option in default if option in options] or options[:1]
    kept = shown.get(name, default)
    shown[name] = (
        [option for option in kept if option in options] if set(kept) <= set(options) else list(default)
    )
    return _shown(st.multiselect, label, name, options, format_func=heading_of)


def _shown(widget: Callable[..., Any], label: str, name: str, options: Sequence, **more: Any) -> Any:
    shown, key = workspace().shown, f"shown-{name}-{hash(tuple(options))}"
    st.session_state[key] = shown[name]  # on another page the browser would show the first option
    bound(widget, label, shown, name, key=key, options=options, **more)
    return shown[name]


def pick_family(
    widget: Callable[..., Any], study: Study, name: str, families: Sequence[Family], default: int
) -> Family:
    labels = {label: family for family, label in study.labels.items() if family in families}
    return labels[pick(widget, "Error family", name, list(labels), list(labels)[default])]


def pick_period(
    periods: Sequence[Sample], name_of: Callable[[Sample], str] = period_text, place: Any = None
) -> Sample:
    by_name = {name_of(period): period for period in periods}
    return by_name[pick((place or st.columns(3)[0]).selectbox, "Subperiod", "period", list(by_name))]


def pick_result_in(study: Study, test: str, period: Sample, place: Any = None) -> Result | None:
    """Return the result under the family that the user picks, at first the last that fits."""
    entries = {family: entry for family, entry in study.headlines(test)[period].items() if entry.result}
    if not entries:
        return None
    fitting = [at for at, entry in enumerate(entries.values()) if entry.fits]
    widget = (place or st.columns(3)[0]).selectbox
    return entries[pick_family(widget, study, "family", list(entries), max(fitting, default=-1))].result


def pick_test(widget: Callable[..., Any], name: str, tests: Sequence[str], default: str | None = None) -> str:
    labels = {test: heading_of(test) for test in tests} | {main_test(): "Efficiency"}
    return pick(widget, "Test", name, tests, default, format_func=labels.get)


def pick_result(study: Study, test: str, left: Any, right: Any) -> Result | None:
    """Return the result of the subperiod and family that the user picks in two columns."""
    periods = [period for period, results in study.reported(test).items() if results]
    return pick_result_in(study, test, pick_period(periods, place=left), right) if periods else None
