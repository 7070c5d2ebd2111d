"""What a screen found, in words."""

import pandas as pd

from exactalpha.errors import counted, listing
from exactalpha.procedures.alphas import beta_columns
from exactalpha.procedures.base.docstrings import REFERENCES
from exactalpha.procedures.base.wording import evidence, percent
from exactalpha.report.text.numbers import interval_text, signed, time_unit, with_unit, yearly
from exactalpha.screening.errors import COSINE, ERRORS
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.sheet import AFTER, BEFORE, LAGGED, PLAIN, Sheet

_MOST_NAMED = 5


def named(screen: AlphaScreen) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the series that are named for a positive and for a negative alpha, the surest first."""
    table = screen.table.sort_values("p_value", kind="stable")
    table = table[table["q_value"] <= screen.settings.level]
    return table[table["alpha"] > 0], table[table["alpha"] < 0]


def model(screen: AlphaScreen) -> str:
    lags = screen.settings.factor_lags
    factors = listing(screen.sample.factors.columns, 12)
    return (factors or "no factor") + (f", with {counted(lags, 'lag')}" if lags and factors else "")


def _have(count: int) -> str:
    return {0: "none has", 1: "one has"}.get(count, f"{count:,} have")


def discoveries(screen: AlphaScreen) -> str:
    table, level = screen.table, screen.settings.level
    positive, negative = map(len, named(screen))
    found, stricter = "none has an alpha", ""
    if positive or negative:
        found = f"{_have(positive)} a positive alpha and {_have(negative)} a negative one"
        by_holm = int((table["holm_p_value"] <= level).sum())
        left = f"{by_holm:,}" if by_holm else "none"
        stricter = f" Holm's adjustment, which guards against even one false discovery, leaves {left}."
    one_by_one, by_chance = int((table["p_value"] <= level).sum()), level * len(table)
    return (
        f"Of {len(table):,} series tested, {found}, at a false discovery rate of {percent(level)}.{stricter} "
        f"Tested one by one, {_have(one_by_one)} p ≤ {level:g}, where chance alone would give about "
        f"{by_chance:,.{0 if by_chance >= 10 else 1}f}."
    )


def luck(screen: AlphaScreen) -> str:
    if screen.luck.empty:
        return ""
    scores, p_values = screen.table["score"], screen.luck.set_index("percentile")["p_value"]
    sentences = []
    for which, beyond, name, p_value in (
        ("best", "more than luck", scores.idxmax(), p_values[100]),
        ("worst", "worse than bad luck", scores.idxmin(), p_values[0]),
    ):
        alpha = with_unit(screen.table["alpha"][name], screen.sample, "+")
        verdict = f"is {beyond}" if p_value <= screen.settings.level else "could be luck"
        sentences.append(f"The {which} record, {name} ({alpha}), {verdict} ({evidence(p_value)}).")
    return " ".join(sentences)


def zero_share(screen: AlphaScreen) -> str:
    if screen.zero_share == 1:
        return "All the series may have no alpha, or one too small to see."
    return (
        f"At most about {screen.zero_share:.0%} of the series have no alpha. That is an upper bound, since "
        "alphas too small to see count as zero."
    )


def surest(screen: AlphaScreen) -> list[str]:
    sentences = []
    for kind, table in zip(("Positive", "Negative"), named(screen), strict=True):
        alphas = table["alpha"][:_MOST_NAMED].items()
        names = [f"{name} ({yearly(alpha, screen.sample, '+')}%)" for name, alpha in alphas]
        if names:
            sentences.append(
                f"{kind}, the surest first: {listing([*names, *table.index[_MOST_NAMED:]], _MOST_NAMED)}."
            )
    return sentences


def left_out(screen: AlphaScreen) -> list[str]:
    reasons = screen.left_out
    return [f"{listing(names.index, 3)}: {reason}." for reason, names in reasons.groupby(reasons, sort=False)]


def among_the_others(screen: AlphaScreen, name: str) -> str:
    """Say what the search among all series leaves of one series' own p-value."""
    q_value = screen.table["q_value"][name]
    outcome = "is named" if q_value <= screen.settings.level else "is not named"
    return (
        f"Allowing for the search among {len(screen.table):,} series, it {outcome} "
        f"({evidence(q_value, symbol='q')}). The figures below are of this series by itself."
    )


def _interval(screen: AlphaScreen, row: pd.Series) -> str:
    return f"{percent(1 - screen.settings.level)} interval {interval_text(row, screen.sample)}"


