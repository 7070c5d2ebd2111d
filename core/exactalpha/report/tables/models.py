"""Several factor models side by side: a tidy table, one to read, and a chart."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from exactalpha.errors import Caution, InputError
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.result import NO_VERDICT, NOT_COMPUTED, REJECTED
from exactalpha.report.figures.style import BLUE, GREY, SERIES, SYMBOLS, as_text, cutoff_lines, framed, p_axis
from exactalpha.report.tables.by_subperiod import first_result, headlines, labels
from exactalpha.report.tables.verdicts import CLOSE, fits, result_cell, sign_flip_cell, verdict_grid
from exactalpha.report.text import conclusions
from exactalpha.report.text.wording import p_text, period_text, starred
from exactalpha.statistics.regression import coefficients
from exactalpha.study.results import Study

Models = Mapping[str, Study]
COLUMNS = [
    *("start", "end", "nobs", "model", "factors", "grs", "grs_p_value", "mean_absolute_alpha", "sharpe_gain"),
    *("family", "method", "p_value", "cutoff", "verdict", "fits", "grid", "note"),
]


def _rows(models: Models) -> list[dict[str, Any]]:
    """By subperiod and model: what is common to the families, with their entries and any sign-flip test."""
    rows = []
    for name, study in models.items():
        flips = {result.sample: result for result in study.sign_flips}
        for position, (period, entries) in enumerate(headlines(study, "lr").items()):
            row: dict[str, Any] = {"position": position, "period": period, "model": name, "entries": entries}
            row |= dict.fromkeys(("grs", "grs_p_value", "mean_absolute_alpha", "sharpe_gain"), math.nan)
            row["flip"] = flip = flips.get(period)
            if isinstance(first := first_result(entries), EfficiencyResult):
                row |= {"grs": first.grs, "grs_p_value": first.grs_p_value, "sharpe_gain": first.sharpe_gain}
            if first is not None or (flip is not None and not flip.reason):
                alphas = coefficients(period.returns.to_numpy(float), period.factors.to_numpy(float))[0]
                row["mean_absolute_alpha"] = abs(alphas).mean()
            rows.append(row)
    return sorted(rows, key=lambda row: row["position"])


def tidy_models(models: Models) -> pd.DataFrame:
    rows = []
    for row in _rows(models):
        period, flip = row["period"], row["flip"]
        shared = row | {"start": period.start, "end": period.end, "nobs": period.nobs}
        shared["factors"] = "; ".join(period.factors.columns)
        for family, entry in row["entries"].items():
            own = {
                "family": family.name,
                "method": entry.method,
                "grid": family.grid_text(),
                "note": entry.reason,
            }
            if result := entry.result:
                own |= {"p_value": result.p_value, "cutoff": result.cutoff, "fits": fits(result)}
            rows.append(shared | own | {"verdict": result.verdict if result else NOT_COMPUTED})
        for method in ("local", "bounds") if flip else ():
            own = {"family": "symmetric", "method": method, "p_value": getattr(flip, f"{method}_p_value")}
            rows.append(
                shared
                | own
                | {"cutoff": flip.level, "verdict": flip.verdict, "grid": "", "note": flip.reason}
            )
    return pd.DataFrame(rows, columns=COLUMNS).astype({"p_value": float, "cutoff": float, "fits": "boolean"})


def models_table(models: Models, subperiod: int | None = None) -> pd.DataFrame:
    """As text, for one subperiod or all."""
    study = next(iter(models.values()))
    names, rows = labels(study), []

    def figure(value: float, pattern: str) -> str:
        return "–" if math.isnan(value) else format(value, pattern)

    for row in _rows(models):
        if subperiod not in (None, row["position"]):
            continue
        cells = {"Subperiod": period_text(row["period"])} if subperiod is None else {}
        cells |= {"Model": row["model"], "GRS": figure(row["grs"], ".2f")}
        cells["GRS p"] = "–" if math.isnan(row["grs"]) else starred(row["grs_p_value"], study.level)
        for family, entry in row["entries"].items():
            own, cell = entry.result, result_cell(entry)
            marks = CLOSE * cell.is_close + "‡" * (cell.misfits and bool(cell.evidence))
            cells[names[family]] = f"{starred(own.p_value, own.cutoff)} {marks}".strip() if own else "–"
        if row["flip"]:
            cells["Sign flip"] = str(sign_flip_cell(row["flip"]))
        cells["Mean |α| %"] = figure(100 * row["mean_absolute_alpha"], ".3f")
        rows.append(cells | {"Sharpe² gain": figure(row["sharpe_gain"], ".3f")})
    return pd.DataFrame(rows).set_index("Subperiod" if subperiod is None else "Model")


def rejections_table(models: Models) -> pd.DataFrame:
    """In how many of the subperiods with a verdict each model is rejected."""
    rows = {}
    for name, study in models.items():
        columns = pd.DataFrame(
            [{test: cell.verdict for test, cell in row.items()} for row in verdict_grid(study).values()]
        )
        rows[name] = {
            test: f"{(found == REJECTED).sum()} of {(~found.isin([NO_VERDICT, NOT_COMPUTED])).sum()}"
            for test, found in columns.items()
        }
    return pd.DataFrame.from_dict(rows, orient="index").fillna("–").rename_axis("Model")


def models_legend(models: Models) -> str:
    study = next(iter(models.values()))
    cutoff = f" Where a family has unknown parameters the cut-off is {study.level - study.fit_level:.12g}."
    return (
        f"* rejected at the {100 * study.level:g}% level.{cutoff * any(f.varying for f in study.families)} "
        f"‡ These errors do not fit. {CLOSE} Within Monte Carlo error of the cut-off. Alphas are in percent "
        "a period. The gain is what the portfolios add to "
        "the factors' squared Sharpe ratio, for one period and in sample."
    )


def model_notes(models: Models) -> list[str]:
    studies = list(models.values())
    doubts = (
        note
        for own in studies
        for period in own.periods
        for note in period.notes
        if isinstance(note, Caution)
    )
    reasons = [f"{name}: {reason}" for name, own in models.items() for reason in conclusions.reasons(own)[:1]]
    return [*list(dict.fromkeys(doubts))[:6], *reasons]


def models_figure(models: Models, subperiod: int) -> go.Figure:
    study = next(iter(models.values()))
    if subperiod not in range(len(study.periods)):
        raise InputError(
            f"There is no subperiod {subperiod!r}. Give a number from 0 to {len(study.periods) - 1}."
        )
    rows = [row for row in _rows(models) if row["position"] == subperiod]
    figure = make_subplots(
        1, 3, shared_yaxes=True, column_widths=[0.56, 0.22, 0.22], horizontal_spacing=0.035
    )
    series = {"GRS": [row["grs_p_value"] for row in rows]}
    for family, name in labels(study).items():
        series[name] = [own.p_value if (own := row["entries"][family].result) else None for row in rows]
    for method in ("local", "bounds") if rows[0]["flip"] else ():
        series[f"Sign flip, {method}"] = [getattr(row["flip"], f"{method}_p_value") for row in rows]
    axis = p_axis(study.level, study.replications)
    floor, names = 10 ** (axis["range"][0] + 0.1), [as_text(row["model"]) for row in rows]
    for number, (name, values) in enumerate(series.items()):
        known = [(at, value) for at, value in enumerate(values) if not pd.isna(value)]
        figure.add_scatter(
            x=[max(value, floor) for _, value in known],
            y=[at + 0.6 * ((number + 0.5) / len(series) - 0.5) for at, _ in known],
            text=[f"{names[at]}, {name}: {p_text(value)}" for at, value in known],
            hoverinfo="text",
            mode="markers",
            name=name,
            marker={
                "color": SERIES[number % len(SERIES)],
                "symbol": SYMBOLS[number % len(SYMBOLS)],
                "size": 10,
            },
        )
    for cutoff, style in cutoff_lines(study):
        figure.add_scatter(x=[cutoff] * 2, y=[-0.5, len(rows) - 0.5], **style)
    bars = (("mean_absolute_alpha", 100, "Mean |α|, %", BLUE), ("sharpe_gain", 1, "Sharpe² gain", GREY))
    for column, (key, scale, title, colour) in enumerate(bars, 2):
        style = {"marker_color": colour, "width": 0.5, "showlegend": False, "texttemplate": "%{x:.3f}"}
        values = [scale * row[key] for row in rows]
        figure.add_bar(
            x=values, y=list(range(len(rows))), orientation="h", hoverinfo="x", row=1, col=column, **style
        )
        figure.update_xaxes(title=title, rangemode="tozero", row=1, col=column)
    figure.update_xaxes(axis, row=1, col=1)
    figure.update_yaxes(tickvals=list(range(len(rows))), ticktext=names, range=[len(rows) - 0.5, -0.5])
    figure.update_yaxes(automargin=True, zeroline=False, showgrid=False)
    title = f"Each model by itself, {period_text(rows[0]['period'])}"
    return framed(figure, title, 230 + 60 * len(rows)).update_layout(margin={"b": 120})
