"""A screen's tables, to read."""

import pandas as pd

from exactalpha.procedures.alphas import beta_columns
from exactalpha.procedures.base.wording import capitalized, p_text, percent
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text.numbers import signed, starred, time_unit, yearly, yearly_scale
from exactalpha.screening.errors import ERRORS
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.sheet import Sheet


def _cells(screen: AlphaScreen, table: pd.DataFrame) -> pd.DataFrame:
    a_year = table[["alpha", "low", "high"]].map(yearly, sample=screen.sample)

    return pd.DataFrame(
        {
            "From": table["start"],
            "To": table["end"],
            "Alpha %": a_year["alpha"],
            "Interval": a_year["low"] + " to " + a_year["high"],
            "t": table["t"].map(signed),
            "p": table["p_value"].map(p_text),
        }
    )


def _units(screen: AlphaScreen) -> str:
    return (
        f"Alphas in percent {time_unit(screen.sample)}, with {percent(1 - screen.settings.level)} intervals "
        f"by {ERRORS[screen.settings.errors].label} standard errors."
    )


def series_exhibit(screen: AlphaScreen, at_each_end: int) -> Exhibit:
    """Return the series in the order of their scores: all, or so many of the best and of the worst."""
    table, level = screen.table.sort_values("score", ascending=False), screen.settings.level
    is_cut = len(table) > 2 * at_each_end
    if is_cut:
        table = pd.concat([table[:at_each_end], table[-at_each_end:]])
    cells = _cells(screen, table).rename_axis("Series")
    cells["q"] = [starred(value, level) for value in table["q_value"]]
    cells["Holm p"] = [starred(value, level) for value in table["holm_p_value"]]
    legend = (
        f"{_units(screen)} q is the false discovery rate at which a series is named; * at most "
        f"{percent(level)}."
    )
    if is_cut:
        title = f"The {at_each_end} best and worst of {len(screen.table):,} series"
        return Exhibit(title, cells, f"{legend} The CSV files and the workbook have all.")
    return Exhibit("The series, the best first", cells, legend)


def luck_exhibit(screen: AlphaScreen) -> Exhibit:
    luck = screen.luck
    cells = {
        "Percentile": luck["percentile"].map("{:g}".format).replace({"0": "Worst", "100": "Best"}),
        "Observed": luck["observed"].map(signed),
        "By luck": luck["expected"].map(signed),
        "% below": (100 * luck["share_below"]).map("{:.1f}".format),
        "p": [starred(value, screen.settings.level) for value in luck["p_value"]],
    }
    legend = (
        "Percentiles of the scores, which are the cosine t-statistics on the normal scale: as observed, and "
        f"on average in {screen.settings.replications:,} replications without any alpha. % below is the "
        "share of those that fall under the observed one. p is of so low a score below the median, and of so "
        "high a one from the median up."
    )
    return Exhibit("The scores against luck", pd.DataFrame(cells).set_index("Percentile"), legend)


def fits_exhibit(screen: AlphaScreen, sheet: Sheet) -> Exhibit:
    fits = sheet.fits if len(sheet.fits) else screen.table
    cells = _cells(screen, fits).rename(capitalized).rename_axis("Fit")
    for name, factor in beta_columns(fits).items():
        cells[f"β {factor}"] = fits[name].map(signed).to_numpy()
    legend = f"{_units(screen)} With lags, a beta is their sum. The two parts always have cosine errors."
    return Exhibit("The alpha in each fit", cells, legend)


def sortable_table(screen: AlphaScreen) -> pd.DataFrame:
    """Return every series as numbers, the best first, under headings with their units."""
    table, unit = screen.table.sort_values("score", ascending=False), time_unit(screen.sample)
    scale = yearly_scale(screen.sample)
    columns = {
        f"Alpha, % {unit}": scale * table["alpha"],
        "Low": scale * table["low"],
        "High": scale * table["high"],
        "t": table["t"],
        "p": table["p_value"],
        "q": table["q_value"],
        "Holm p": table["holm_p_value"],
        "Cautious q": table["by_q_value"],
        "From": table["start"],
        "To": table["end"],
        "Dates": table["nobs"],
        **{f"β {factor}": table[name] for name, factor in beta_columns(table).items()},
        "R²": table["r_squared"],
        f"Tracking error, % {unit}": 100 * table["tracking_error"],
        "Information ratio": table["information_ratio"],
    }
    return pd.DataFrame(columns).rename_axis("Series")
