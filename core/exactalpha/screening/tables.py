"""A screen's tidy tables, as its CSV files and its workbook have them."""

import pandas as pd

from exactalpha.screening.result import AlphaScreen

TABLES = ("screen", "luck", "left_out", "sheet")


def tidy_tables(screen: AlphaScreen) -> dict[str, pd.DataFrame]:
    """Return them all, even if some have no rows, so that a folder never keeps one of an earlier screen."""
    fits = pd.DataFrame(columns=["fit"])
    if (sheet := screen.sheet) is not None:
        tests = {
            "lags": sheet.lags,
            "lags_p_value": sheet.lags_p_value,
            "change_p_value": sheet.change_p_value,
        }
        fits = sheet.fits.reset_index(names="fit").assign(**tests)
    tables = (screen.table.reset_index(), screen.luck.copy(), screen.left_out.reset_index(), fits)
    return dict(zip(TABLES, tables, strict=True))


def stamp(screen: AlphaScreen) -> dict[str, object]:
    """Return what a table must carry when it travels alone."""
    return {
        "fingerprint": screen.fingerprint,
        "units": f"decimal {screen.sample.frequency} excess returns",
        **vars(screen.settings),
        "version": screen.version,
    }
