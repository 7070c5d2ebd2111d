"""P-values through time."""

from typing import Any

import plotly.graph_objects as go

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.base.wording import p_text, period_text
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.result import exact_p_value
from exactalpha.report.figures.style import (
    SERIES,
    SYMBOLS,
    cutoff_lines,
    framed,
    lowest_drawn,
    p_axis,
    period_axis,
)
from exactalpha.report.tables.assumptions import alpha_tests
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.study.results import Study, first_result


def _series(test: DistributionFreeTest, result: Any) -> dict[str, float | None]:
    """Return a test's p-values under the names that they have in a chart."""
    p_values = test.p_values(result)
    return {
        f"{test.heading}, {method}" if len(p_values) > 1 else test.heading: p
        for method, p in p_values.items()
    }


def p_value_series(study: Study, only: str | None = None) -> dict[Sample, dict[str, float | None]]:
    """Return by period and label the p-values of every test of the alphas, or of one joint test."""
    headlines, exact = study.headlines(only), joint_writeup(only or main_test()).exact_label
    series: dict[Sample, dict[str, float | None]] = {}
    for period in study.periods:
        entries = headlines.get(period, {})
        series[period] = {exact: exact_p_value(first_result(entries))} | dict.fromkeys(study.labels.values())
        series[period] |= {study.labels[family]: entry.p_value for family, entry in entries.items()}
        if only is None:
            for test, result in study.distribution_free_in(period).items():
                series[period] |= _series(test, result)
    return series


def tested_by(only: str | None) -> str:
    return joint_test(only).phrase if only else "zero alphas"


def contradicted(study: Study, only: str | None) -> dict[Sample, set[str]]:
    """Return by period the series whose assumptions the data contradict."""
    if only is not None:
        rows = study.headlines(only).items()
        return {
            period: {study.labels[family] for family in row if row[family].fits is False}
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
    periods, count = study.windows, len(study.windows)
    series, contradicted_series = p_value_series(study, only), contradicted(study, only)
    dotted = {name for test, results in study.distribution_free.items() for name in _series(test, results[0])}
    figure, axis = go.Figure(), p_axis(study.level, study.replications)
    for number, name in enumerate(series[periods[0]]):
        values = [series[period][name] for period in periods]
        if all(value is None for value in values):
            continue
        symbol = SYMBOLS[number % len(SYMBOLS)]
        symbols = [f"{symbol}-open" if name in contradicted_series[period] else symbol for period in periods]
        figure.add_scatter(
            x=list(range(count)),
            y=[None if value is None else max(value, lowest_drawn(axis)) for value in values],
            text=[f"{period_text(period)}<br>{name}: {p_text(series[period][name])}" for period in periods],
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

    title = f"P-values of {tested_by(only)}\nThrough time; hollow where an assumption fails"
    return framed(figure, title, bottom=120)
