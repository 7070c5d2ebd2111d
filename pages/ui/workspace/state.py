"""All that a user's tab keeps. It lives outside the widgets, which forget when the page changes."""

import contextlib
import functools
from dataclasses import dataclass, field, replace
from typing import Any

from exactalpha import InputError, PowerResult, Study
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.procedures.joint.explore import NullDistribution
from exactalpha.procedures.joint.result import Result
from exactalpha.study.first_look import first_look
from exactalpha.study.forecasting import forecast
from exactalpha.study.running import complete
from exactalpha.study.settings import Settings
from pages.ui.data_input.inputs import Inputs
from pages.ui.workspace import startup
from pages.ui.workspace.choices import initial_settings, plan_for_inputs
from pages.ui.workspace.experiment import Experiment
from pages.ui.workspace.jobs import Job, Runs, scheduler


@dataclass
class Workspace:
    inputs: Inputs = field(default_factory=Inputs)
    settings: Settings = field(default_factory=initial_settings)
    study: Runs[Study] = field(default_factory=Runs)  # its request is the plan
    experiment: Experiment = field(default_factory=Experiment)
    power: Runs[PowerResult] = field(default_factory=Runs)
    finer: Runs[Result] = field(default_factory=Runs)
    null: Runs[NullDistribution] = field(default_factory=Runs)
    shown: dict[str, Any] = field(default_factory=dict)  # what the result pages show
    _plan: tuple[str, Study] | None = None
    _forecasts: tuple[tuple, dict[str, float]] = field(default_factory=lambda: ((), {}))

    @property
    def signature(self) -> str:
        """Differs whenever the data or a setting does."""
        return repr((self.inputs.signature, self.settings))

    @property
    def _runs(self) -> tuple[Runs, ...]:
        return self.study, self.power, self.finer, self.null

    @property
    def has_work(self) -> bool:
        """Whether its user would miss it."""
        return not self.inputs.example or any(runs.job or runs.ended or runs.result for runs in self._runs)

    @property
    def is_working(self) -> bool:
        return any(runs.is_working for runs in self._runs)

    @property
    def revision(self) -> object:
        """Differs whenever it may hold more, or less."""
        return self.signature, repr(self.inputs.waiting), [runs.revision for runs in self._runs]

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
            plan = self.plan()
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
            "levels": (now.level, now.fit_level) == (then.level, then.fit_level),
            "first-stage test": now.first_stage == then.first_stage,
            "lags": now.lags == then.lags,
            "Newey-West lags": now.newey_west_lags == then.newey_west_lags,
            "replications": now.replications == then.replications,
            "seed": now.seed == then.seed,
        }
        return [name for name, is_same in same.items() if not is_same]


def _carry_out(plan: Study, job: Job[Study]) -> Study:
    def announce(draft: Study) -> None:
        job.draft = draft
        if joint_tests(plan.tests):  # the first draft comes before anything is simulated
            startup.wait_for_kernels(lambda: job.report(0.0))

    job.first_look = first_look(plan, lambda share: job.report(0.0))
    return complete(plan, scheduler=scheduler(), progress=job.report, show=job.show, announce=announce)
