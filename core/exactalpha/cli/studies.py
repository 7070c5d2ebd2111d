"""The commands that make a study: `exactalpha test` and `run`."""

import functools
from typing import Any

import click

from exactalpha.cli.data_options import flag
from exactalpha.cli.printout import Printout
from exactalpha.cli.route import Run, carry_out, output_options
from exactalpha.cli.streams import say
from exactalpha.cli.study_options import settings_from, study_options
from exactalpha.data.sample import Sample
from exactalpha.montecarlo.execution.progress_bars import ProgressBar
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import wide_test
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.statistics.blends import pays_off
from exactalpha.study.analyses import EVALUATION, PAPERS, Analysis
from exactalpha.study.forecasting import duration_text, forecast
from exactalpha.study.planning import idle_in
from exactalpha.study.results import Study
from exactalpha.study.running import complete
from exactalpha.study.tables.tidy import table_names
from exactalpha.study.warming import SECONDS_TO_COMPILE, SECONDS_TO_COMPILE_ALL, is_compiled, measure_pace

_SECONDS_WORTH_A_FORECAST = 10


@click.command()
@study_options(PAPERS)
@output_options("")
def run(**options: Any) -> None:
    """Run the tests that you name on the portfolios in RETURNS, by the procedure of the papers.

    The factors are in the FACTORS files, or in RETURNS itself. A --factor-… option applies to every factor
    file, or is given once for each, with "auto" for the default.
    """
    _carry_out(PAPERS, options, details=True)


@click.command()
@study_options(EVALUATION)
@click.option("--details", is_flag=True, help="Also print every test, the checks and the table of alphas.")
@output_options("", is_required=False)
def test(details: bool, **options: Any) -> None:
    """Does the factor model leave alphas in RETURNS? One verdict, how large they are, and how firm.

    The factors are in the FACTORS files, or in RETURNS itself. A --factor-… option applies to every factor
    file, or is given once for each, with "auto" for the default.
    """
    _carry_out(EVALUATION, options, details)


def _carry_out(analysis: Analysis, options: dict[str, Any], details: bool) -> None:
    settings = settings_from(analysis, options)

    def prepare(sample: Sample, models: dict[str, Sample], printout: Printout) -> Run:
        printout.notes = settings.periods(sample)[0].notes
        return functools.partial(_complete, settings.plan(sample, models), options, printout)

    carry_out(prepare, table_names(analysis), options, details)


def _complete(plan: Study, options: dict[str, Any], printout: Printout) -> Study:
    how = {"cache": not options["no_cache"], "workers": options["workers"]}
    for idle in idle_in(plan):
        say(idle.worded(flag), err=True)
    has_gaps = options["gaps"] is None and any(period.has_gaps for period in plan.periods)
    if has_gaps:
        say("There are missing values. If these are funds, use `exactalpha screen`.", err=True)
    if options["scheduler"] is None:
        _announce(plan, how)
    with ProgressBar() as bar:
        announce = functools.partial(printout.show_draft, bar=bar)
        study = complete(plan, scheduler=options["scheduler"], progress=bar, announce=announce, **how)
    # A run that tests nothing ends in an error, which names these flags itself.
    if has_gaps:
        say("To test the periods with missing values, add --gaps portfolios or --gaps dates.", err=True)
    if any(map(is_too_wide, plan.periods)) and not any(test.allows_wide for test in plan.distribution_free):
        say(f"For more portfolios than dates, add {wide_test().name} to --tests.", err=True)
    return study


def _announce(plan: Study, how: dict[str, Any]) -> None:
    """Say how long a long run takes."""
    seconds, must_compile = forecast(plan, **how), bool(joint_tests(plan.tests)) and not is_compiled()
    if must_compile:
        seconds += SECONDS_TO_COMPILE_ALL if plan.quick_checks and _is_long(plan) else SECONDS_TO_COMPILE
    elif seconds > _SECONDS_WORTH_A_FORECAST:
        measure_pace()
        seconds = forecast(plan, **how)
    if seconds > _SECONDS_WORTH_A_FORECAST:
        advice = (
            "That includes compiling, which happens once."
            if must_compile
            else "Fewer dates, families or grid points take less."
        )
        say(f"This takes {duration_text(seconds)}. {advice}", err=True)


def _is_long(plan: Study) -> bool:
    return any(pays_off(*period.returns.shape) for period in plan.periods)
