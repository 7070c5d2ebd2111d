"""The command line: `exactalpha`, `exactalpha read` and `exactalpha run`."""

import contextlib
import io
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd
from rich.progress import Progress

from exactalpha._version import __version__
from exactalpha.cli_data import (
    Command,
    compound_option,
    flag,
    load_sample,
    names,
    reading_options,
    sample_options,
    spelled,
)
from exactalpha.data.options import Reading
from exactalpha.data.source import Source
from exactalpha.data.subperiods import subperiods
from exactalpha.data.tables import UNDATED
from exactalpha.errors import InexactLevelWarning, InputError, listing
from exactalpha.families import FAMILIES, PARAMETERS, Family
from exactalpha.launcher import launch
from exactalpha.procedures.diagnostics import DEFAULT_LAGS
from exactalpha.procedures.result import checked_tests
from exactalpha.report.exports import csv_text, prepare_folder
from exactalpha.report.findings import reasons
from exactalpha.report.terminal import plain_console, print_study
from exactalpha.statistics.catalog import FIRST_STAGE, GROUPS, NORMALITY, TESTS
from exactalpha.study import run_study

_MINUTES_OF_WORK = 300_000_000  # grid points × dates × replications


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):  # a Windows pipe would otherwise refuse κ
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            return super().invoke(context)
        except InputError as error:
            raise _BadInput(spelled(error)) from None


def _server_options(command: Command) -> Command:
    command = click.option("--headless", is_flag=True, help="Do not open a browser.")(command)
    port = click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="Port.  [default: 8501]")
    return port(command)


def _parameter_options(command: Command) -> Command:
    for name, parameter in reversed(PARAMETERS.items()):
        text = f"{parameter.meaning.capitalize()}: a list, or from:to:step.  [default: {parameter.default}]"
        command = click.option(flag(name), name, metavar="GRID", help=text)(command)
    return command


@click.group(
    cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]}
)
@_server_options
@click.version_option(__version__, prog_name="exactalpha")
@click.pass_context
def main(context: click.Context, port: int | None, headless: bool) -> None:
    """Exact tests of factor models. Without a command, starts the app."""
    if context.invoked_subcommand is None:
        context.exit(launch(port, headless))


@main.command()
@_server_options
@click.pass_context
def app(context: click.Context, port: int | None, headless: bool) -> None:
    """Start the app, reachable from this computer only."""
    before = context.find_root().params
    context.exit(launch(port or before["port"], headless or before["headless"]))


@main.command()
@click.argument("file")
@click.option(
    "--list", "only_list", is_flag=True, help="Print the file's tables as CSV, instead of one of them."
)
@reading_options
@compound_option
def read(file: str, only_list: bool, **options: Any) -> None:
    """Print FILE as it is understood: decimal returns as CSV, with notes on standard error."""
    source, reading = Source(file), Reading(**options)
    if only_list:
        click.echo(csv_text(pd.DataFrame(source.contents(reading))), nl=False)
        return
    understood = source.table(reading)
    click.echo(repr(understood), err=True)
    if source.count_tables(reading) > 1:
        for entry in source.contents(reading):
            click.echo(f"{f'Sheet {entry.sheet}, table' if entry.sheet else 'Table'} {entry}", err=True)
    values = understood.values.set_axis(understood.values.index.astype(str))
    heading = "row" if understood.frequency == UNDATED else "date"
    click.echo(csv_text(values.reset_index(names=heading, allow_duplicates=True)), nl=False)


@main.command()
@click.argument("returns_file", metavar="RETURNS")
@click.argument("factor_files", metavar="[FACTORS]...", nargs=-1)
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), metavar="DIR", help="Folder for the CSV files."
)
@sample_options
@click.option("--start", metavar="DATE", help="First date, such as 1961-01.")
@click.option("--end", metavar="DATE", help="Last date, such as 2000-12.")
@click.option(
    "--window", type=int, metavar="MONTHS", help="Cut the range into windows.  [default: one period]"
)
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
    help=f"Of {listing(GROUPS)}, or single tests such as urzua.",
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
@click.option("--no-cache", is_flag=True, help="Neither reuse nor keep simulated p-values.")
def run(returns_file: str, factor_files: Sequence[str], out: Path, no_cache: bool, **options: Any) -> None:
    """Test the portfolios in RETURNS against the factors in the FACTORS files, or in RETURNS itself.

    A --factor-… option applies to every factor file, or is given once for each, with "auto" for the default.
    """

    def chosen(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names}

    families = _families(options["family"], chosen(*PARAMETERS))
    sample = load_sample(returns_file, factor_files, options)
    periods = subperiods(sample, **chosen("start", "end", "window", "exclude", "exclude_january"))
    for note in periods[0].notes:
        click.echo(note, err=True)
    if sample.gaps is None and any(period.has_gaps for period in periods):
        click.echo("There are missing values. To drop them, add --gaps portfolios or --gaps dates.", err=True)
    prepare_folder(out)
    laws = sum(family.count_laws(family.points()) for family in families)
    is_joint = any(TESTS[test].group != NORMALITY for test in checked_tests(options["tests"]))
    if (
        is_joint
        and laws * sum(period.nobs for period in periods) * options["replications"] > _MINUTES_OF_WORK
    ):
        click.echo(
            "Unless cached, this takes minutes. Fewer dates, families or grid points take less.", err=True
        )
    with warnings.catch_warnings(), _progress_bar() as progress:
        warnings.simplefilter("ignore", InexactLevelWarning)  # it is printed among the notes
        settings = chosen(
            "tests", "level", "fit_level", "first_stage", "lags", "replications", "seed", "workers"
        )
        study = run_study(periods, families=families, cache=not no_cache, progress=progress, **settings)
    paths = study.write_csv(out)

    console = plain_console()
    console.print(f"Factors: {listing(sample.factors.columns, 30) or 'none'}.", end=" ")
    console.print(f"{study.replications} replications, seed {study.seed}, level {study.level:g}.\n")
    print_study(study, console)
    console.print(f"Wrote {listing(path.name for path in paths)} to {out}")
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
