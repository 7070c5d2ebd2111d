"""P-values through time."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.wording import p_text, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.entries import Entry
from exactalpha.procedures.joint.result import exact_p_value, fits
from exactalpha.report.figures.style import (
    SERIES,
    SYMBOLS,
    cutoff_lines,
    framed,
    lowest_drawn,
    p_axis,
    period_axis,
)
from exactalpha.study.answer.assumptions import alpha_tests
from exactalpha.study.results import Study, first_result


def _series(test: DistributionFreeTest, result: Any) -> dict[str, float | None]:
    """Return a test's p-values under the names that they have in a chart."""
    p_values = test.p_values(result)
    return {
        f"{test.heading}, {method}" if len(p_values) > 1 else test.heading: p
        for method, p in p_values.items()
    }


def by_family_and_test(
    study: Study,
    entries: Mapping[Family, Entry],
    free: Mapping[DistributionFreeTest, Any],
    name: str | None = None,
) -> dict[str, float | None]:
    """Return one subperiod's p-values by series. `entries` are of the main test, or of `name`."""
    p_values = {
        joint_test(name or main_test()).exact_label: exact_p_value(first_result(entries)) if entries else None
    }
    for family, label in study.labels.items():
        result = entries[family].result if entries else None
        p_values[label] = result.p_value if result else None
    for test, result in free.items():
        p_values |= _series(test, result)
    return p_values


def by_series(rows: Sequence[dict[str, float | None]]) -> dict[str, list[float | None]]:
    return {name: [row[name] for row in rows] for name in rows[0]}


def contradicted(study: Study, only: str | None) -> dict[Sample, set[str]]:
    """Return by period the series whose assumptions the data contradict."""
    if only is not None:
        rows = study.headlines(only).items()
        return {
            period: {study.labels[family] for family in row if fits(row[family].result) is False}
            for period, row in rows
        }
    series = {
        test.heading: list(_series(test, results[0])) for test, results in study.distribution_free.items()
    }
    return {
        period: {
            name
            for label, test in tests.items()
            if test.is_contradicted
            for name in series.get(label, [label])
        }
        for period, tests in alpha_tests(study).items()
    }


def timeline_figure(study: Study, only: str | None = None) -> go.Figure:
    """Draw the p-values of zero alphas, or of one joint test, by subperiod. A line breaks at a blank."""
    headlines, periods, count = study.headlines(only), study.windows, len(study.windows)
    free, contradicted_series = {} if only else study.distribution_free, contradicted(study, only)
    series = by_series(
        [
            by_family_and_test(
                study, headlines.get(period, {}), {test: free[test][at] for test in free}, only
            )
            for at, period in enumerate(study.periods)
            if period is not study.whole
        ]
    )
    dotted = {name for test, results in free.items() for name in _series(test, results[0])}
    figure, axis = go.Figure(), p_axis(study.level, study.replications)
    for number, (name, values) in enumerate(series.items()):
        if all(value is None for value in values):
            continue
        symbol = SYMBOLS[number % len(SYMBOLS)]
        symbols = [f"{symbol}-open" if name in contradicted_series[period] else symbol for period in periods]
        figure.add_scatter(
            x=list(range(count)),
            y=[None if value is None else max(value, lowest_drawn(axis)) for value in values],
            text=[
                f"{period_text(period)}<br>{name}: {p_text(value)}"
                for period, value in zip(periods, values, strict=True)
            ],
            hoverinfo="text",
            mode="lines+markers",
            name=name,
            line={
                "color": SERIES[number % len(SERIES)],
                "width": 1.6,
                "dash": "dot" if name in dotted else None,
            },
            marker={"symbol": symbols, "size": 8 if count <= 60 else 4},
        )
    for cutoff, style in cutoff_lines(study, only):
        figure.add_scatter(x=[-0.5, count - 0.5], y=[cutoff] * 2, **style)
    figure.update_yaxes(axis).update_xaxes(period_axis(periods))
    subject = joint_test(only).phrase if only else "zero alphas"
    title = f"P-values of {subject}\nThrough time; hollow where an assumption fails"
    return framed(figure, title).update_layout(margin={"b": 120})
