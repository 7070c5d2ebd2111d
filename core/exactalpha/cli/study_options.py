"""The command line's options for a study, and the settings that they fill."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from exactalpha.cli.data_options import Command, flag, names, sample_options, stacked
from exactalpha.errors import InputError, listing
from exactalpha.families.registry import PARAMETERS
from exactalpha.montecarlo.methods import METHODS, RECOMMENDED
from exactalpha.procedures.base.registry import choices
from exactalpha.study.analyses import Analysis
from exactalpha.study.settings import RANGE, ROLLING, WINDOWS, Settings


def _parameter_options(command: Command) -> Command:
    for name, parameter in reversed(PARAMETERS.items()):
        text = f"{parameter.meaning.capitalize()}: a list, or from:to:step.  [default: {parameter.default}]"
        command = click.option(flag(name), name, metavar="GRID", help=text)(command)
    return command


def study_options(analysis: Analysis) -> Callable[[Command], Command]:
    """Return the options with the defaults of an analysis."""
    usual = Settings().for_analysis(analysis)

    def option(name: str, explanation: str, setting: str = "", **more: Any) -> Callable[[Command], Command]:
        setting = setting or name
        default = getattr(usual, setting)
        if isinstance(default, list):
            default, more = ",".join(default), {"callback": names, "metavar": "NAMES", **more}
        return click.option(
            flag(name), setting, default=default, show_default=bool(default), help=explanation, **more
        )

    which = "Further tests, of" if analysis.own_tests else "Of"
    options = [
        sample_options,
        click.option(
            "--window", type=int, metavar="MONTHS", help="Cut the range into windows.  [default: one period]"
        ),
        click.option("--step", type=int, metavar="MONTHS", help="Roll the windows on by so many months."),
        option("tests", f"{which} {listing(choices(), 20)}, or single tests such as shape."),
        option("drop", "Test that these factors' betas are zero."),
        click.option(
            "--model",
            multiple=True,
            metavar="[NAME=]FACTORS",
            help="A model to compare, as for --factors. Give it once for each: "
            "--model CAPM --model Mine=Mkt-RF,HML.",
        ),
        option("family", "Error families.", "families"),
        _parameter_options,
        option(
            "method",
            f"For a grid: of {listing([*METHODS, RECOMMENDED])}.  [default: {analysis.methods_text}]",
            "methods",
        ),
        option("replications", "Monte Carlo replications."),
        option("seed", "Seed of the simulation."),
        option("level", "Significance level."),
        option("fit_level", "Share of the level that csmmc spends on its set.  [default: half]", type=float),
        option("first_stage", "Fit test behind the confidence set.", metavar="NAME"),
        option("lags", "Lags of the diagnostics."),
        option("newey_west_lags", "Lags of Newey-West errors.  [default: 4(T/100)^(2/9)]", type=int),
        click.option("--workers", type=int, help="Threads.  [default: one for each core]"),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Simulate on the Dask cluster with this scheduler."
        ),
        click.option("--no-cache", is_flag=True, help="Neither reuse nor keep simulated p-values."),
    ]
    return stacked(*options)


def settings_from(analysis: Analysis, options: dict[str, Any]) -> Settings:
    """A flag has the name of the setting that it fills."""
    given = {name: options[name] for name in vars(Settings()) if options.get(name) is not None}
    mode = ROLLING if "step" in given else WINDOWS if "window" in given else RANGE
    grids = {name: options[name] for name in PARAMETERS if options[name] is not None}
    settings = replace(Settings(mode, window=None, grids=grids, analysis=analysis.name), **given)
    used = {parameter.name for parameter in settings.free_parameters()}
    if stray := [flag(name) for name in grids if name not in used]:
        raise InputError(
            f"No chosen family uses {listing(stray)}. Add its family to --family, or leave it out."
        )
    for name, grid in grids.items():
        PARAMETERS[name].axis(grid)  # a blank one would otherwise stand for the default
    return settings
