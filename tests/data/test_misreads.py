"""Files that could give a wrong number unnoticed. Each must be read rightly, refused, or doubted aloud."""

import io

import numpy as np
import pandas as pd
import pytest

import crsp
import exactalpha as ea
import support
from exactalpha.data.files import text
from exactalpha.report.figures.sample import cumulative_figure
from support import read

RETURNS, FACTORS = support.frames()
TOTAL = (FACTORS["Mkt-RF"] + FACTORS["RF"]).rename("SPY")
PRICES = 100 * (1 + RETURNS).cumprod()
LEGACY = crsp.legacy(crsp.stocks(40))
BODY = RETURNS.to_csv(header=False)
DAYS = pd.bdate_range("2021-01-01", periods=120, name="date")


def doubts(*sources, **options):
    return " ".join(ea.fit_test(ea.load(*sources, **options), replications=19).notes)


def as_file(frame):
    return io.StringIO(frame.to_csv())


@pytest.mark.parametrize(
    ("sources", "options", "doubt"),
    [
        ((RETURNS, FACTORS[["RF"]].join(TOTAL)), {}, "Taken as excess or long-short returns: SPY"),
        ((RETURNS, (100 * FACTORS).assign(RF=FACTORS["RF"])), {}, "RF is almost zero"),
        ((RETURNS.add_suffix("-RF"), FACTORS), {}, "Named like excess returns"),
        ((RETURNS.add_suffix(" (%)"), FACTORS), {}, "says percent"),
        (((100 * RETURNS).mask(np.eye(120, 4, dtype=bool), 999), FACTORS), {}, "above 900%"),
        (
            ((RETURNS / 5).set_axis(DAYS).drop(DAYS[47:56]),),
            {"compound": True, "portfolios": "A"},
            "absent in 2021-03",
        ),
    ],
    ids=range(6),
)
def test_doubts_reach_the_result(sources, options, doubt):
    assert doubt in doubts(*sources, **options)


def test_ordinary_data_raise_no_doubt():
    assert doubts(as_file(RETURNS), as_file(100 * FACTORS)) == ""


def test_a_factor_made_from_prices_is_a_total_return():
    sample = ea.load(RETURNS, [ea.read((1 + TOTAL).cumprod(), prices=True), FACTORS[["RF"]]])
    np.testing.assert_allclose(sample.factors["SPY"], FACTORS["Mkt-RF"][1:], atol=1e-12)


def test_the_yield_of_a_bond_is_not_subtracted():
    with pytest.raises(ea.InputError, match="GS10 is an annual yield"):
        ea.load(RETURNS, as_file((1200 * FACTORS["RF"]).rename("GS10")))


def test_prices_with_a_bid_ask_average_or_a_month_just_begun():
    prices = PRICES.set_axis(PRICES.index.to_timestamp(how="end").normalize())
    prices.iloc[7, 1] *= -1
    prices.loc[pd.Timestamp("1991-01-07")] = prices.iloc[-1]
    pd.testing.assert_frame_equal(ea.read(prices, prices=True).values, RETURNS[1:], atol=1e-12)


def test_a_quotation_with_blank_holidays_gives_its_adjusted_close():
    close = PRICES["A"].set_axis(DAYS)
    quotes = pd.DataFrame({"Open": 5.0, "Close": close + 3, "Adj Close": close, "Volume": 1e6})
    quotes.loc["2021-02-15"] = np.nan
    table = ea.read(quotes, prices=True, compound=True)
    assert table.values.loc["2021-02"].to_dict() == {
        "Adj Close": pytest.approx(close["2021-02-26"] / close["2021-01-29"] - 1)
    }
    assert "spans several days" in doubts(ea.read(quotes, prices=True), (FACTORS / 5).set_axis(DAYS))


def test_tickers_take_no_roles():
    stocks = RETURNS.set_axis(["JPM", "RF", "CMA", "KEY"], axis=1)
    sample = ea.load(stocks.melt(var_name="ticker", value_name="ret", ignore_index=False), FACTORS)
    np.testing.assert_array_equal(sample.returns, ea.load(RETURNS, FACTORS).returns)


