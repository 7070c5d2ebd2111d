"""Luck or skill? Test the alpha of each series on its own dates, and allow for the search among them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.errors import ChoiceError, InputError, Offer, cautions_in, counted, listing
from exactalpha.montecarlo.execution.pool import single_threaded_blas
from exactalpha.montecarlo.execution.progress import Progress, no_progress
from exactalpha.procedures.base.checks import check_any_data, checked_sample
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import exactness_notes
from exactalpha.screening import adjustments
from exactalpha.screening.errors import COSINE
from exactalpha.screening.estimates import estimates, histories, series_of
from exactalpha.screening.luck import luck_table
from exactalpha.screening.result import AlphaScreen
from exactalpha.screening.settings import FEWEST_DATES, ScreenSettings
from exactalpha.screening.sheet import make_sheet
from exactalpha.screening.signs import warning_signs
from exactalpha.statistics.pricing.time_series import holm


@documented
def screen_alphas(
    sample: Sample,
    *,
    min_dates: int = 36,
    factor_lags: int = 0,
    errors: str = COSINE.name,
    break_date: object = None,
    level: float = 0.05,
    replications: int = 999,
    seed: int = 1,
    progress: Progress | None = None,
) -> AlphaScreen:
    """Say which of some funds or strategies have an alpha, or whether a single one has.

    Each series is regressed on its own dates, so histories may differ and have holes. The p-values are
    approximate. A single series is also checked for stale prices and for a change in its alpha.

    Args:
        {arguments: sample}
        min_dates: A series with fewer dates is listed in `left_out`, and not tested.
        factor_lags: How many lags of the factors are further regressors, as stale prices call for. A beta is
            then the sum over its lags. They come from the factor file's earlier dates, where it has them.
        errors: The standard errors: "cosine", or "newey_west" or "ols", which reject too many zero alphas
            when returns are serially correlated. The luck test always uses the cosine t.
        break_date: For a single series, the first date of the later part, such as "2009-01", if its alpha is
            to be compared before and after it. By default the halves are compared.
        level: The significance level of each test, and the false discovery rate.
        replications: How many random patterns of signs the luck test tries. With 0 it is not made.
        {arguments: seed, progress}

    Returns:
        An `AlphaScreen`, which prints as the answer. Its `table` has a row for each series, its `luck`
        compares their percentiles with what luck gives, and its `zero_share` bounds the share of zero alphas.

    Raises:
        InputError: If an option is out of range, or no series can be tested.

    Example:
        >>> import exactalpha as ea
        >>> screen = ea.screen_alphas(ea.load_example("funds"))
        >>> len(screen.table), len(screen.left_out)
        (140, 10)

    References:
        {references: cosine, discoveries, holm, luck, stale}
    """
    settings = ScreenSettings(
        min_dates=min_dates,
        factor_lags=factor_lags,
        errors=str(errors).lower().replace("-", "_"),
        break_date="" if break_date is None else str(break_date),
        level=level,
        replications=replications,
        seed=seed,
    )
    return run_screen(checked_sample(sample), settings, progress)


def run_screen(sample: Sample, settings: ScreenSettings, progress: Progress | None = None) -> AlphaScreen:
    settings.check()
    settings = ScreenSettings(
        *(np.asarray(value).item() for value in vars(settings).values())
    )  # a plain copy
    check_any_data(sample)
    report, names = progress or no_progress, series_of(sample).columns
    if settings.break_date and len(names) > 1:
        raise InputError(f"A break date is for one series, and there are {len(names):,}. Choose one of them.")
    report(0.0)
    data = histories(sample, settings.factor_lags)
    table, left_out = estimates(sample, data, names, settings)
    if table.empty:
        raise _nothing_to_test(left_out, int(data.is_usable.sum(axis=1).max()), settings.min_dates)

    p_values, after_interval = table["p_value"].to_numpy(), table.columns.get_loc("high") + 1
    table.insert(after_interval, "holm_p_value", holm(p_values))
    table.insert(after_interval + 1, "q_value", adjustments.benjamini_hochberg(p_values))
    table.insert(after_interval + 2, "by_q_value", adjustments.benjamini_yekutieli(p_values))
    with single_threaded_blas():  # the products are small, and threads that wait for each other lose time
        luck = luck_table(data, table["score"].to_numpy(), settings, report)

    has_returns = np.isfinite(data.returns)
    last_date = np.flatnonzero(has_returns.any(axis=1))[-1]
    ends = pd.Series(has_returns.any(axis=0) & ~has_returns[last_date])
    notes = cautions_in(sample.notes)
    notes += warning_signs(table, ends, settings.factor_lags)
    report(1.0)
    return AlphaScreen(
        sample=sample,
        settings=settings,
        table=table,
        left_out=left_out,
        luck=luck,
        sheet=make_sheet(sample, settings) if len(names) == 1 else None,
        notes=(*notes, *(exactness_notes([settings.level], settings.replications) if len(luck) else ())),
        factor_history=sample.factor_history,
    )


def sheet_of(screen: AlphaScreen, name: str, break_date: str = "") -> AlphaScreen:
    """Return the screen of one of a screen's series by itself."""
    sample = screen.data
    alone = replace(sample, returns=series_of(sample)[[name]], spreads=None, review=None)
    return run_screen(alone, replace(screen.settings, break_date=break_date))


class _TooShort(ChoiceError):
    call = "screen_alphas"


def _nothing_to_test(left_out: pd.Series, most_dates: int, min_dates: int) -> InputError:
    reasons = (f"{listing(names.index, 3)} ({reason})" for reason, names in left_out.groupby(left_out))
    problem = (
        f"No series can be tested: {'; '.join(reasons)}. The longest has {counted(most_dates, 'date')} with "
        "every factor."
    )
    if not FEWEST_DATES <= most_dates < min_dates:
        return InputError(f"{problem} Choose other series, dates or factors.")
    offer = Offer("allow shorter histories", "min_dates", most_dates)
    return _TooShort(f"{problem} Widen the range, or lower the fewest dates that a series needs.", offer)
