"""The command line's options for reading files and making a sample of them."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import click

from exactalpha.cli.streams import say
from exactalpha.data.assembly.joining import align, with_factors
from exactalpha.data.assembly.roles import PRESETS
from exactalpha.data.names import split_names
from exactalpha.data.options import DATE_STYLES, SHARES, UNITS, WEIGHTINGS, Reading
from exactalpha.data.sample import GAPS, Sample
from exactalpha.data.source import Source
from exactalpha.data.tables.table import Table
from exactalpha.data.tables.yields import check_found, idle_lag
from exactalpha.errors import ChoiceError, InputError, Offer, as_factor_flags, as_flag, counted, naming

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
    "id_column": ("NAMES", "Column, or columns, that name the assets of a long table."),
    "return_column": ("NAME", "Column with the returns of a long table."),
    "member": ("NAME", "File to read from a zip that holds several."),
    "timezone": ("ZONE", "Zone in which to read time stamps, such as Asia/Tokyo."),
}
_FOR_ALL_FILES = ("yields", "lag_yields", "non_traded")
_ROLES = (
    "factors",
    "portfolios",
    "risk_free",
    "excess",
    "total_factors",
    "compound",
    "gaps",
    "leave_out",
    "mask_zeros",
    "non_traded",
)


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def names(context: click.Context, option: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else split_names(text)


def one_of(choices: Sequence[str]) -> click.Choice:
    return click.Choice(choices, case_sensitive=False)


def setting(defaults: object, name: str, explanation: str, **more: Any) -> Callable[[Command], Command]:
    """Return the flag for a field of some settings, with their default."""
    default = getattr(defaults, name)
    return click.option(flag(name), default=default, show_default=bool(default), help=explanation, **more)


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


reading_options = stacked(
    *(
        click.option(flag(name), metavar=kind, help=text)
        if isinstance(kind, str)
        else click.option(flag(name), type=one_of(kind), help=text)
        for name, (kind, text) in _FOR_EACH_FILE.items()
    ),
    click.option("--prices", is_flag=True, help="Convert prices to returns."),
    click.option("--log-returns", is_flag=True, help="Convert log returns to simple returns."),
    click.option(
        "--shift", default=0, metavar="N", help="Date every row N periods later; -1 for one earlier."
    ),
    click.option(
        "--yields",
        callback=names,
        metavar="NAMES",
        help='Columns of any file that are annual yields, or "" for none.  [default: by name, such as TB3MS]',
    ),
    click.option("--lag-yields", is_flag=True, help="A yield serves the period after its date."),
    click.option(
        "--industries",
        type=one_of(WEIGHTINGS),
        help="From a CRSP stock file, build 12 industry portfolios and the market, so weighted.",
    ),
    click.option("--shares", type=one_of(SHARES), help="Stocks to keep.  [default: common for industries]"),
    click.option(
        "--exchanges", metavar="NAMES", help="Of NYSE, AMEX, NASDAQ; or all.  [default: NYSE for industries]"
    ),
    click.option("--delisting/--no-delisting", default=True, help="Compound DLRET into RET.  [default: yes]"),
)
compound_option = click.option("--compound", is_flag=True, help="Compound daily or weekly returns to months.")
sample_options = stacked(
    click.argument("returns_file", metavar="RETURNS"),
    click.argument("factor_files", metavar="[FACTORS]...", nargs=-1),
    click.option(
        "--factors",
        callback=names,
        metavar="NAMES",
        help=f"Factor columns, or a preset: {', '.join(PRESETS)}.  [default: all but RF]",
    ),
    click.option("--portfolios", callback=names, metavar="NAMES", help="Portfolio columns.  [default: all]"),
    click.option(
        "--leave-out", callback=names, metavar="NAMES", help="Columns that are not to be portfolios."
    ),
    click.option(
        "--risk-free", metavar="NAME", help="Column to subtract from the portfolios.  [default: RF]"
    ),
    click.option("--excess", is_flag=True, help="The portfolios are excess returns already."),
    click.option(
        "--spread",
        multiple=True,
        metavar="NAME",
        help="A portfolio that is a long-short or excess return. Give it once for each.",
    ),
    click.option(
        "--total-factors",
        callback=names,
        metavar="NAMES",
        help='Factors that are total returns, or "" for none.  [default: by name, such as vwretd]',
    ),
    click.option(
        "--non-traded",
        callback=names,
        metavar="NAMES",
        help="Factors that are not returns. They count for the risk premia alone.",
    ),
    click.option("--gaps", type=one_of(GAPS), help="What a subperiod with missing values drops."),
    click.option("--mask-zeros", is_flag=True, help="Take long runs of zero returns as missing."),
    compound_option,
    reading_options,
    *(
        click.option(
            flag(f"factor_{name}"), multiple=True, metavar="…", help=f"As {flag(name)}, for FACTORS."
        )
        for name in _FOR_EACH_FILE
    ),
    click.option("--factor-prices", is_flag=True, help="As --prices, for FACTORS."),
    click.option("--factor-shift", multiple=True, metavar="N", help="As --shift, for FACTORS."),
    click.option(
        "--factor-log-returns",
        multiple=True,
        type=one_of(("yes", _AUTO)),
        help="As --log-returns, for FACTORS.",
    ),
    click.option("--start", metavar="DATE", help="First date, such as 1961-01."),
    click.option("--end", metavar="DATE", help="Last date, such as 2000-12."),
    click.option("--exclude", default="", metavar="DATES", help="Leave out dates, such as 1987-10."),
    click.option("--exclude-january", is_flag=True, help="Leave out every January."),
)


def spelled(error: InputError) -> str:
    """Return the message, with any offers as flags."""
    if isinstance(error, ChoiceError):
        return error.worded(lambda offer: as_flag(offer.option, offer.value))
    return str(error)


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
    others = _factor_tables(factor_files, readings)
    check_yields(options, [first, *others])
    roles = {name: options[name] for name in _ROLES}
    roles["excess"] = options["excess"] or list(options["spread"]) or False
    models = {}
    for text in options["model"]:
        name, listed = named_model(text)
        if name in models:
            raise InputError(f"Two models are named {name}. Give each a name of its own, as NAME=FACTORS.")
        with naming(f"Model {name}"):
            models[name] = with_factors(first, others, listed, **roles)
    if models and roles["total_factors"]:  # some may be named for the models alone
        factors = roles["factors"] and [*roles["factors"], *(roles["non_traded"] or ())]
        return with_factors(first, others, factors, **roles), models
    return align(first, others, **roles), models


def named_model(text: str) -> tuple[str, list[str]]:
    """Return the name and the factors of [NAME=]FACTORS."""
    name, _, listed = text.partition("=") if "=" in text[1:] else (text, "", text)
    return name, split_names(listed)


def check_yields(options: dict[str, Any], tables: Sequence[Table]) -> None:
    converted = [name for table in tables for name in table.from_yields]
    check_found(options["yields"], converted)
    if options["lag_yields"] and not converted:
        say(idle_lag(flag), err=True)


def _factor_tables(files: Sequence[str], readings: list[Reading]) -> list[Table]:
    sources = [Source(file, "factor") for file in files]
    tables = []
    for position, (source, reading) in enumerate(zip(sources, readings, strict=True)):
        try:
            tables.append(source.table(reading))
        except ChoiceError as error:
            raise InputError(_spelled_for_factors(error, position, len(files))) from None
    if not any(table.from_prices for table in tables):
        return tables
    # --factor-prices is one flag for all the files, and was not meant for those that hold none.
    return [
        table if table.from_prices else source.table(dataclasses.replace(reading, prices=False))
        for table, source, reading in zip(tables, sources, readings, strict=True)
    ]


def _spelled_for_factors(error: ChoiceError, position: int, count: int) -> str:
    """The message, with flags that concern only the factor file at fault."""

    def spell(offer: Offer) -> str:
        if offer.option in _FOR_EACH_FILE:
            return as_factor_flags(offer.option, offer.value, position, count)
        return as_flag(
            offer.option if offer.option in _FOR_ALL_FILES else f"factor_{offer.option}", offer.value
        )

    if any(offer.option == "industries" for offer in error.offers):
        return f"{error.problem} Give a stock file as RETURNS, not among the FACTORS."
    return error.worded(spell)


def _factor_value(name: str, text: str) -> str | int | bool:
    if name == "shift":
        try:
            return int(text)
        except ValueError:
            raise InputError(f"--factor-shift takes a whole number or auto, not {text!r}.") from None
    return True if name == "log_returns" else text


def _factor_readings(count: int, options: dict[str, Any]) -> list[Reading]:
    shared = {name: options[name] for name in _FOR_ALL_FILES} | {"prices": options["factor_prices"]}
    chosen: list[dict[str, Any]] = [dict(shared) for _ in range(count)]
    for name in (*_FOR_EACH_FILE, "shift", "log_returns"):
        given = options[f"factor_{name}"]
        if len(given) not in (0, count, min(count, 1)):
            raise InputError(
                f"{flag(f'factor_{name}')} is given {counted(len(given), 'time')} for "
                f"{counted(count, 'factor file')}. Give it once for all, or once for each."
            )
        for choices, value in zip(chosen, given * count, strict=False):
            if value != _AUTO:
                choices[name] = _factor_value(name, value)
    return [Reading(**choices) for choices in chosen]