@pytest.mark.parametrize(
    "content",
    [
        "date,A,B,C,D\n,first,second,third,fourth\n".replace("D", "RF") + BODY,
        ",A,B,C,RF\nDates,PX,PX,PX,PX\n" + BODY,
        "date,A,B,C,RF\nInception,1970-01-01,1971-01-01,1972-01-01,1973-01-01\n" + BODY,
        "date,A,B,C,RF\n"
        + "".join(
            f"{rows.to_csv(header=False)}{y},.1,.2,.1,.3\n" for y, rows in RETURNS.groupby(RETURNS.index.year)
        ),
        "".join(
            f"Returns {y}\ndate,A,B,C,RF\n{rows.to_csv(header=False)}\n"
            for y, rows in RETURNS.groupby(RETURNS.index.year)
        ),
        support.xlsx(
            Notes=[["date", "version"], ["2020-01-05", 0.1], ["2020-03-09", 0.2]],
            Data=support.rows_of(RETURNS.rename(columns={"D": "RF"}).to_timestamp().reset_index()),
        ),
    ],
    ids=["descriptions", "fields", "dates", "subtotals", "yearly blocks", "notes first"],
)
def test_the_whole_table_under_its_own_names(content):
    pd.testing.assert_frame_equal(read(content).values, RETURNS.rename(columns={"D": "RF"}))


@pytest.mark.parametrize("header", ["       SMALL LoBM ME1 BM2", "Date SMALL LoBM ME1 BM2"])
def test_names_with_spaces_in_aligned_text(header):
    rows = "192607       5.83   -1.70\n192608      -2.02   -8.03\n"
    assert list(read(f"{header}\n{rows}").values) == ["SMALL LoBM", "ME1 BM2"]


def test_a_header_of_column_numbers_is_no_row_of_returns():
    np.testing.assert_array_equal(read(pd.DataFrame(RETURNS.to_numpy()).to_csv(index=False)).values, RETURNS)


def test_a_short_column_that_happens_to_count_up_is_kept():
    assert list(read("date,A,B\n2020-01,1,-2\n2020-02,2,1\n2020-03,3,4\n").values) == ["A", "B"]


def twice(second):
    return LEGACY.to_csv(index=False) + second.assign(PERMNO=second["PERMNO"] + 1).to_csv(index=False)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LEGACY.drop(columns="RET").to_csv(), {"industries": "value"}, "no column of returns such as RET"),
        (LEGACY.drop(columns="RET").to_csv(), {}, "seems to hold prices, in PRC"),
        (LEGACY[["PERMNO", "date", "DLRET"]].to_csv(), {}, "no column of returns"),
        (LEGACY.rename(columns={"EXCHCD": "primaryexch"}).to_csv(), {"exchanges": "NYSE"}, "no stock passes"),
        (twice(LEGACY.iloc[:, [0, 1, 2, 3, 4, 5, 7, 6, 8, 9, 10]]), {}, "a second header"),
        (twice(LEGACY[["PERMNO", "date", "RET"]]), {}, "a second header"),
        (
            'date,A\n2020-01,980\n2020-02,"1,010"\n2020-03,995.5\n',
            {"prices": True},
            "'1,010' is not a number",
        ),
        ("date,A\n2020-01,1,2\n2020-02,-2,1\n2020-03,3,4\n", {}, "separate the fields by semicolons"),
        (RETURNS.set_axis(RETURNS.index.strftime("%Y-01-%m")).to_csv(), {}, "swapped their days and months"),
        (RETURNS.to_csv()[:-300] + "\0" * 300, {}, "damaged or incomplete"),
        (support.WRITERS["xport"](RETURNS.iloc[:, :3])[:-160], {}, "damaged"),
    ],
    ids=range(11),
)
def test_refusals(monkeypatch, content, options, message):
    monkeypatch.setattr(text, "HEAD_BYTES", 2**14)  # so that the stock files are read in pieces
    with pytest.raises(ea.InputError, match=message):
        read(content, **options)


def test_a_large_long_file_may_end_in_totals(monkeypatch):
    monkeypatch.setattr(text, "HEAD_BYTES", 2**14)
    content = LEGACY.to_csv(index=False)
    pd.testing.assert_frame_equal(
        read(f"{content}Total,,,,,,,1.5,,,\nRows,1200").values, read(content).values
    )


def test_percent_taken_for_decimals_can_still_be_drawn():
    sample = ea.load(100 * support.frames(nobs=1200)[0].abs(), units="decimal")
    assert len(cumulative_figure(sample).data) == 4
