"""The commands that make and write a study: `exactalpha test`, `run` and `export`."""

import functools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from exactalpha.cli.data_options import Command, flag, load_samples
from exactalpha.cli.outputs import Outputs, is_same_file
from exactalpha.cli.screen import Screen
from exactalpha.cli.streams import say
from exactalpha.cli.study_options import settings_from, study_options
from exactalpha.data.names import split_names
from exactalpha.errors import InexactLevelWarning, InputError, listing
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.progress_bars import ProgressBar
from exactalpha.report.export.formats import EXPORTS, table_files
from exactalpha.statistics.blends import pays_off
from exactalpha.study.analyses import EVALUATION, PAPERS, Analysis
from exactalpha.study.forecasting import duration_text, forecast
from exactalpha.study.planning import idle_in
from exactalpha.study.results import Study
from exactalpha.study.running import complete
from exactalpha.study.storage.archive import open_study
from exactalpha.study.warming import SECONDS_TO_COMPILE, SECONDS_TO_COMPILE_ALL, is_compiled, measure_pace

_SECONDS_WORTH_A_FORECAST = 10


def _exports(context: click.Context, option: click.Parameter, text: str) -> list[str]:
    requested = [name.lower() for name in split_names(text)]
    if unknown := [name for name in requested if name not in (*EXPORTS, "csv", "all")]:
        raise click.BadParameter(f"{listing(unknown)}. Choose from {listing([*EXPORTS, 'all'])}.")
    return [name for name in EXPORTS if name in requested or "all" in requested]


def _output_options(default: str, is_required: bool = True) -> Callable[[Command], Command]:
    out = click.option(
        "--out",
        required=is_required,
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="Folder for the files.",
    )
    export = click.option(
        "--export",
        callback=_exports,
        default=default,
        show_default=bool(default),
        metavar="NAMES",
        help=f"What to write besides the CSV files: of {listing(EXPORTS)}, or all.",
    )
    return lambda command: out(export(command))


@click.command()
@click.argument("study_file", metavar="STUDY")
@_output_options("html,xlsx,latex")
def export(study_file: str, out: Path, export: list[str]) -> None:
    """Write the CSV files and reports of a saved STUDY, without simulating."""
    study = open_study(study_file)
    if "study" in export and is_same_file(out / EXPORTS["study"].file, study_file):
        export.remove("study")  # the file may also hold the app's data and choices
    tables = table_files(study.definition, study.experiment is not None)
    outputs = Outputs(out, [EXPORTS[name] for name in export], [study_file], tables)
    outputs.protect_inputs()
    outputs.write(study)


@click.command()
@study_options(PAPERS)
@_output_options("")
def run(**options: Any) -> None:
    """Run the tests that you name on the portfolios in RETURNS, by the procedure of the papers.

    The factors are in the FACTORS files, or in RETURNS itself. A --factor-… option applies to every factor
    file, or is given once for each, with "auto" for the default.
    """
    _carry_out(PAPERS, options, details=True)


@click.command()
@study_options(EVALUATION)
@click.option("--details", is_flag=True, help="Also print every test, the checks and the table of alphas.")
@_output_options("", is_required=False)
def test(details: bool, **options: Any) -> None:
    """Does the factor model leave alphas in RETURNS? One verdict, how large they are, and how firm.

    The factors are in the FACTORS files, or in RETURNS itself. A --factor-… option applies to every factor
    file, or is given once for each, with "auto" for the default.
    """
    if options["export"] and options["out"] is None:
        raise InputError("--export needs a folder for the files. Add --out DIR.")
    _carry_out(EVALUATION, options, details)


def _carry_out(analysis: Analysis, options: dict[str, Any], details: bool) -> None:
    settings, outputs = settings_from(analysis, options), None
    if options["out"] is not None:
        reports, inputs = (
            [EXPORTS[name] for name in options["export"]],
            [options["returns_file"], *options["factor_files"]],
        )
        outputs = Outputs(options["out"], reports, inputs, table_files(analysis))
        outputs.protect_inputs()
    sample, models = load_samples(options["returns_file"], options["factor_files"], options)
    periods = settings.periods(sample)
    if sample.gaps is None and any(period.has_gaps for period in periods):
        say("There are missing values. To drop them, add --gaps portfolios or --gaps dates.", err=True)
    screen = Screen(details, periods[0].notes)
    try:
        plan = settings.plan(sample, models)
        for idle in idle_in(plan):
            say(idle.worded(flag), err=True)
        if outputs is not None:
            outputs.prepare()
        study = _complete(plan, options, screen)
    except InputError:
        screen.say_how_read(with_warnings=True)
        raise
    try:
        screen.finish(study)
    finally:  # a closed pipe must not cost the files
        if outputs is not None:
            outputs.write(study)


def _complete(plan: Study, options: dict[str, Any], screen: Screen) -> Study:
    how = {"cache": not options["no_cache"], "workers": options["workers"]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InexactLevelWarning)  # it is printed among the notes
        if options["scheduler"] is None:
            _announce(plan, how)
        with ProgressBar() as bar:
            announce = functools.partial(screen.show_draft, bar=bar)
            return complete(plan, scheduler=options["scheduler"], progress=bar, announce=announce, **how)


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
