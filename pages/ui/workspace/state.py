"""All that a user's tab keeps. It lives outside the widgets, which forget when the page changes."""

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

from exactalpha import AlphaScreen, InputError, PowerResult, Sample, Sort, Study
from exactalpha.face import views
from exactalpha.face.catalog import OPTION_LABELS, Result, joint_tests
from exactalpha.face.engine import NullDistribution, ScreenSettings, Settings, complete, forecast
from pages.ui.data_input.inputs import Inputs
from pages.ui.workspace import startup
from pages.ui.workspace.choices import initial_settings, plan_for_inputs
from pages.ui.workspace.experiment import Experiment
from pages.ui.workspace.jobs import Job, Runs, scheduler
from pages.ui.workspace.sort_form import SortForm
from pages.ui.workspace.stocks import StockFiles, Stocks


class Discarded(NamedTuple):
    """What the last action threw away, so that it can be undone."""

    notice: str
    fields: dict[str, Any]  # of the workspace, as they were


@dataclass
class Workspace:
    inputs: Inputs = field(default_factory=Inputs)
    settings: Settings = field(default_factory=initial_settings)
    study: Runs[Study] = field(default_factory=Runs)  # its request is the plan
    experiment: Experiment = field(default_factory=Experiment)
    power: Runs[PowerResult] = field(default_factory=Runs)
    screening: ScreenSettings = field(default_factory=ScreenSettings)  # but for what the sidebar has
    screen: Runs[AlphaScreen] = field(default_factory=Runs)
    stock_files: StockFiles = field(default_factory=StockFiles)
    stocks: Runs[Stocks] = field(default_factory=Runs)
    sorting: SortForm = field(default_factory=SortForm)
    sort: Runs[Sort] = field(default_factory=Runs)
    finer: Runs[Result] = field(default_factory=Runs)
    null: Runs[NullDistribution] = field(default_factory=Runs)
    shown: dict[str, Any] = field(default_factory=dict)  # what the result pages show
    discarded: Discarded | None = None
    has_example_range: bool = True  # the dates in the sidebar are the app's, and not the user's
    choices_of_run: dict[str, Any] | None = None  # as `choices` gave them when the study was started
    _plan: tuple[str, Study] | None = None
    _periods: tuple[str, dict[str, list[Sample]]] = field(default_factory=lambda: ("", {}))
    _forecasts: tuple[tuple, dict[str, float]] = field(default_factory=lambda: ((), {}))

    @property
    def signature(self) -> str:
        """Differs whenever the data or a setting does."""
        return repr((self.inputs.signature, self.settings))

    @property
    def experiment_signature(self) -> str:
        return repr((self.experiment, self.signature))

    @property
    def _runs(self) -> tuple[Runs, ...]:
        return self.study, self.screen, self.stocks, self.sort, self.power, self.finer, self.null

    @property
    def has_work(self) -> bool:
        """Whether its user would miss it."""
        has_runs = any(runs.job or runs.ended or runs.result for runs in self._runs)
        return not self.inputs.example or self.discarded is not None or has_runs

    @property
    def is_working(self) -> bool:
        return any(runs.is_working for runs in self._runs)

    @property
    def has_ended_job(self) -> bool:
        """Say whether a job's result waits to be collected."""
        return any(runs.job and not runs.is_working for runs in self._runs)

    @property
    def revision(self) -> object:
        """Differs whenever it may hold more, or less."""
        return (
            self.signature,
            repr(self.inputs.waiting),
            id(self.discarded),
            [runs.revision for runs in self._runs],
        )

    def collect(self) -> None:
        for runs in self._runs:
            runs.collect()

    def pause(self, is_paused: bool) -> None:
        for runs in self._runs:
            if (job := runs.job) is not None:
                job.pause(is_paused)

    def cancel(self) -> None:
        for runs in self._runs:
            runs.cancel()

    @contextlib.contextmanager
    def changing_files(self) -> Iterator[None]:
        """Around any action that may load or drop a file. What it drops can be brought back."""
        before = self.inputs.copy()
        yield
        if self.inputs.loaded == before.loaded:
            return
        if notice := self.inputs.losses_since(before):
            self.discarded = Discarded(notice, {"inputs": before})
        if self.has_example_range:
            self.settings.start = self.settings.end = ""
            self.has_example_range = False
        for runs in self._runs:
            runs.forget_outcome()

    def replace_with(self, notice: str, **fields: Any) -> None:
        """Put other data, settings or results in place of the present ones, which can be brought back."""
        had_work, earlier = self.has_work, {name: getattr(self, name) for name in fields}
        for runs in self._runs:
            if runs in earlier.values():
                runs.cancel()
            runs.forget_outcome()
        vars(self).update(fields)
        self.discarded = Discarded(notice, earlier) if had_work else None
        self.shown.clear()

    def undo(self) -> None:
        if self.discarded is not None:
            self.replace_with("The earlier data are back.", **self.discarded.fields)

    def choices(self) -> dict[str, Any]:
        """Return the data and settings as plain values, whose names are part of a saved study's format."""
        return {
            "inputs": self.inputs.snapshot(),
            "settings": asdict(self.settings),
            "screening": asdict(self.screening),
        }

    def periods(self, **changes: Any) -> list[Sample]:
        """Return the subperiods under the present settings, or with some of them changed."""
        if self._periods[0] != self.signature:
            self._periods = self.signature, {}
        known, name = self._periods[1], repr(changes)
        if name not in known:
            known[name] = replace(self.settings, **changes).periods(self.inputs.sample())
        return known[name]

    def plan(self) -> Study:
        """The study that the data and settings describe, without results."""
        if self._plan is None or self._plan[0] != self.signature:
            self._plan = self.signature, plan_for_inputs(self.settings, self.inputs)
        return self._plan[1]

    def forecast(self, **changes: Any) -> float:
        """The seconds that a run takes, with the present settings or some of them changed."""
        key = self.signature, self.study.ended, startup.is_ready()
        if self._forecasts[0] != key:
            self._forecasts = key, {}
        seconds, name = self._forecasts[1], repr(changes)
        if name not in seconds:
            seconds[name] = forecast(
                plan_for_inputs(replace(self.settings, **changes), self.inputs) if changes else self.plan()
            )
        return seconds[name] + startup.seconds_to_compile()

    def run(self) -> None:
        """Start the plan, in place of any run in progress. The sidebar says why there may be none."""
        with contextlib.suppress(InputError):
            plan, self.choices_of_run = self.plan(), self.choices()
            self.study.start(functools.partial(_carry_out, plan), plan, self.forecast())

    def changes(self, then: Study | None = None) -> list[str]:
        """What is no longer as it was in a plan, by default that of the results."""
        try:
            now, then = self.plan(), then or self.study.request
        except InputError:
            return ["data or settings"]
        has_same_data = [period.fingerprint for period in now.periods] == [
            period.fingerprint for period in then.periods
        ]
        has_same_factors = now.periods[0].factors.columns.equals(then.periods[0].factors.columns)
        same = {
            "data or subperiods" if has_same_factors else "factors": has_same_data,
            "analysis": (now.analysis, now.methods) == (then.analysis, then.methods),
            "error families": now.families == then.families,
            "tests": (now.further_tests, set(now.drop)) == (then.further_tests, set(then.drop)),
            "models to compare": list(now.models) == list(then.models)
            and (now.fingerprint == then.fingerprint or not has_same_data),
            **{label: now.arguments[name] == then.arguments[name] for name, label in OPTION_LABELS.items()},
            "replications": now.replications == then.replications,
            "seed": now.seed == then.seed,
        }
        return [name for name, is_same in same.items() if not is_same]


def _carry_out(plan: Study, job: Job[Study]) -> Study:
    def announce(draft: Study) -> None:
        job.draft = draft
        if joint_tests(plan.tests):  # the first draft comes before anything is simulated
            startup.wait_for_kernels(lambda: job.report(0.0))

    job.first_look = views.first_look(plan, lambda share: job.report(0.0))
    return complete(plan, scheduler=scheduler(), progress=job.report, show=job.show, announce=announce)
