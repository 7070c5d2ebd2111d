"""The command `exactalpha sort`."""

import functools
from typing import Any

import click

from exactalpha.cli.data_options import flag, named_model, names, one_of, setting, stacked
from exactalpha.cli.printout import Printout
from exactalpha.cli.route import Run, deliver, output_options
from exactalpha.data.loading import factor_tables
from exactalpha.data.options import DATE_STYLES, SHARES, UNITS, WEIGHTINGS
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.progress_bars import ProgressBar
from exactalpha.sorting.reading import read_for
from exactalpha.sorting.recipe import BREAKPOINTS, REBALANCINGS, Recipe, cuts_of
from exactalpha.sorting.result import TABLES, Sort
from exactalpha.sorting.running import run_sort
from exactalpha.sorting.signals import BUILT_IN

_COLUMNS = ("id", "date", "return", "cap", "price", "exchange")
_OF_THE_PANEL = [
    *(f"{role}_column" for role in _COLUMNS),
    *("signal_file", "accounting", "units", "dates", "shares", "exchanges", "delisting"),
]


_choice = functools.partial(setting, Recipe())


_column_options = stacked(
    *(
        click.option(
            flag(f"{role}_column"), metavar="NAME", help=f"Column of the {role}, if its name is unusual."
        )
        for role in _COLUMNS
    )
)


@click.command()
@click.argument("panel_file", metavar="PANEL")
@click.argument("factor_files", metavar="[FACTORS]...", nargs=-1)
@click.option(
    "--by",
    required=True,
    callback=names,
    metavar="SIGNALS",
    help=f"A column, or {', '.join(BUILT_IN)}. Two make a two-way sort.",
)
@click.option("--signal-file", metavar="FILE", help="A second file with an id, a date and the signal.")
@click.option(
    "--accounting/--no-accounting",
    default=None,
    help="Its values are known six months after their date.  [default: if that is datadate]",
)
@click.option(
    "--portfolios",
    multiple=True,
    metavar="N",
    help="How many, or percentiles such as 30,70; once for each signal.  [default: 10, or 5 each]",
)
@_choice("breakpoints", "[default: nyse, if the file tells]", type=one_of(BREAKPOINTS))
@_choice("weights", "[default: value, if the file can]", type=one_of(WEIGHTINGS))
@_choice("rebalancing", "How often the members are chosen.", type=one_of(REBALANCINGS))
@_choice("month", "At whose end annual portfolios are formed.")
@_choice("lag", "Further months by which the signal is lagged.")
@_choice("holding", "Months for which each month's portfolios are held.")
@_choice("min_price", "Leave out stocks below this price.")
@_choice("min_size", "Leave out stocks below this NYSE size percentile.")
@_choice("dependent", "Sort on the second signal within the first.", is_flag=True)
@_choice("start", "First month of returns.", metavar="DATE")
@_choice("end", "Last month of returns.", metavar="DATE")
@click.option(
    "--model",
    "--factors",
    "models",
    multiple=True,
    metavar="[NAME=]FACTORS",
    help="A model of the table; once for each.  [default: the usual ones]",
)
@click.option("--forks", is_flag=True, help="Repeat the sort over the usual choices.")
@click.option("--seed", default=1, show_default=True, help="Seed of the verdicts' simulation.")
@_column_options
@click.option("--units", type=one_of(UNITS), help="Of the returns.  [default: inferred]")
@click.option("--dates", type=one_of(tuple(DATE_STYLES)), help="How ambiguous dates are written.")
@click.option("--shares", type=one_of(SHARES), help="Stocks to keep.  [default: common]")
@click.option(
    "--exchanges",
    callback=names,
    metavar="NAMES",
    help="Of NYSE, AMEX, NASDAQ; or all.  [default: those three]",
)
@click.option("--delisting/--no-delisting", default=True, help="Compound DLRET into RET.  [default: yes]")
@output_options("", is_required=False)
def sort(panel_file: str, factor_files: tuple[str, ...], **options: Any) -> None:
    """Sort the stocks in PANEL on a signal. With FACTORS, give the table of alphas that papers print."""
    cuts = options["portfolios"]
    if len(cuts) > len(options["by"]):
        raise InputError("Give --portfolios once, or once for each signal. Percentiles are written as 30,70.")
    options["portfolios"] = cuts_of(cuts if len(cuts) > 1 else next(iter(cuts), None), len(options["by"]))
    recipe = Recipe(**{name: options[name] for name in vars(Recipe())})
    recipe.check()

    def prepare(printout: Printout) -> Run:
        factors, models = factor_tables(list(factor_files)), dict(map(named_model, options["models"]))

        def run() -> Sort:
            with ProgressBar("Reading") as bar:
                panel = read_for(
                    recipe.by, panel_file, progress=bar, **{name: options[name] for name in _OF_THE_PANEL}
                )
            printout.notes = [panel.describe(), *panel.notes]
            with ProgressBar("Sorting and testing") as bar:
                return run_sort(panel, recipe, factors, models, options["forks"], options["seed"], bar)

        return run

    files = [panel_file, *factor_files, *filter(None, [options["signal_file"]])]
    deliver(prepare, files, TABLES, options, details=True)
