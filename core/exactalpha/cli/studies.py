"""The commands that make and write a study: `exactalpha run` and `exactalpha export`."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from rich.progress import Progress

from exactalpha.cli.data_options import Command, flag, load_samples, names, sample_options
from exactalpha.data.names import split_names
from exactalpha.errors import InexactLevelWarning, InputError, listing
from exactalpha.families.registry import FAMILIES, PARAMETERS
from exactalpha.procedures.base.options import DEFAULT_LAGS, FIRST_STAGE
from exactalpha.procedures.base.registry import choices
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.text.caveats import reasons
from exactalpha.report.text.durations import duration_text
from exactalpha.report.text.terminal import plain_console, print_study
from exactalpha.study.forecasting import forecast
from exactalpha.study.results import Study
from exactalpha.study.running import complete
from exactalpha.study.settings import RANGE, ROLLING, WINDOWS, Settings
from exactalpha.study.storage.archive import open_study
from exactalpha.writing import prepare_folder, write_files

_SECONDS_WORTH_A_FORECAST = 30


def _parameter_options(command: Command) -> Command:
    for name, parameter in reversed(PARAMETERS.items()):
        text = f"{parameter.meaning.capitalize()}: a list, or from:to:step.  [default: {parameter.default}]"
        command = click.option(flag(name), name, metavar="GRID", help=text)(command)
    return command


def _exports(context: click.Context, option: click.Parameter, text: str) -> list[str]:
    requested = [name.lower() for name in split_names(text)]
    if unknown := [name for name in requested if name not in (*EXPORTS, "csv", "all")]:
        raise click.BadParameter(f"{listing(unknown)}. Choose from {listing([*EXPORTS, 'all'])}.")
    return [name for name in EXPORTS if name in requested or "all" in requested]


def _output_options(default: str) -> Callable[[Command], Command]:
    out = click.option(
        "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="Folder for the files."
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
@click.argument("returns_file", metavar="RETURNS")
@click.argument("factor_files", metavar="[FACTORS]...", nargs=-1)
@_output_options("")
@sample_options
@click.option("--start", metavar="DATE", help="First date, such as 1961-01.")
@click.option("--end", metavar="DATE", help="Last date, such as 2000-12.")
@click.option(
    "--window", type=int, metavar="MONTHS", help="Cut the range into windows.  [default: one period]"
)
@click.option("--step", type=int, metavar="MONTHS", help="Roll the windows on by so many months.")
@click.option("--exclude", default="", metavar="DATES", help="Leave out dates, such as 1987-10.")
@click.option("--exclude-january", is_flag=True, help="Leave out every January.")
@click.option(
    "--tests",
    callback=names,
    default="efficiency",
    show_default=True,
    metavar="NAMES",
    help=f"Of {listing(choices(), 20)}, or single tests such as urzua.",
)
@click.option(
    "--drop", callback=names, default="", metavar="NAMES", help="Test that these factors' betas are zero."
)
@click.option(
    "--model",
    multiple=True,
    metavar="[NAME=]FACTORS",
    help="A model to compare, as for --factors. Give it once for each: --model CAPM --model Mine=Mkt-RF,HML.",
)
@click.option(
    "--family",
    "families",
    callback=names,
    default=",".join(FAMILIES),
    show_default=True,
    metavar="NAMES",
    help="Error families.",
)
@_parameter_options
@click.option("--replications", default=999, show_default=True, help="Monte Carlo replications.")
@click.option("--seed", default=1, show_default=True, help="Seed of the simulation.")
@click.option("--level", default=0.05, show_default=True, help="Significance level.")
@click.option(
    "--fit-level", type=float, help="Share of the level spent on the confidence set.  [default: half]"
)
@click.option(
    "--first-stage", default=FIRST_STAGE, show_default=True, metavar="NAME", help="Fit test behind that set."
)
@click.option("--lags", default=DEFAULT_LAGS, show_default=True, help="Lags of the diagnostics.")
@click.option("--workers", type=int, help="Threads.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Simulate on the Dask cluster with this scheduler.")
@click.option("--no-cache", is_flag=True, help="Neither reuse nor keep simulated p-values.")
def run(returns_file: str, factor_files: Sequence[str], out: Path, no_cache: bool, **options: Any) -> None:
    """Test the portfolios in RETURNS against the factors in the FACTORS files, or in RETURNS itself.

    A --factor-… option applies to every factor file, or is given once for each, with "auto" for the default.
    """
    settings = _settings(options)
    sample, models = load_samples(returns_file, factor_files, options)
    periods = settings.periods(sample)
    for note in periods[0].notes:
        click.echo(note, err=True)
    if sample.gaps is None and any(period.has_gaps for period in periods):
        click.echo("There are missing values. To drop them, add --gaps portfolios or --gaps dates.", err=True)
    plan = settings.plan(sample, models)
    prepare_folder(out)
    how = {"cache": not no_cache, "workers": options["workers"]}
    with warnings.catch_warnings(), _progress_bar() as progress:
        warnings.simplefilter("ignore", InexactLevelWarning)  # it is printed among the notes
        if options["scheduler"] is None and (seconds := forecast(plan, **how)) > _SECONDS_WORTH_A_FORECAST:
            advice = "Fewer dates, families or grid points take less."
            click.echo(f"This takes {duration_text(seconds)}. {advice}", err=True)
        study = complete(plan, scheduler=options["scheduler"], progress=progress, **how)
    written = _write(study, options["export"], out)

    console = plain_console()
    console.print(f"Factors: {listing(sample.factors.columns, 30) or 'none'}.", end=" ")
    console.print(f"{study.replications} replications, seed {study.seed}, level {study.level:g}.\n")
    print_study(study, console)
    console.print(written)
    for reason in reasons(study):
        click.echo(f"Not computed: {reason}", err=True)


def _settings(options: dict[str, Any]) -> Settings:
    """A flag has the name of the setting that it fills."""
    given = {name: options[name] for name in vars(Settings()) if options.get(name) is not None}
    mode = ROLLING if "step" in given else WINDOWS if "window" in given else RANGE
    grids = {name: options[name] for name in PARAMETERS if options[name] is not None}
    settings = replace(Settings(mode, window=None, grids=grids), **given)
    used = {parameter.name for parameter in settings.free_parameters()}
    if stray := [flag(name) for name in grids if name not in used]:
        raise InputError(
            f"No chosen family uses {listing(stray)}. Add its family to --family, or leave it out."
        )
    for name, grid in grids.items():
        PARAMETERS[name].axis(grid)  # a blank one would otherwise stand for the default
    return settings


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    console = plain_console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Simulating", total=1.0)
        yield lambda share: bar.update(task, completed=share)
