"""Yields, log returns, shifted dates and time zones."""

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
from capm import (
    DAILY_RETURNS,
    DAYS,
    FACTORS,
    MONTHS,
    PRICES,
    RATE,
    RETURNS,
    TOTAL_MARKET,
    as_file,
    assert_clean,
    assert_reads,
    at_month_ends,
    doubts,
    prices_of,
)

MARKET = FACTORS[["Mkt-RF"]]


@pytest.mark.parametrize(
    ("name", "scale"), [("TB3MS", 1200), ("USGG3M Index", 1200), ("DGS1MO", 12), ("^IRX", 100), ("TMYTM", 1)]
)
def test_a_bill_yield_under_its_providers_name_is_converted_once(name, scale):
    assert_clean(ea.load(RETURNS, [MARKET, as_file((scale * RATE).rename(name))]))


def test_crsps_yields_beside_their_identifier():
    bills = pd.DataFrame({"KYTREASNOX": 2000001, "TMYTM": 1200 * RATE}).rename_axis("MCALDT")
    assert_clean(ea.load(RETURNS, [MARKET, as_file(bills)], risk_free="TMYTM"), "for the month ahead")
    both = pd.concat([bills, bills.assign(KYTREASNOX=2000002, TMYTM=1300 * RATE)])
    assert_clean(
        ea.load(RETURNS, [MARKET, as_file(both)], risk_free="2000001", factors="CAPM"), "for the month ahead"
    )


def test_a_yield_among_prices_is_no_price():
    index = at_month_ends(prices_of(TOTAL_MARKET.to_frame("^GSPC")))
    frame = PRICES.join(index).join(at_month_ends(1200 * RATE).rename("^IRX"))
    sample = ea.load(ea.read(as_file(frame), prices=True), factors="^GSPC", risk_free="^IRX")
    assert_clean(sample, "dividends are left out of the price index ^GSPC")


def test_a_yield_may_serve_the_next_period():
    table = ea.read((1200 * RATE).rename("bills"), yields="bills", lag_yields=True)
    np.testing.assert_allclose(table.values["bills"], RATE.shift())
    assert "divided by 12. Each yield serves the period after its date" in " ".join(table.notes)


def test_daily_yields_bridge_holidays_and_give_a_twelfth_of_the_months_mean():
    days = pd.bdate_range("2005-01-03", "2005-02-28")
    quotes = pd.Series(np.where(days.month == 1, 2.4, 3.0), days, name="DTB3").mask(days == "2005-01-17")
    np.testing.assert_allclose(ea.read(quotes).values["DTB3"], quotes.ffill() / 25200, rtol=1e-10)
    np.testing.assert_allclose(ea.read(quotes, compound=True).values["DTB3"], [0.002, 0.0025])


def test_log_returns_are_converted_but_not_the_factors_beside_them():
    assert_clean(ea.load(ea.read(np.log1p(RETURNS).join(FACTORS), log_returns=True)))
    assert_reads((100 * np.log1p(RETURNS)).to_csv(), log_returns=True)


def test_dates_are_shifted_by_periods_of_their_frequency():
    assert_reads(RETURNS.set_axis(MONTHS + 1), shift=-1)
    assert_reads(DAILY_RETURNS.shift(1)[1:], DAILY_RETURNS[1:-1], shift=-1)
    assert_reads(
        DAILY_RETURNS.set_axis(DAILY_RETURNS.index - 1), DAILY_RETURNS, shift=1
    )  # Sunday to Thursday
    quarters = RETURNS.set_axis(pd.period_range("1990Q1", periods=60, freq="Q"))
    assert str(ea.read(quarters, shift=1).values.index[0]) == "1990-06-30"


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "Asia/Kolkata", "America/New_York"])
def test_local_midnights_keep_their_day_in_any_zone(zone):
    local = DAILY_RETURNS.set_axis(DAYS.tz_localize(zone))
    for content in (local, local.tz_convert("UTC").to_csv()):
        assert_reads(content, DAILY_RETURNS)


def test_closing_times_in_utc_keep_their_day():
    closes = (DAYS + pd.Timedelta(hours=16)).tz_localize("America/New_York").tz_convert("UTC")
    assert_reads(DAILY_RETURNS.set_axis(closes).to_csv(), DAILY_RETURNS)


def test_monthly_bars_in_utc():
    def bars(zone):
        return RETURNS.set_axis(MONTHS.to_timestamp().tz_localize(zone).tz_convert("UTC")).to_csv()

    assert_reads(bars("Europe/Berlin"))
    assert_reads(bars("Europe/London"))
    assert "state the time zone" in doubts(ea.read(as_file(bars("Asia/Tokyo"))))[0]
    assert_reads(bars("Asia/Tokyo"), timezone="Asia/Tokyo")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (RETURNS, {"yields": "bills"}, "no column bills to convert"),
        (RETURNS, {"timezone": "Mars/Olympus"}, "Unknown time zone"),
        (RETURNS, {"timezone": "Asia/Tokyo"}, "no times"),
        (RETURNS, {"shift": 0.5}, "Give a whole number"),
        (RETURNS.to_numpy(), {"shift": 1}, "no dates to shift"),
        (RETURNS.reset_index(drop=True), {"yields": "AAA"}, "no period to be converted to"),
    ],
)
def test_conversions_that_cannot_be_made(source, options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.read(source, **options)


def test_crsps_yield_a_day_becomes_a_return_for_the_month():
    bills = (12 * RATE / 365).set_axis(MONTHS - 1).reindex(MONTHS.union(MONTHS - 1)).ffill().rename("TMYLD")
    assert_clean(ea.load(RETURNS, [MARKET, ea.read(bills, lag_yields=True)]))
    converted = ea.read(RATE.rename("TMYLD"))
    np.testing.assert_array_equal(converted.values["TMYLD"], RATE)


def test_a_lagged_yield_costs_only_the_first_date():
    sample = ea.load(RETURNS, [MARKET, ea.read((1200 * RATE).rename("TMYTM"), lag_yields=True)])
    assert not sample.has_gaps
    np.testing.assert_allclose(sample.risk_free, RATE[:-1])


@pytest.mark.parametrize(("calendar", "days"), [("D", 365), ("B", 252)])
def test_a_yield_is_spread_over_the_days_that_the_sample_has(calendar, days):
    dates = pd.date_range("2006-01-01", "2006-12-31", freq=calendar).to_period("D")
    returns = pd.DataFrame(np.random.default_rng(0).normal(0, 0.01, (len(dates), 2)), dates, ["A", "B"])
    funds_rate = pd.Series(5.0, pd.period_range("2006-01-01", "2006-12-31", freq="D"), name="DFF")
    sample = ea.load(returns, funds_rate)
    np.testing.assert_allclose(sample.risk_free, 0.05 / days)
    assert sample.dates_a_year == days
    np.testing.assert_allclose(ea.load(returns, funds_rate, compound=True).risk_free, 0.05 / 12)
