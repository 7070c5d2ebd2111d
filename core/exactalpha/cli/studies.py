"""The commands that make and write a study: `exactalpha test`, `run` and `export`."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
from rich.progress import Progress

from exactalpha.cli.data_options import Command, load_samples
from exactalpha.cli.study_options import settings_from, study_options
from exactalpha.data.names import split_names
from exactalpha.errors import Caution, InexactLevelWarning, InputError, listing
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.text.caveats import reasons
from exactalpha.report.text.console import plain_console
from exactalpha.report.text.durations import duration_text
from exactalpha.report.text.terminal import print_study
from exactalpha.statistics.blends import pays_off
from exactalpha.study.forecasting import forecast
from exactalpha.study.results import EVALUATION, PAPERS, Study
from exactalpha.study.running import complete
from exactalpha.study.settings import Settings
from exactalpha.study.storage.archive import open_study
from exactalpha.study.warming import SECONDS_TO_COMPILE, SECONDS_TO_COMPILE_ALL, is_compiled, measure_pace
from exactalpha.writing import prepare_folder, write_files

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


def _write(study: Study, exports: Sequence[str], out: Path) -> str:
    """Write the files, and say so."""
    kinds = [EXPORTS[name] for name in exports]
    paths = write_files(csv_files(study) | {kind.file: kind.make(study) for kind in kinds}, out)
    private = [kind.file for kind in kinds if kind.has_returns]
    warning = f"\nThe returns themselves are in {listing(private)}: mind their licence." if private else ""
    return f"Wrote {listing((path.name for path in paths), 20)} to {out}{warning}"


@click.command()
@click.argument("study_file", metavar="STUDY")
@_output_options("html,xlsx,latex")
def export(study_file: str, out: Path, export: list[str]) -> None:
    """Write the CSV files and reports of a saved STUDY, without simulating."""
    study = open_study(study_file)
    if "study" in export and (out / EXPORTS["study"].file).resolve() == Path(study_file).resolve():
        export.remove("study")  # the file may also hold the app's data and choices
    click.echo(_write(study, export, out))


@click.command()
@study_options(Settings())
@_output_options("")
def run(**options: Any) -> None:
    """Run the tests that you name on the portfolios in RETURNS, by the procedure of the papers.

    The factors are in the FACTORS files, or in RETURNS itself. A --factor-… option applies to every factor
    file, or is given once for each, with "auto" for the default.
    """
    _carry_out(PAPERS, options)


@click.command()
@study_options(Settings().for_analysis(EVALUATION))
@_output_options("", is_required=False)
def test(**options: Any) -> None:
    """Does the factor model leave alphas in RETURNS? The recommended analysis, with its checks.

    The factors are in the FACTORS files, or in RETURNS itself. A --factor-… option applies to every factor
    file, or is given once for each, with "auto" for the default.
    """
    if options["export"] and options["out"] is None:
        raise InputError("--export needs a folder for the files. Add --out DIR.")
    _carry_out(EVALUATION, options)


def _carry_out(analysis: str, options: dict[str, Any]) -> None:
    settings, out = settings_from(analysis, options), options["out"]
    sample, models = load_samples(options["returns_file"], options["factor_files"], options)
    periods = settings.periods(sample)
    for note in periods[0].notes:
        if analysis == PAPERS or not isinstance(note, Caution):  # which stands above the verdict
            click.echo(note, err=True)
    if sample.gaps is None and any(period.has_gaps for period in periods):
        click.echo("There are missing values. To drop them, add --gaps portfolios or --gaps dates.", err=True)
    plan = settings.plan(sample, models)
    if out is not None:
        prepare_folder(out)
    how = {"cache": not options["no_cache"], "workers": options["workers"]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InexactLevelWarning)  # it is printed among the notes
        if options["scheduler"] is None:
            _announce(plan, how)
        with _progress_bar() as progress:
            study = complete(plan, scheduler=options["scheduler"], progress=progress, **how)
    console = plain_console()
    print_study(study, console)
    for reason in reasons(study):
        click.echo(f"Not computed: {reason}", err=True)
    if out is not None:
        console.print(_write(study, options["export"], out))


def _announce(plan: Study, how: dict[str, Any]) -> None:
    """Say how long a long run takes."""
    seconds, must_compile = forecast(plan, **how), bool(joint_tests(plan.tests)) and not is_compiled()
    if must_compile:
        seconds += SECONDS_TO_COMPILE_ALL if plan.is_evaluation and _is_long(plan) else SECONDS_TO_COMPILE
    elif seconds > _SECONDS_WORTH_A_FORECAST:
        measure_pace()
        seconds = forecast(plan, **how)
    if seconds > _SECONDS_WORTH_A_FORECAST:
        advice = (
            "That includes compiling, which happens once."
            if must_compile
            else "Fewer dates, families or grid points take less."
        )
        click.echo(f"This takes {duration_text(seconds)}. {advice}", err=True)


def _is_long(plan: Study) -> bool:
    return any(pays_off(*period.returns.shape) for period in plan.periods)


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    console = plain_console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Simulating", total=1.0)
        yield lambda share: bar.update(task, completed=share)
