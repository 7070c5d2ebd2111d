"""The command line: its entry point, `exactalpha app` and `exactalpha read`."""

import io
import sys
from typing import Any

import click
import pandas as pd

from exactalpha._version import __version__
from exactalpha.cli import route, screening, sorting, startup, studies
from exactalpha.cli.data_options import check_yields, compound_option, reading_options, spelled, stacked
from exactalpha.cli.launcher import launch
from exactalpha.cli.streams import print_csv, say
from exactalpha.data.options import Reading
from exactalpha.data.source import Source
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import InputError, printable
from exactalpha.report.export.csv_files import csv_text


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        startup.finish()
        for stream in (sys.stdout, sys.stderr):  # a Windows pipe would otherwise refuse κ
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
        try:
            return super().invoke(context)
        except InputError as error:
            raise _BadInput(printable(spelled(error))) from None
        except click.ClickException as error:
            error.message = printable(error.message)  # type: ignore[misc]
            raise


_server_options = stacked(
    click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="Port.  [default: 8501]"),
    click.option(
        "--address",
        metavar="HOST",
        help="Interface to listen on. Whoever can reach it can use the app.  [default: 127.0.0.1]",
    ),
    click.option("--headless", is_flag=True, help="Do not open a browser."),
    click.option("--scheduler", metavar="ADDRESS", help="Have the app simulate on this Dask cluster."),
)


@click.group(
    cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]}
)
@_server_options
@click.version_option(__version__, prog_name="exactalpha")
@click.pass_context
def main(
    context: click.Context, port: int | None, address: str | None, headless: bool, scheduler: str | None
) -> None:
    """Exact tests of factor models. Without a command, starts the app."""
    if context.invoked_subcommand is None:
        context.exit(launch(port, address, headless, scheduler))
    if scheduler is not None and context.invoked_subcommand != "app":
        raise InputError("Before a command, --scheduler is for the app. Put it after `test` or `run`.")


@main.command()
@_server_options
@click.pass_context
def app(
    context: click.Context, port: int | None, address: str | None, headless: bool, scheduler: str | None
) -> None:
    """Start the app, reachable from this computer only unless --address says otherwise."""
    before = context.find_root().params
    port, address = port or before["port"], address or before["address"]
    scheduler = before["scheduler"] if scheduler is None else scheduler
    context.exit(launch(port, address, headless or before["headless"], scheduler))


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
        print_csv(csv_text(pd.DataFrame(source.contents(reading))))
        return
    understood = source.table(reading)
    check_yields(options, [understood])
    say(repr(understood), err=True)
    if source.count_tables(reading) > 1:
        for entry in source.contents(reading):
            say(f"{f'Sheet {entry.sheet}, table' if entry.sheet else 'Table'} {entry}", err=True)
    values = understood.values.set_axis(understood.values.index.astype(str))
    heading = "row" if understood.frequency == UNDATED else "date"
    print_csv(csv_text(values.reset_index(names=heading, allow_duplicates=True)))


main.add_command(studies.test)
main.add_command(studies.run)
main.add_command(screening.screen)
main.add_command(sorting.sort)
main.add_command(route.export)
