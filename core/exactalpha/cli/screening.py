"""The command `exactalpha screen`."""

import functools
from typing import Any

import click

from exactalpha.cli.data_options import sample_options, setting
from exactalpha.cli.printout import Printout
from exactalpha.cli.route import Run, carry_out, output_options
from exactalpha.cli.streams import say
from exactalpha.data.names import split_names
from exactalpha.data.sample import Sample
from exactalpha.data.subperiods import subperiods
from exactalpha.montecarlo.execution.progress_bars import ProgressBar
from exactalpha.screening.errors import ERRORS
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.running import run_screen
from exactalpha.screening.settings import ScreenSettings
from exactalpha.screening.tables import TABLES

_setting = functools.partial(setting, ScreenSettings())


@click.command()
@sample_options
@_setting("min_dates", "A series with fewer dates is not tested.")
@_setting("factor_lags", "Lags of the factors as further regressors, for stale prices.")
@_setting("errors", f"Standard errors: {', '.join(ERRORS)}.", metavar="NAME")
@_setting("break_date", "Of one series, compare the alpha before and from this date.", metavar="DATE")
@_setting("level", "Significance level and false discovery rate.")
@_setting("replications", "Replications of the luck test; 0 for none.")
@_setting("seed", "Seed of the luck test.")
@click.option("--details", is_flag=True, help="Also print the percentiles against luck, and more series.")
@output_options("", is_required=False)
def screen(details: bool, **options: Any) -> None:
    """Luck or skill? Which funds or strategies in RETURNS have an alpha, each on its own dates.

    A single series gets a sheet of its own. The factors are in the FACTORS files, or in RETURNS itself.
    """
    settings = ScreenSettings(**{name: options[name] for name in vars(ScreenSettings())})
    settings.errors = settings.errors.lower().replace("-", "_")
    settings.check()
    if options["gaps"]:
        say("--gaps has no effect here: each series is tested on its own dates.", err=True)

    def prepare(sample: Sample, models: dict[str, Sample], printout: Printout) -> Run:
        dates = {name: options[name] for name in ("start", "end", "exclude_january")}
        [period] = subperiods(sample, exclude=split_names(options["exclude"]), **dates)

        def run() -> AlphaScreen:
            with ProgressBar() as bar:
                return run_screen(period, settings, bar)

        return run

    carry_out(prepare, TABLES, options | {"model": ()}, details)
