"""The commands that make and write a study: `exactalpha run` and `exactalpha export`."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
from rich.progress import Progress

from exactalpha.cli.data_options import Command, flag, load_samples, names, sample_options
from exactalpha.data.names import split_names
from exactalpha.data.subperiods import subperiods
from exactalpha.errors import InexactLevelWarning, InputError, listing
from exactalpha.families import FAMILIES, PARAMETERS, Family
from exactalpha.procedures.diagnostics import DEFAULT_LAGS
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.text.conclusions import reasons
from exactalpha.report.text.terminal import plain_console, print_study
from exactalpha.report.text.wording import duration_text
from exactalpha.statistics.catalog import FIRST_STAGE, GROUPS, SIGN_FLIP, SPANNING
from exactalpha.study.results import SETTINGS, Study, plan_study
from exactalpha.study.running import complete, forecast
from exactalpha.study.storage.archive import open_study
from exactalpha.writing import prepare_folder, write_files

_SECONDS_WORTH_A_FORECAST = 30


def _parameter_options(command: Command) -> Command:
    for name, parameter in reversed(PARAMETERS.items()):
        text = f"{parameter.meaning.capitalize()}: a list, or from:to:step.  [default: {parameter.default}]"
        command = click.option(flag(name), name, metavar="GRID", help=text)(command)
    return command


def _exports(context: click.Context, option: click.Parameter, text: str) -> list[str]:
    wanted = [name.lower() for name in split_names(text)]
    if unknown := [name for name in wanted if name not in (*EXPORTS, "csv", "all")]:
        raise click.BadParameter(f"{listing(unknown)}. Choose from {listing([*EXPORTS, 'all'])}.")
    return [name for name in EXPORTS if name in wanted or "all" in wanted]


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
@click.option(
    "--exclude", callback=names, default="", metavar="DATES", help="Leave out dates, such as 1987-10."
)
@click.option("--exclude-january", is_flag=True, help="Leave out every January.")
@click.option(
    "--tests",
    callback=names,
    default="efficiency",
    show_default=True,
    metavar="NAMES",
    help=f"Of {listing([*GROUPS, SPANNING, SIGN_FLIP])}, or single tests such as urzua.",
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

    def chosen(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names}

    families = _families(options["family"], chosen(*PARAMETERS))
    sample, models = load_samples(returns_file, factor_files, options)
    periods = subperiods(sample, **chosen("start", "end", "window", "step", "exclude", "exclude_january"))
    for note in periods[0].notes:
        click.echo(note, err=True)
    if sample.gaps is None and any(period.has_gaps for period in periods):
        click.echo("There are missing values. To drop them, add --gaps portfolios or --gaps dates.", err=True)
    plan = plan_study(
        periods, families, options["tests"], drop=options["drop"], models=models or None, **chosen(*SETTINGS)
    )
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


def _families(wanted: Sequence[str], grids: dict[str, str | None]) -> list[Family]:
    if unknown := [name for name in wanted if name.lower() not in FAMILIES]:
        raise InputError(f"There is no family named {listing(unknown)}. Choose from {listing(FAMILIES)}.")
    kinds = [FAMILIES[name.lower()] for name in wanted]
    used = {parameter.name for kind in kinds for parameter in kind.parameters}
    if stray := [flag(name) for name, grid in grids.items() if grid is not None and name not in used]:
        raise InputError(
            f"No chosen family uses {listing(stray)}. Add its family to --family, or leave it out."
        )
    return [kind(*(grids[parameter.name] for parameter in kind.parameters)) for kind in kinds]


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    console = plain_console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Simulating", total=1.0)
        yield lambda share: bar.update(task, completed=share)