def alpha_of_one(screen: AlphaScreen) -> str:
    row, sample = screen.table.iloc[0], screen.sample
    estimate = with_unit(row["alpha"], sample)
    detail = f"{_interval(screen, row)}; {evidence(row['p_value'])}"
    if row["p_value"] <= screen.settings.level:
        sign = "positive" if row["alpha"] > 0 else "negative"
        return (
            f"{row.name} has a {sign} alpha of {estimate} ({detail}). That holds only if it was not picked "
            "for its record."
        )
    return (
        f"The alpha of {row.name} is {estimate}, which could be luck ({detail}). That is not to say that it "
        f"is zero: the record rules out only alphas below {yearly(row['low'], sample)}% and above "
        f"{with_unit(row['high'], sample)}."
    )


def betas(row: pd.Series) -> str:
    factors = beta_columns(row.index)
    return listing((f"{signed(row[name])} on {factor}" for name, factor in factors.items()), 12)


def exposures(screen: AlphaScreen) -> str:
    row = screen.table.iloc[0]
    risk = (
        f"The tracking error is {100 * row['tracking_error']:.1f}% {time_unit(screen.sample)}, and the "
        f"information ratio {signed(row['information_ratio'])}."
    )
    if not betas(row):
        return risk
    return f"Its beta is {betas(row)}, which explains {row['r_squared']:.0%} of its variance. {risk}"


def is_stale(screen: AlphaScreen, sheet: Sheet) -> bool:
    return sheet.lags_p_value is not None and sheet.lags_p_value <= screen.settings.level


def stale_prices(screen: AlphaScreen, sheet: Sheet) -> str:
    if sheet.lags_p_value is None or not {PLAIN, LAGGED} <= set(sheet.fits.index):
        return "Not checked: that needs factors, and more dates."
    plain, lagged = sheet.fits.loc[PLAIN], sheet.fits.loc[LAGGED]
    alphas = (
        f"With {counted(sheet.lags, 'lag')} of the factors the alpha is "
        f"{with_unit(lagged['alpha'], screen.sample)} "
        f"({_interval(screen, lagged)}), against {yearly(plain['alpha'], screen.sample)}% without"
    )
    if is_stale(screen, sheet):
        return (
            f"Prices look stale: the factors of the date before matter ({evidence(sheet.lags_p_value)}). "
            f"{alphas}, and the beta {betas(lagged)}."
        )
    return (
        f"The factors of the date before are not shown to matter ({evidence(sheet.lags_p_value)}). {alphas}."
    )


def change(screen: AlphaScreen, sheet: Sheet) -> str:
    if sheet.change_p_value is None:
        return "Not checked: the halves are too short."
    before, after = sheet.fits.loc[BEFORE], sheet.fits.loc[AFTER]
    differs = "is more than chance" if sheet.change_p_value <= screen.settings.level else "could be chance"
    return (
        f"The alpha was {with_unit(before['alpha'], screen.sample)} up to "
        f"{before['end']}, and {yearly(after['alpha'], screen.sample)}% from {after['start']}. The "
        f"difference {differs} ({evidence(sheet.change_p_value)})."
    )


def methods(screen: AlphaScreen) -> tuple[str, list[str]]:
    """Return a paragraph that can go into a paper, and its references."""
    settings, errors = screen.settings, ERRORS[screen.settings.errors]
    keys = [errors.reference, *(["stale"] if settings.factor_lags or screen.sheet else [])]
    sentences = [
        f"We regress the excess returns of each series on a constant and {model(screen)}, on its own dates, "
        f"and test the alpha with {errors.label} standard errors. Series with fewer than "
        f"{settings.min_dates} dates are left out."
    ]
    if screen.sheet is not None:
        keys.append(COSINE.reference)
        sentences.append(
            "With cosine standard errors, we test whether the first lags of the factors matter, and whether "
            "the alpha differs between two parts of the history, each with its own betas."
        )
    else:
        keys += ["discoveries", "holm"]
        sentences.append(
            f"We name series at a false discovery rate of {percent(settings.level)} (Benjamini and Hochberg, "
            "1995), and bound the share of zero alphas as Storey (2002) does, with a threshold of one half."
        )
    if len(screen.luck):
        keys += [COSINE.reference, "luck"]
        sentences.append(
            "As Fama and French (2010) do, we compare the percentiles of the t-statistics with what luck "
            f"gives. Unlike them we keep each series' dates: each of {settings.replications:,} replications "
            "multiplies all residuals of a date by one random sign, and refits. The cosine t-statistics are "
            "put on the normal scale."
        )
    return " ".join(sentences), [REFERENCES[key] for key in dict.fromkeys(filter(None, keys))]
