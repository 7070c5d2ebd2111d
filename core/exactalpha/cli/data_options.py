"""The command line's options for reading files and making a sample of them."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import click

from exactalpha.data.assembly.joining import align, with_factors
from exactalpha.data.assembly.roles import PRESETS
from exactalpha.data.names import split_names
from exactalpha.data.options import DATE_STYLES, SHARES, UNITS, WEIGHTINGS, Reading
from exactalpha.data.sample import GAPS, Sample
from exactalpha.data.source import Source
from exactalpha.errors import ChoiceError, InputError, Offer, counted, naming

Command = Callable[..., Any]

_AUTO = "auto"
# The options that every file has: a placeholder or the choices, and the help.
_FOR_EACH_FILE: dict[str, tuple[str | Sequence[str], str]] = {
    "sheet": ("WHICH", "Sheet of a workbook, by name or number."),
    "table": ("WHICH", "Table, by number or words of its title.  [default: the first of returns]"),
    "units": (UNITS, "[default: inferred]"),
    "dates": (tuple(DATE_STYLES), "How ambiguous dates are written, or none to use the data by row."),
    "encoding": ("NAME", "Code page of a text file, such as cp1250."),
    "date_column": ("NAME", "Column of dates."),
    "id_column": ("NAME", "Column that names the assets of a long table."),
    "return_column": ("NAME", "Column with the returns of a long table."),
}
_ROLES = ("factors", "portfolios", "risk_free", "excess", "total_factors", "compound", "gaps")


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def names(context: click.Context, option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else split_names(text)


def _choice(choices: Sequence[str]) -> click.Choice:
    return click.Choice(choices, case_sensitive=False)


def _stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


reading_options = _stacked(
    *(
        click.option(flag(name), metavar=kind, help=text)
        if isinstance(kind, str)
        else click.option(flag(name), type=_choice(kind), help=text)
        for name, (kind, text) in _FOR_EACH_FILE.items()
    ),
    click.option("--prices", is_flag=True, help="Convert prices to returns."),
    click.option(
        "--industries",
        type=_choice(WEIGHTINGS),
        help="From a CRSP stock file, build 12 industry portfolios and the market, so weighted.",
    ),
    click.option("--shares", type=_choice(SHARES), help="Stocks to keep.  [default: common for industries]"),
    click.option(
        "--exchanges", metavar="NAMES", help="Of NYSE, AMEX, NASDAQ; or all.  [default: NYSE for industries]"
    ),
    click.option("--delisting/--no-delisting", default=True, help="Compound DLRET into RET.  [default: yes]"),
)
compound_option = click.option("--compound", is_flag=True, help="Compound daily or weekly returns to months.")
sample_options = _stacked(
    click.option(
        "--factors",
        callback=names,
        metavar="NAMES",
        help=f"Factor columns, or a preset: {', '.join(PRESETS)}.  [default: all but RF]",
    ),
    click.option("--portfolios", callback=names, metavar="NAMES", help="Portfolio columns.  [default: all]"),
    click.option(
        "--risk-free", metavar="NAME", help="Column to subtract from the portfolios.  [default: RF]"
    ),
    click.option("--excess", is_flag=True, help="The portfolios are excess returns already."),
    click.option(
        "--total-factors",
        callback=names,
        metavar="NAMES",
        help='Factors that are total returns, or "" for none.  [default: by name, such as vwretd]',
    ),
    click.option("--gaps", type=_choice(GAPS), help="What a subperiod with missing values drops."),
    compound_option,
    reading_options,
    *(
        click.option(
            flag(f"factor_{name}"), multiple=True, metavar="…", help=f"As {flag(name)}, for FACTORS."
        )
        for name in _FOR_EACH_FILE
    ),
    click.option("--factor-prices", is_flag=True, help="As --prices, for FACTORS."),
)


def spelled(error: InputError, prefix: str = "") -> str:
    """The message, with any offers as flags."""

    def spell(offer: Offer) -> str:
        return flag(prefix + offer.option) + ("" if offer.value is True else f" {offer.value}")

    return error.worded(spell) if isinstance(error, ChoiceError) else str(error)


def load_samples(
    returns_file: str, factor_files: Sequence[str], options: dict[str, Any]
) -> tuple[Sample, dict[str, Sample]]:
    """The sample to test, and that of each model to compare."""
    # The join does the compounding, since it knows which columns are excess returns.
    choices = {
        field.name: options[field.name] for field in dataclasses.fields(Reading) if field.name != "compound"
    }
    readings = _factor_readings(len(factor_files), options)
    first = Source(returns_file).table(Reading(**choices))
    try:
        others = [Source(file).table(reading) for file, reading in zip(factor_files, readings, strict=True)]
    except ChoiceError as error:
        raise InputError(spelled(error, "factor_")) from None
    roles = {name: options[name] for name in _ROLES}
    models = {}
    for text in options["model"]:
        name, _, factors = text.partition("=") if "=" in text[1:] else (text, "", text)
        if name in models:
            raise InputError(f"Two models are named {name}. Give each a name of its own, as NAME=FACTORS.")
        with naming(f"Model {name}"):
            models[name] = with_factors(first, others, split_names(factors), **roles)
    if models and roles["total_factors"]:  # some may be named for the models alone
        return with_factors(first, others, roles["factors"], **roles), models
    return align(first, others, **roles), models


def _factor_readings(count: int, options: dict[str, Any]) -> list[Reading]:
    chosen: list[dict[str, Any]] = [{"prices": options["factor_prices"]} for _ in range(count)]
    for name in _FOR_EACH_FILE:
        given = options[f"factor_{name}"]
        if len(given) not in (0, count, min(count, 1)):
            raise InputError(
                f"{flag(f'factor_{name}')} is given {counted(len(given), 'time')} for "
                f"{counted(count, 'factor file')}. Give it once for all, or once for each."
            )
        for choices, value in zip(chosen, given * count, strict=False):
            choices[name] = None if value == _AUTO else value
    return [Reading(**choices) for choices in chosen]
