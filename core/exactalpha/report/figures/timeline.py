"""P-values through time."""

import plotly.graph_objects as go

from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.report.figures.style import SERIES, SYMBOLS, cutoff_lines, framed, p_axis, period_axis
from exactalpha.report.tables.by_subperiod import first_result, headlines, labels
from exactalpha.report.tables.verdicts import fits
from exactalpha.report.text.wording import p_text, period_text
from exactalpha.study.results import Study


def timeline_figure(study: Study) -> go.Figure:
    """The efficiency and sign-flip p-values of each subperiod. A line breaks where there is none."""
    rows = list(headlines(study, "lr").values())
    series: dict[str, list[float | None]] = {
        "GRS": [
            own.grs_p_value if isinstance(own := first_result(row), EfficiencyResult) else None
            for row in rows
        ]
    }
    misfits = {}
    for family, name in labels(study).items():
        misfits[name] = [fits(row[family].result) is False for row in rows]
        series[name] = [own.p_value if (own := row[family].result) else None for row in rows]
    for method in ("local", "bounds"):
        series[f"Sign flip, {method}"] = [getattr(result, f"{method}_p_value") for result in study.sign_flips]
    figure, axis = go.Figure(), p_axis(study.level, study.replications)
    floor, count = 10 ** (axis["range"][0] + 0.1), len(study.periods)
    for number, (name, values) in enumerate(series.items()):
        if any(value is not None for value in values):
            symbol = SYMBOLS[number % len(SYMBOLS)]
            symbols = [symbol + "-open" * misfit for misfit in misfits.get(name, [False] * count)]
            figure.add_scatter(
                x=list(range(count)),
                y=[None if value is None else max(value, floor) for value in values],
                text=[
                    f"{period_text(own)}<br>{name}: {p_text(p)}"
                    for own, p in zip(study.periods, values, strict=True)
                ],
                hoverinfo="text",
                mode="lines+markers",
                name=name,
                line={
                    "color": SERIES[number % len(SERIES)],
                    "width": 1.6,
                    "dash": "dot" if "flip" in name else None,
                },
                marker={"symbol": symbols, "size": 8 if count <= 60 else 4},
            )
    for cutoff, style in cutoff_lines(study):
        figure.add_scatter(x=[-0.5, count - 0.5], y=[cutoff] * 2, **style)
    figure.update_yaxes(axis).update_xaxes(period_axis(study.periods))
    return framed(
        figure, "P-values of zero alphas through time (hollow: these errors do not fit)"
    ).update_layout(margin={"b": 120})
