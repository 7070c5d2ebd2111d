"""Four portfolios that obey the CAPM in 2003-07, to be written in other layouts and with faults."""

import io

import numpy as np
import pandas as pd

import exactalpha as ea
from exactalpha.errors import Caution

TICKERS = ["AAA", "BBB", "CCC", "DDD"]


def generate(dates, rate, scale=1.0):
    """Total returns, and the excess market beside the rate."""
    generator = np.random.default_rng(3)
    market = scale * generator.normal(0.006, 0.04, len(dates))
    errors = scale * generator.normal(0, 0.008, (len(dates), 4))
    returns = pd.DataFrame(np.outer(market, [0.7, 0.9, 1.1, 1.3]) + errors, dates, TICKERS).add(rate, axis=0)
    return returns.round(6), pd.DataFrame({"Mkt-RF": market, "RF": rate}, dates).round(6)


MONTHS = pd.period_range("2003-01", periods=60, freq="M", name="date")
RETURNS, FACTORS = generate(MONTHS, np.linspace(0.001, 0.004, 60))
RATE, TOTAL_MARKET = FACTORS["RF"], FACTORS["Mkt-RF"] + FACTORS["RF"]
EXCESS = RETURNS.sub(RATE, axis=0)
DAYS = pd.bdate_range("2005-01-03", periods=200, name="date")
DAILY_RETURNS, DAILY_FACTORS = generate(DAYS.to_period("D"), 0.00012, scale=0.2)


def prices_of(returns):
    """From 40, one period before the first return."""
    start = pd.DataFrame(0.0, returns.index[:1] - 1, returns.columns)
    return 40 * (1 + pd.concat([start, returns])).cumprod()


def at_month_ends(frame):
    return frame.set_axis(frame.index.to_timestamp(how="end").normalize().rename("Date"))


PRICES = at_month_ends(prices_of(RETURNS))


def as_file(content):
    content = content.to_csv() if isinstance(content, pd.DataFrame | pd.Series) else content
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def doubts(sample):
    return [note for note in sample.notes if isinstance(note, Caution)]


def assert_clean(sample, but_for=None):
    """The sample holds the generated excess returns and market. Its only doubt has the words `but_for`."""
    assert [but_for in doubt if but_for else doubt for doubt in doubts(sample)] == [True] * bool(but_for)
    assert sample.returns.index.equals(MONTHS)
    np.testing.assert_allclose(sample.returns, EXCESS, rtol=0, atol=1e-12)
    np.testing.assert_allclose(sample.factors, FACTORS[["Mkt-RF"]], rtol=0, atol=1e-12)


def assert_reads(content, expected=RETURNS, names=TICKERS, **options):
    source = content if isinstance(content, pd.DataFrame) else as_file(content)
    table = ea.read(source, **options)
    pd.testing.assert_frame_equal(table.values, expected.set_axis(names, axis=1), rtol=0, atol=1e-12)
    assert doubts(table) == []
