"""Grouped digits, other languages, quotation tables and other kinds of frame read as a clean file does."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter

import exactalpha as ea
import support
from capm import (
    DAILY_FACTORS,
    FACTORS,
    MONTHS,
    PRICES,
    RATE,
    RETURNS,
    TICKERS,
    TOTAL_MARKET,
    as_file,
    assert_clean,
    assert_reads,
    at_month_ends,
    doubts,
)
from exactalpha.errors import ChoiceError

MARKET = FACTORS[["Mkt-RF"]]
WHOLE_PRICES = (24 * PRICES).round()  # on both sides of 1,000


def returns_of(prices):
    return prices.pct_change()[1:].set_axis(MONTHS)


@pytest.mark.parametrize("mark", [".", ",", "'", "’", " "])
@pytest.mark.parametrize("scale", [1, 1000])
def test_whole_prices_with_grouped_digits(mark, scale):
    texts = (scale * WHOLE_PRICES).map(lambda price: f"{price:,.0f}".replace(",", mark))
    assert_reads(texts.to_csv(sep=";"), returns_of(WHOLE_PRICES), prices=True)


def test_indian_groups_and_apostrophes_with_decimals():
    for second in ("1,25,000.50", "125'000.50"):
        table = ea.read(as_file(f"date;A\n2020-01;100000.40\n2020-02;{second}\n"), prices=True)
        assert table.values["A"].tolist() == pytest.approx([0.25])


def test_three_decimals_beside_a_whole_price_stay_decimals():
    table = ea.read(as_file("date,A\n2020-01,99.875\n2020-02,100\n2020-03,100.125\n"), prices=True)
    assert table.values["A"].tolist() == pytest.approx([100 / 99.875 - 1, 0.00125])


def test_a_price_that_loses_its_unit_is_named():
    prices = PRICES.assign(BBB=PRICES["BBB"].where(PRICES.index < "2005", PRICES["BBB"] / 100))
    assert "BBB falls by over 98% in one period, first at 2005-01" in doubts(ea.read(prices, prices=True))[0]


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("{name}/{year}", "jan fev mar abr mai jun jul ago set out nov dez"),
        (
            "28 de {name} de {year}",
            "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        ),
        (
            "28. {name} {year}",
            "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        ),
        ("{name}-{year}", "gen feb mar apr mag giu lug ago set ott nov dic"),
        ("{name} {year}", "jan feb mrt apr mei jun jul aug sep okt nov dec"),
        ("{name} {year}", "Oca Şub Mar Nis May Haz Tem Ağu Eyl Eki Kas Ara"),
        ("28 {name} {year}", "янв фев мар апр мая июн июл авг сен окт ноя дек"),
        ("{year}年{name}月", "1 2 3 4 5 6 7 8 9 10 11 12"),
    ],
)
def test_month_names(form, names):
    dates = [form.format(name=names.split()[month.month - 1], year=month.year) for month in MONTHS]
    assert_reads(RETURNS.set_axis(pd.Index(dates, name="Fecha")).to_csv(sep=";"))


def test_quarters_in_two_columns_or_in_one_number():
    quarters = pd.period_range("1967Q1", periods=60, freq="Q")
    expected = RETURNS.set_axis(quarters.asfreq("D", how="end").rename("date"))
    for dates in (
        {"year": quarters.year, "quarter": quarters.quarter},
        {"yyyyq": 10 * quarters.year + quarters.quarter},
    ):
        frame = pd.DataFrame(dates).join(RETURNS.reset_index(drop=True))
        assert_reads(frame.to_csv(index=False), expected)
        assert_reads(frame, expected)


def test_a_header_without_the_dates_name_over_an_empty_last_column():
    body = RETURNS.assign(EEE=np.nan).to_csv(header=False)
    for header, is_shifted in (("AAA,BBB,CCC,DDD,EEE", True), ("Stichtag,AAA,BBB,CCC,DDD", False)):
        table = ea.read(as_file(f"{header}\n{body}"))
        pd.testing.assert_frame_equal(table.values[TICKERS], RETURNS)
        [doubt] = doubts(table)
        assert ("first column after the dates" in doubt) == is_shifted
    assert_reads(f"Fecha,AAA,BBB,CCC,DDD\n{body}")


def quotation(names):
    close = PRICES["AAA"]
    opening = close.shift().bfill() * (1 + np.random.default_rng(0).normal(0, 0.002, 61))
    high, low = 1.01 * np.maximum(opening, close), 0.99 * np.minimum(opening, close)
    volume = pd.Series(np.random.default_rng(1).integers(10**6, 10**7, 61), close.index)
    columns = [opening, high, low, close, volume, (100 * close.pct_change()).round(2)]
    return pd.concat(columns, axis=1, keys=names)


@pytest.mark.parametrize(
    "names",
    [
        ["Abertura", "Máxima", "Mínima", "Último", "Negócios", "Var"],
        ["始値", "高値", "安値", "終値", "出来高", "前日比"],
        ["Open", "High", "Low", "Price", "Vol.", "Chg"],
    ],
)
def test_a_quotation_in_any_language_gives_its_close(names):
    frame = quotation(names)
    for arranged in (frame, frame.iloc[::-1, ::-1]):
        assert_reads(arranged.to_csv(), RETURNS[["AAA"]], [names[3]], prices=True)
    sample = ea.load(ea.read(frame, prices=True), FACTORS, leave_out=names[:3])
    assert list(sample.returns) == [names[3]]


def test_ordered_portfolios_are_no_quotation():
    prices = PRICES * [0.5, 1, 1, 2]
    assert_reads(prices.to_csv(), prices=True)
    assert_reads(
        PRICES.rename(columns={"BBB": "LOW"}).to_csv(), names=["AAA", "LOW", "CCC", "DDD"], prices=True
    )


def test_a_live_quote_is_passed_over():
    header, *rows = PRICES[::-1].to_csv().splitlines()
    assert_reads("\n".join([header, "16:00,41,42,43,44", *rows, ""]), prices=True)


def yfinance(ticker, close):
    fields = ["Close", "High", "Low", "Open"]
    header = f"Price,{','.join(fields)}\nTicker{f',{ticker}' * 4}\nDate,,,,\n"
    return as_file(header + pd.DataFrame(dict.fromkeys(fields, close)).to_csv(header=False))


def test_a_yfinance_file_of_one_ticker_is_named_by_it():
    bills = at_month_ends(1200 * RATE)
    assert_clean(ea.load(RETURNS, [MARKET, yfinance("^IRX", bills)]))
    assert_clean(
        ea.load(RETURNS, [MARKET, ea.read(yfinance("^IRX", bills), yields="Close")], risk_free="Close")
    )
    stock = ea.read(yfinance("AAA", PRICES["AAA"]), prices=True)
    assert list(ea.load(stock, FACTORS, portfolios="Close").returns) == ["AAA"]


@pytest.mark.parametrize(
    ("name", "lacks_dividends"),
    [
        *((name, True) for name in ("^GSPC", "^DJI", "SPX", "SPX Index", "S&P 500")),
        *((name, False) for name in ("^SP500TR", "SPXT", "SPY")),
    ],
)
def test_price_indexes_lack_dividends(name, lacks_dividends):
    index = ea.read(
        at_month_ends(100 * (1 + TOTAL_MARKET.reindex(MONTHS.union(MONTHS - 1)).fillna(0)).cumprod()).rename(
            name
        ),
        prices=True,
    )
    assert_clean(ea.load(RETURNS, [index, RATE]), "dividends are left out" if lacks_dividends else None)


def test_any_header_row_names_a_column():
    body = RETURNS.melt(ignore_index=False).reset_index()[["variable", "date", "value"]].assign(size=1.5)
    content = "Stkcd,Trdmnt,Mretwd,Msmvosd\n代码,月份,回报,市值\n无,无,无,千元\n" + body.to_csv(
        header=False, index=False
    )
    assert_reads(content, return_column="Mretwd", id_column="Stkcd", date_column="Trdmnt")
    assert_reads(content, return_column="回报")


def test_columns_of_money_do_not_decide_the_units():
    value = 1e6 * (1 + RETURNS["AAA"]).cumprod()
    table = ea.read(pd.DataFrame({"profit": value.diff(), "NAV": value, "returns": RETURNS["AAA"]}))
    pd.testing.assert_frame_equal(table.values, RETURNS["AAA"].to_frame("returns"))


def test_gross_returns_beside_prices_can_be_left_out():
    frame = PRICES.assign(Returns=at_month_ends(1 + RETURNS["AAA"]))
    assert_clean(ea.load(ea.read(frame, prices=True), FACTORS, leave_out="Returns"))
    assert "not returns: Returns" in doubts(ea.load(ea.read(frame, prices=True), FACTORS))[0]


def test_a_rate_in_percent_among_decimals():
    factors = FACTORS.assign(RF=100 * RATE, SMB=RETURNS["AAA"] - RETURNS["BBB"])
    assert_clean(ea.load(RETURNS, factors, factors="CAPM"))
    [doubt] = [
        doubt
        for doubt in doubts(ea.load(RETURNS, factors.assign(RF=200 * RATE), factors="CAPM"))
        if "reaches" in doubt
    ]
    assert "Divide it by 100" in doubt
    assert not doubt.remedies


def test_a_market_of_unknown_name_is_recognized_or_offered():
    factors = FACTORS.assign(SMB=RETURNS["AAA"] - RETURNS["BBB"])
    assert_clean(ea.load(RETURNS, factors.rename(columns={"Mkt-RF": "MF"}), factors="CAPM"))
    unknown = factors.rename(columns={"Mkt-RF": "Mercado excess"})
    with pytest.raises(ChoiceError, match="It may be Mercado") as raised:
        ea.load(RETURNS, unknown, factors="CAPM")
    [(_, option, value)] = raised.value.offers
    assert_clean(ea.load(RETURNS, unknown, **{option: value}))
    known, short = (
        ea.read(DAILY_FACTORS.set_axis([name, "RF"], axis=1), compound=True) for name in ("Mkt-RF", "MF")
    )
    np.testing.assert_array_equal(short.values, known.values)


def test_a_factor_that_moves_with_the_market_may_be_a_total_return():
    frame = RETURNS.join(FACTORS)
    [doubt] = doubts(ea.load(frame, factors=["Mkt-RF", "DDD"]))
    sample = ea.load(frame, factors=["Mkt-RF", "DDD"], total_factors=doubt.remedies[0].value)
    np.testing.assert_allclose(sample.factors["DDD"], RETURNS["DDD"] - RATE)
    assert doubts(sample) == []


class Stream:
    """Has the Arrow interface and nothing else, as the frames of Polars and DuckDB do."""

    def __init__(self, table):
        self.__arrow_c_stream__ = table.__arrow_c_stream__


@pytest.mark.parametrize("kind", [lambda table: table, Stream])
def test_frames_with_the_arrow_interface(kind):
    def arrow(frame):
        columns = {name: column.to_numpy() for name, column in frame.items()}
        return kind(pa.table({"Day": list(at_month_ends(frame).index.date), **columns}))

    sample = ea.load(arrow(RETURNS), [arrow(MARKET), arrow(RATE.to_frame())])
    assert_clean(sample)
    assert list(sample.returns) == TICKERS


def test_the_first_sheet_of_predictors_is_read():
    levels = {
        "Index": PRICES["AAA"][1:].to_numpy(),
        "D12": np.linspace(15, 25, 60),
        "E12": np.linspace(30, 60, 60),
    }
    columns = levels | {"Rfree": RATE.to_numpy(), "CRSP_SPvw": TOTAL_MARKET.to_numpy()}
    monthly = pd.DataFrame({"yyyymm": 100 * MONTHS.year + MONTHS.month, **columns})
    quarterly = pd.DataFrame({"yyyyq": 10 * MONTHS.year + MONTHS.quarter, **columns})[::3]
    workbook = support.xlsx(Monthly=support.rows_of(monthly), Quarterly=support.rows_of(quarterly))
    np.testing.assert_allclose(ea.read(as_file(workbook)).values["CRSP_SPvw"], TOTAL_MARKET)
    assert ea.read(as_file(workbook), sheet="Quarterly").frequency == "quarterly"


def workbook_with(far_cell):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(support.rows_of(RETURNS.set_axis(MONTHS.astype(str)).reset_index())):
            sheet.write_row(number, 0, row)
        sheet.write("XFA900000", far_cell, book.add_format({"num_format": "0.00%"}))
    return content.getvalue()


def test_a_far_off_cell_counts_only_if_it_has_a_value():
    assert_reads(workbook_with(None))
    assert_reads(
        support.rezipped(workbook_with(None), b'<c r="XFA900000" s="1"/>', b'<c r="XFA900000" s="1"></c>')
    )
    with pytest.raises(ea.InputError, match="up to its last value, in XFA900000"):
        ea.read(as_file(workbook_with(1)))
