"""The parts of the Surfaces page: the two surfaces, the null distribution at a point, and a finer grid."""

import functools
import math
from dataclasses import dataclass, replace

import streamlit as st

from exactalpha import InputError
from exactalpha.face import views
from exactalpha.face.catalog import Design, Point, Result, show
from exactalpha.face.engine import explore, grid_forecast
from pages.ui.results.parts import stale
from pages.ui.results.pickers import pick
from pages.ui.widgets import status
from pages.ui.widgets.basic import bound, plain
from pages.ui.widgets.charts import chart
from pages.ui.workspace.jobs import scheduler
from pages.ui.workspace.tab import workspace

_MOUSE = {"Click a point": "zoom", "Drag over a region": "select"}
_REGION, _WHOLE_GRID = "The region that fits", "The full grid"
_NEIGHBOURS = 2  # on each side of the reported point, in the first region
_SECONDS_TO_WAIT = 1.5  # for a null distribution, before a progress bar is shown instead


@dataclass
class Focus:
    """What is chosen on one result's surface."""

    result: Result
    point: dict[str, float]
    region: dict[str, float]  # by "NAME from" and "NAME to"
    steps: int = 12

    @classmethod
    def on(cls, result: Result) -> "Focus":
        shown = workspace().shown
        if "focus" not in shown or shown["focus"].result is not result:
            best = result.surface.iloc[result.surface["fit_p_value"].fillna(0).argmax()]
            point = result.sup_at or {name: float(best[name]) for name in result.family.names}
            region: dict[str, float] = {}
            for parameter in result.family.varying:
                values = [value for value in _values(result, parameter.name) if math.isfinite(value)]
                at = values.index(min(point[parameter.name], values[-1]))
                near = values[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS + 1]
                region |= {f"{parameter.name} from": near[0], f"{parameter.name} to": near[-1]}
            shown["focus"] = cls(result, dict(point), region)
        return shown["focus"]

    @property
    def chosen(self) -> Point:
        return tuple(self.point[name] for name in self.result.family.names)

    def key(self, name: str) -> str:
        return f"focus-{name}-{id(self.result)}"

    def take(self, rows: list[int]) -> None:
        """One point of the surface becomes the chosen point, and several the region."""
        picked = self.result.surface.iloc[sorted(set(rows))]
        if len(picked) == 1:
            self.point = {name: float(picked[name].iloc[0]) for name in self.point}
        for parameter in self.result.family.varying if len(picked) > 1 else ():
            values = [value for value in picked[parameter.name] if math.isfinite(value)]
            if len(set(values)) > 1:
                self.region |= {f"{parameter.name} from": min(values), f"{parameter.name} to": max(values)}


def _values(result: Result, name: str) -> list[float]:
    return sorted(set(result.surface[name].tolist()))


def surfaces(focus: Focus) -> None:
    switch = functools.partial(pick, st.segmented_control, required=True, label_visibility="collapsed")
    with st.container(horizontal=True):
        extent = views.fitting_region(focus.result) and switch("Show", "extent", [_REGION, _WHOLE_GRID])
        mouse = focus.result.family.varying and switch("With the mouse", "mouse", list(_MOUSE))
    key = focus.key(f"surfaces-{mouse}-{extent}")

    def selected() -> None:
        points = st.session_state[key]["selection"]["points"]
        focus.take([point["customdata"] for point in points if isinstance(point.get("customdata"), int)])

    figure = views.paired_figure(focus.result, focus.chosen, whole_grid=extent == _WHOLE_GRID)
    figure.update_layout(dragmode=_MOUSE.get(mouse or "", "zoom"))
    chart(figure, "Fit and test p-values", key=key, on_select=selected, selection_mode=("points", "box"))


def null_distribution(focus: Focus) -> None:
    result, runs = focus.result, workspace().null
    for column, parameter in zip(st.columns(3), result.family.varying, strict=False):
        options: dict = {
            "options": _values(result, parameter.name),
            "format_func": show,
            "key": focus.key(parameter.name),
        }
        bound(column.selectbox, parameter.label, focus.point, parameter.name, **options)
    request, point = (result, focus.chosen), focus.chosen
    if workspace().shown.get("null") != request:
        workspace().shown["null"] = request
        runs.start(lambda job: explore.null_distribution(result, point, job.report), request)
        if runs.job is not None:
            runs.job.wait(_SECONDS_TO_WAIT)
        runs.collect()
    status.show(runs, "null", "Cancelled. Choose another point to try again.")
    with st.container():
        if runs.result is not None and runs.request == request:
            chart(views.null_figure(runs.result), "Simulated null distribution")


def finer_grid(focus: Focus) -> None:
    result, runs = focus.result, workspace().finer
    columns = iter(st.columns(5, vertical_alignment="bottom"))
    for parameter in result.family.varying:
        for end in ("from", "to"):
            name = f"{parameter.name} {end}"
            options: dict = {
                "key": focus.key(name),
                "format": "%g",
                "step": 1.0 if math.isinf(parameter.upper) else 0.02,
            }
            bound(next(columns).number_input, f"{parameter.symbol} {end}", focus.region, name, **options)
    explanation = "Into how many equal steps each range is cut."
    bound(
        next(columns).number_input,
        "Steps",
        focus,
        "steps",
        key=focus.key("steps"),
        min_value=1,
        max_value=200,
        help=explanation,
    )
    pressed = st.button("Simulate the finer grid", icon=":material/zoom_in:", disabled=bool(runs.job))
    region = {
        p.name: (focus.region[f"{p.name} from"], focus.region[f"{p.name} to"]) for p in result.family.varying
    }
    request = result, region, focus.steps
    with st.container():
        try:
            family = explore.finer_family(result, region, focus.steps)
        except InputError as error:
            if pressed:
                st.error(plain(error.problem))
        else:
            design, behind = Design.of(result.sample), explore.options_behind(result)
            seconds = grid_forecast(
                family, [result.test], design, replace(behind, methods=(result.method,)), result.replications
            )
            st.caption(f"{family.size:,} points. {status.forecast_text(seconds)}")
            if pressed:
                runs.start(
                    lambda job: explore.on_grid(result, family, job.report, scheduler()), request, seconds
                )
                st.rerun()
    status.show(runs, "finer")
    with st.container():
        if runs.result is not None and runs.request[0] is result and runs.job is None:
            stale(runs.request != request, "This grid is for an earlier range or number of steps.")
            st.markdown(plain(views.finer_sentence(result, runs.result)))
            chart(views.paired_figure(runs.result), "P-values on the finer grid")
