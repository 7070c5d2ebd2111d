"""The layouts of other providers. Each must give the generated returns."""

import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import exactalpha as ea
import support
from capm import (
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

FIELDS = {"Close": PRICES + 5, "Adj Close": PRICES, "High": PRICES + 9, "Volume": (1000 * PRICES).round()}
BY_FIELD = pd.concat(FIELDS, axis=1, names=["Price", "Ticker"])
BY_TICKER = BY_FIELD.swaplevel(axis=1).sort_index(axis=1)
LONG = at_month_ends(RETURNS).melt(var_name="symbol", value_name="Ra", ignore_index=False)
LATE = PRICES.assign(CCC=PRICES["CCC"][6:])
LATE_RETURNS = RETURNS.assign(CCC=RETURNS["CCC"][6:])


def workbook(frame):
    return support.xlsx(Data=support.rows_of(frame.reset_index()))


def flat(spelling, fields=FIELDS):
    return pd.DataFrame({spelling.format(field=f, ticker=t): fields[f][t] for t in TICKERS for f in fields})


def merged_cells(frame):
    """Each ticker over the first of its fields only."""
    tickers, fields = (frame.columns.get_level_values(level) for level in (0, 1))
    top = ",".join(tickers.where(~tickers.duplicated(), ""))
    return f",{top}\nDates,{','.join(fields)}\n{frame.to_csv(header=False)}"


@pytest.mark.parametrize(
    "content",
    [
        BY_FIELD,
        BY_TICKER.to_csv(),
        "".join(f"{line},note {n}\n" for n, line in enumerate(BY_FIELD.to_csv().splitlines())),
        BY_FIELD.drop(columns="Close").rename(columns={"Adj Close": "Close"}).to_csv(),
        BY_FIELD.stack().to_csv(),
        flat("{ticker}.{field}").rename(columns=lambda name: name.replace("Adj Close", "Adjusted")).to_csv(),
        flat("{field}_{ticker}").rename(columns=lambda name: name.replace(" ", "_")).to_csv(),
        flat("{ticker}({field})", {"P": PRICES + 5, "RI": PRICES, "MV": 9 * PRICES}).to_csv(),
        merged_cells(BY_TICKER),
        merged_cells(
            BY_TICKER.drop(columns=["Close", "High"], level=1).rename(
                columns={"Adj Close": "PX_LAST", "Volume": "PX_VOLUME"}
            )
        ),
    ],
    ids=range(10),
)
def test_quotations_of_several_tickers_give_their_adjusted_closes(content):
    assert_reads(content, prices=True)


def test_changes_in_every_field_of_a_quotation_give_those_of_the_close():
    assert_reads(BY_FIELD.pct_change()[1:])


def test_portfolios_called_high_and_low_are_no_quotation():
    names = ["High Beta", "Low Beta", "Small High", "Small Low"]
    assert_reads(PRICES.set_axis(names, axis=1).to_csv(), names=names, prices=True)


def test_whole_prices_are_no_day_numbers():
    yen = (200 * PRICES).round()
    assert_reads(yen.astype(int).to_csv(), yen.pct_change()[1:].set_axis(MONTHS), prices=True)


def test_two_header_rows_name_portfolios_together():
    content = ",Small,,Big,\ndate,Lo,Hi,Lo,Hi\n" + RETURNS.to_csv(header=False)
    assert_reads(content, names=["Small Lo", "Small Hi", "Big Lo", "Big Hi"])


@pytest.mark.parametrize(("first", "measure"), [("rank_ME", "ret_vw"), ("portfolio", "ret")])
def test_portfolios_named_by_several_columns(first, measure):
    position = LONG["symbol"].map(TICKERS.index)
    stocks = np.random.default_rng(0).integers(50, 120, len(LONG))  # which tell most rows of a date apart
    frame = pd.DataFrame(
        {"nstocks": stocks, first: position // 2, "rank_BM": position % 2, measure: LONG["Ra"]}
    )
    assert_reads(frame.to_csv(), names=["0-0", "0-1", "1-0", "1-1"])


def test_several_id_columns_may_be_stated():
    frame = LONG.assign(sort="X")
    for stated in (["sort", "symbol"], "sort,symbol"):
        assert_reads(frame, names=[f"X-{ticker}" for ticker in TICKERS], id_column=stated)


def test_a_long_table_carries_its_benchmark_and_rate():
    frame = LONG.assign(Rb=np.tile(TOTAL_MARKET, 4), cash=np.tile(RATE, 4))
    assert_clean(ea.load(as_file(frame), risk_free="cash"))
    assert list(ea.load(as_file(frame), FACTORS).returns) == TICKERS


@pytest.mark.parametrize("options", [{}, {"dates": "excel"}])
def test_a_long_table_with_excels_day_numbers(options):
    frame = LONG.set_axis(day_numbers(LONG.index).rename("date"))
    assert_reads(frame.assign(company=frame["symbol"] + " CORP", country="USA").to_csv(), **options)


def day_numbers(days):
    return (days - pd.Timestamp("1899-12-30")).days


def side_by_side(heading, gap, write=lambda days: days.strftime("%m/%d/%Y")):
    """Each series from the top row, on its own dates. One is dated on business days, and one starts late."""
    blocks = []
    for ticker in ("CCC", "AAA", "BBB", "DDD"):
        series = LATE[ticker].dropna()
        days = series.index.map(pd.offsets.BDay().rollback) if ticker == "BBB" else series.index
        rows = [*heading(ticker), *zip(write(days), series, strict=True)]
        blocks.append(pd.DataFrame(rows).reindex(columns=range(2 + gap)))
    return pd.concat(blocks, axis=1)


@pytest.mark.parametrize(
    "content",
    [
        side_by_side(lambda ticker: [(ticker, ""), ("Date", "PX_LAST")], 1).to_csv(index=False, header=False),
        side_by_side(lambda ticker: [("", ticker), ("Dates", "PX_LAST")], 0).to_csv(
            index=False, header=False
        ),
        side_by_side(lambda ticker: [("Date", ticker)], 0).to_csv(index=False, header=False, sep=";"),
        support.xlsx(Data=support.rows_of(side_by_side(lambda ticker: [("Date", ticker)], 1))[1:]),
        side_by_side(lambda ticker: [("Date", ticker)], 1, day_numbers).to_csv(index=False, header=False),
    ],
    ids=range(5),
)
def test_a_date_column_for_each_series(content):
    names = ["CCC", "AAA", "BBB", "DDD"]
    assert_reads(content, LATE_RETURNS[names], names, prices=True)


def test_series_on_different_month_end_calendars():
    trading = PRICES[["CCC", "DDD"]].set_axis(PRICES.index.map(pd.offsets.BDay().rollback))
    assert_reads(PRICES[["AAA", "BBB"]].join(trading, how="outer").to_csv(), prices=True)


@pytest.mark.parametrize(
    "labels",
    [
        {"NAME": TICKERS, "ISIN": [f"GB000{number}" for number in range(4)]},
        {"Currency": "USD", "Name": TICKERS, "PERMNO": [10107, 14593, 12490, 11850]},
    ],
)
def test_several_label_columns_before_dates_along_the_top(labels):
    frame = pd.concat([pd.DataFrame(labels, TICKERS), PRICES.T], axis=1)
    assert_reads(frame.to_csv(index=False), prices=True)
    assert_reads(support.xlsx(Data=support.rows_of(frame)), prices=True)


def test_providers_missing_marks():
    marks = [
        "#N/A N/A",
        "#N/A Invalid Security",
        "$$ER: 4540,NO DATA VALUES FOUND",
        "#ERROR",
        "ND",
        "#DIV/0!",
    ]
    assert_reads(LATE.assign(CCC=[*marks, *LATE["CCC"][6:]]).to_csv(), LATE_RETURNS, prices=True)


def test_year_dot_month_numbers():
    frame = RETURNS.set_axis(pd.Index(MONTHS.year + MONTHS.month / 100, name="Date").round(2))
    long = frame.melt(var_name="fund", value_name="ret", ignore_index=False)
    for content in (
        frame,
        frame.to_csv(),
        frame.to_csv(sep=";", decimal=","),
        workbook(frame),
        long.to_csv(),
    ):
        assert_reads(content)


def with_formats(frame, formats):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_column(2, 1, ["date", *frame.index.astype(str)])
        for column, (name, form) in enumerate(zip(frame, formats, strict=True), 2):
            sheet.write(2, column, name)
            sheet.write_column(3, column, frame[name], book.add_format({"num_format": form}))
    return content.getvalue()


def test_excels_percent_format_settles_the_units():
    wild = (12 * RETURNS).abs().round(6) - 0.5  # which by their size would be percent
    assert_reads(with_formats(wild, ["0.0%"] * 4), wild)
    mixed = RETURNS * [1, 1, 100, 100]
    assert_reads(with_formats(mixed, [10, "0%", "0.00", '0.00"%"']))


def test_a_zip_of_several_files_offers_each():
    archive = support.zipped(**{"data/funds.csv": RETURNS.to_csv(), "data/factors.csv": FACTORS.to_csv()})
    with pytest.raises(ea.InputError, match=r"member='data/funds\.csv'.*member='data/factors\.csv'"):
        ea.read(as_file(archive))
    assert_clean(ea.load(*(ea.read(as_file(archive), member=name) for name in ("data/funds.csv", "FACT"))))
    assert len(ea.list_tables(as_file(archive), member="funds.csv")) == 1
    for content, member, message in (
        (archive, "x", "has no file 'x'"),
        (archive, "csv", "several files match"),
        (RETURNS.to_csv(), "x", "not a zip"),
    ):
        with pytest.raises(ea.InputError, match=message):
            ea.read(as_file(content), member=member)


@pytest.mark.parametrize("name", ["SP500 TR", "MSCI World Total Return"])
def test_a_market_named_as_a_total_return(name):
    frame = RETURNS.assign(**{name: TOTAL_MARKET, "US 3m TR": RATE})
    assert_clean(ea.load(as_file(frame), factors=name, risk_free="US 3m TR"))


def test_a_factor_among_predictors_behind_an_unreadable_sheet():
    levels = {name: start + np.arange(60) / 7 for name, start in (("Index", 900), ("D12", 16), ("b/m", 0.3))}
    monthly = pd.DataFrame(
        {"yyyymm": MONTHS.strftime("%Y%m"), **levels, "Rfree": RATE, "CRSP_SPvw": TOTAL_MARKET}
    )
    quarterly = monthly[:20].assign(yyyymm=[10 * (2003 + n // 4) + n % 4 + 1 for n in range(20)])
    sheets = {"Monthly": support.rows_of(monthly), "Quarterly": support.rows_of(quarterly)}
    assert_clean(ea.load(RETURNS, as_file(support.xlsx(**sheets)), factors="CRSP_SPvw"))

    book = support.xlsx(**dict(reversed(sheets.items())))
    [doubt] = doubts(ea.load(RETURNS, as_file(book), factors="CRSP_SPvw"))
    assert "Sheet Quarterly comes first but was passed over: the dates are day numbers" in doubt
    with pytest.raises(ea.InputError, match=r"^The file, sheet Quarterly: the dates"):
        ea.read(as_file(book), sheet="Quarterly")


def test_indexes_by_indno():
    one = pd.DataFrame({"INDNO": 1000200, "MthTotRet": TOTAL_MARKET, "MthPrcRet": TOTAL_MARKET - 0.002})
    two = pd.concat([one.assign(INDNO=1000201, MthTotRet=1.1 * TOTAL_MARKET), one])
    turned = pd.DataFrame({"INDNO": 1000200, "_NAME_": "MthTotRet", "COL1": TOTAL_MARKET})
    both_turned = pd.concat([turned, turned.assign(INDNO=1000201, COL1=1.1 * TOTAL_MARKET)])
    for frame, factors in ((two, "1000200"), (turned, None), (both_turned, "CAPM")):
        assert_clean(ea.load(RETURNS, [as_file(frame.rename_axis("MthCalDt")), RATE], factors=factors))


@pytest.mark.parametrize("first_field", ["", ","])
def test_a_french_file_without_its_dates(first_field):
    lines = support.french_text(RETURNS, titled=False).splitlines()
    lines = [first_field + line.partition(",")[2] if line.count(",") == 4 else line for line in lines]
    content = "\n".join(["The rate until 202405 is from 1 source.", *lines])
    np.testing.assert_allclose(ea.read(as_file(content), dates="none").values, RETURNS, atol=5.1e-5)


def test_undated_frames_whose_indexes_differ_are_refused():
    returns, factors = RETURNS.reset_index(drop=True), FACTORS.reset_index(drop=True)
    with pytest.raises(ea.InputError, match="one has the label 1 where another has 0"):
        ea.load(returns[1:], factors[:-1])
    aligned = ea.load(*returns[1:].align(factors[:-1], join="inner", axis=0))
    np.testing.assert_array_equal(aligned.factors["Mkt-RF"], FACTORS["Mkt-RF"][1:-1])
    in_order = ea.load(returns[1:].reset_index(drop=True), factors[:-1].reset_index(drop=True))
    assert "Move the portfolios down by one row" in doubts(in_order)[0]


def test_masked_values_are_missing():
    masked = np.ma.masked_array(RETURNS.to_numpy(), np.eye(60, 4, dtype=bool))
    np.testing.assert_array_equal(
        ea.load(masked, FACTORS[["Mkt-RF"]].to_numpy()).returns, masked.filled(np.nan)
    )
