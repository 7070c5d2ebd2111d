"""Files as French publishes them and as people save them."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.data.options import Reading
from exactalpha.data.source import Source

TABLE = support.frames(nobs=40, nseries=3, start="1998-03")[0]


def read(content, **options):
    return support.read(content, **options).values


def assert_reads_as(values, expected=TABLE):
    pd.testing.assert_frame_equal(values, expected, check_exact=True)


@pytest.mark.parametrize(
    "pack",
    [
        str.encode,
        lambda text: support.zipped(**{"a.CSV": text}),
        lambda text: support.zipped(**{"d/a.csv": text, "__MACOSX/d/._a.csv": "x", "readme.txt": "x"}),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_french_file_gives_its_value_weighted_monthly_block(pack):
    assert_reads_as(read(pack(support.french_text(TABLE))))


def test_other_blocks_by_number_or_title():
    file = support.french_text(TABLE)
    assert list(map(str, Source(io.StringIO(file)).contents(Reading())))[1:] == [
        "2: Average Equal Weighted Returns -- Monthly (monthly, 1998-03 to 2001-06)",
        "3: Annual Factors: January-December (annual, 1998-12-31 to 2001-12-31)",
        "4: Number of Firms in Portfolios (monthly, 1998-03 to 2001-06, not returns)",
    ]
    np.testing.assert_allclose(read(file, table="equal"), TABLE + 0.01, atol=1e-12)
    assert len(read(file, table=3)) == 4
    with pytest.raises(ea.InputError, match="prices, counts"):
        read(file, table="firms")
    with pytest.raises(ea.InputError, match=r"no table 9\. Choose from 1: Average Value"):
        read(file, table=9)


@pytest.mark.parametrize("between", ["\nAnnual\n,A,B\n", "\n", ""])
def test_annual_rows_never_join_the_months(between):
    file = io.StringIO(f",A,B\n202411,1.5,-2\n202412,2.5,3\n{between}2024,10,20\n")
    assert list(ea.list_tables(file)["frequency"]) == ["monthly", "annual"]
    assert list(ea.read(file).values.index.astype(str)) == ["2024-11", "2024-12"]


def test_missing_codes_are_missing_before_scaling():
    values = read(",A,B,C\n192607,2.37,-99.99,-999\n192608,NA,,-4\n")
    np.testing.assert_array_equal(values, [[0.0237, np.nan, np.nan], [np.nan, np.nan, -0.04]])


def test_row_numbers_text_columns_and_totals_are_left_out_with_a_note():
    frame = TABLE.assign(Source="CRSP").reset_index()
    table = support.read(frame.to_csv() + ",Mean,0.1,0.2,0.3,\n")
    assert_reads_as(table.values)
    assert "Source" in " ".join(table.notes)
    assert "line 42" in " ".join(table.notes)


def test_year_and_month_in_two_columns():
    frame = TABLE.copy()
    frame.insert(0, "month", TABLE.index.month)
    frame.insert(0, "Year", TABLE.index.year)
    assert_reads_as(read(frame.to_csv(index=False)))


def test_the_dates_again_in_other_columns_are_no_returns():
    frame = TABLE.assign(yyyymm=TABLE.index.strftime("%Y%m"), year=TABLE.index.year, month=TABLE.index.month)
    assert_reads_as(read(frame.to_csv()))


def test_excel_day_numbers():
    days = (TABLE.index.to_timestamp() - pd.Timestamp("1899-12-30")).days
    assert_reads_as(read(TABLE.set_axis(days).to_csv()))


def test_an_unnamed_date_column_may_come_last():
    assert_reads_as(read(TABLE.assign(**{"": TABLE.index}).to_csv(index=False)))


def test_columns_named_by_number():
    expected = TABLE.set_axis(["10107", "14593", "3"], axis=1)
    assert_reads_as(read(expected.to_csv()), expected)


def test_two_digit_years_run_across_centuries():
    table = support.frames(nobs=1180, start="1926-07")[0]
    assert_reads_as(read(table.set_axis(table.index.strftime("%b-%y")).to_csv()), table)


@pytest.mark.parametrize(("scale", "units"), [(1, "decimal"), (100, "percent")])
def test_units_of_daily_returns_and_of_a_lone_rate(scale, units):
    daily = (scale * TABLE / 8).set_axis(pd.bdate_range("2020-01-01", periods=40))
    table = support.read(daily.to_csv())
    assert (table.frequency, table.units) == ("daily", units)
    assert support.read((scale * support.frames()[1]["RF"]).to_csv()).units == units


@pytest.mark.parametrize("name", ["t30ret", "1-Month T-Bill", "Cash"])
@pytest.mark.parametrize("scale", [1, 100])
def test_a_lone_bill_column_under_any_name(name, scale):
    rate = support.frames()[1]["RF"]
    table = support.read((scale * rate).round(4).rename(name).to_csv())
    np.testing.assert_array_equal(table.values[name], rate)
    assert ea.load(support.frames()[0], table).risk_free.name == name


def test_rates_near_zero_in_percent_are_not_taken_for_decimals():
    rate = pd.Series(
        np.resize([0, 0.01, 0.01, 0.02], 48), pd.period_range("2010", periods=48, freq="M"), name="RF"
    )
    assert support.read(rate.to_csv()).units == "percent"
    assert "units are unclear" in " ".join(support.read((rate / 2 + 0.0012).to_csv()).notes)


def test_codes_that_are_returns_in_percent_are_missing_only_in_decimals():
    for scale, code, expected in ((1, -55, np.nan), (1, -0.9999, np.nan), (100, -55, -0.55)):
        frame = scale * TABLE
        frame.iloc[3, 1] = code
        np.testing.assert_equal(read(frame.to_csv()).iloc[3, 1], expected)


def test_prices_are_converted_on_request_and_never_across_a_hole():
    prices = (100 * (1 + TABLE).cumprod()).assign(RF=0.4).drop(TABLE.index[9])
    prices.iloc[20, 0] = 0
    expected = TABLE.assign(RF=0.004)
    expected.iloc[10, :3] = expected.iloc[21:23, 0] = np.nan
    values = read(prices[::-1].to_csv(), prices=True)
    pd.testing.assert_frame_equal(values, expected.drop(TABLE.index[[0, 9]]), atol=1e-12)


@pytest.mark.parametrize(
    ("dates", "style", "first"),
    [
        (["01/02/2020", "02/03/2020"], "dmy", "2020-02"),
        (["01/02/2020", "02/03/2020"], "mdy", "2020-01"),
        ([15006, 15034], "stata", "2001-01"),
        ([15006, 15034], "excel", "1941-01"),
        ([-12206, -12175, 3000, 3031], "stata", "1926-08"),
        ([42, 43], "stata-months", "1963-07"),
        (["week 1", "week 2"], "none", "1"),
    ],
)
def test_ambiguous_dates_are_asked_about(dates, style, first):
    content = "date,A\n" + "".join(f"{date},{0.01 * (-1) ** n}\n" for n, date in enumerate(dates))
    with pytest.raises(ea.InputError, match=f"dates='{style}'"):
        read(content)
    values = read(content, dates=style)
    assert (str(values.index[0]), list(values)) == (first, ["A"])


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": " "}, {"index": True}])
def test_data_without_dates_are_read_by_row(options):
    content = "My data\n" + TABLE.reset_index(drop=True).to_csv(**{"index": False} | options)
    assert_reads_as(read(content), TABLE.set_axis(pd.RangeIndex(1, 41)))


def test_dates_along_the_top():
    assert_reads_as(read(TABLE.T.to_csv()))


def test_a_header_repeated_on_each_page_does_not_end_the_table():
    assert_reads_as(read("".join(f"Returns\n{TABLE[n : n + 10].to_csv()}\n" for n in range(0, 40, 10))))


def test_quarters_and_month_names_in_german():
    assert list(read("q,A\n2001Q1,0.01\n2001Q2,-0.02\n").index.astype(str)) == ["2001-03-31", "2001-06-30"]
    assert list(read("Datum;A\nFeb 01;0,01\nMrz 01;-0,02\n").index.astype(str)) == ["2001-02", "2001-03"]


def test_a_stated_code_page():
    expected = TABLE.rename(columns={"A": "Нефть"})
    assert_reads_as(read(expected.to_csv().encode("cp1251"), encoding="cp1251"), expected)


def test_stated_units_override_the_guess():
    np.testing.assert_allclose(read(TABLE.to_csv(), units="percent"), TABLE / 100)


@pytest.mark.parametrize(
    ("frame", "warning"),
    [
        (TABLE.assign(C=100 * TABLE["C"]), "same units"),
        (TABLE.assign(RF=0.05), "annual rate"),
        (TABLE.drop(TABLE.index[5]), "No row for 1 month within the range: 1998-08"),
        (TABLE.assign(Price=100 * (1 + TABLE["A"]).cumprod()), "look like prices"),
    ],
)
def test_doubtful_columns_are_pointed_out(frame, warning):
    assert warning in " ".join(support.read(frame.to_csv()).notes)


def test_an_exact_repeat_of_a_row_is_dropped():
    assert_reads_as(read(pd.concat([TABLE, TABLE.iloc[[4]]]).to_csv()))


GOOD = "date,A,B\n2020-01,0.01,-0.02\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (bytes(range(256)) * 4, "not a text file"),
        ("just\nsome words\n", "no rows of numbers"),
        (support.zipped(**{"a.csv": TABLE.to_csv()})[:-60], "damaged or incomplete"),
        (support.zipped(**{"a.csv": GOOD, "b.csv": GOOD}), r"several files \(a.csv and b.csv\)"),
        (support.zipped(**{"[Content_Types].xml": ""}), "a document, not a workbook"),
        (GOOD + "2020-02,0.01,oops\n", "line 3, column B: 'oops' is not a number"),
        (GOOD + "2020-02,0.01,inf\n", "'inf' is not a number"),
        (GOOD + "2020-13,0.01,0.02\n2020-03,0.01,0.02\n", "line 3 .* '2020-13' is not a date"),
        (GOOD + ",0.01,0.02\n", "line 3 .* '' is not a date"),
        (GOOD + "2020-02-30,0.01,0.02\n", "line 3: there is no day 30"),
        (GOOD + "2020-02,0.01,0.02\n2020-02,0.01,0.03\n", "different rows for the same date: 2020-02"),
        (GOOD + "2020-02,0,01,0,02\n", "line 3 has 5 fields"),
        (GOOD + "2020-02,0.01,0.02\n2020-03,0.0", "line 4 has only 2 of 3 fields"),
        ("date,A\n01/02/2020,0.01\n02/03/2020,0.02\n", "day/month or month/day"),
        (pd.concat([TABLE[:30], 100 * TABLE[30:]]).to_csv(), "change units after 2000-08"),
        (pd.concat([100 * TABLE[:4], TABLE[4:]]).to_csv(), "change units after 1998-06"),
        (TABLE.assign(when=TABLE.index - 6, SMB=0.01).to_csv(), "column when holds dates that differ"),
        ("date,A\n15006,0.01\n15034,-0.02\n", "Excel's or Stata's"),
        ((100 * (1 + TABLE).cumprod()).to_csv(), "seems to hold prices.*prices=True"),
        ((100 * (1 + TABLE[:3]).cumprod()).to_csv(), "seems to hold prices"),
        (GOOD + "2020-02,1.5%,0.02\n", "some numbers have a percent sign"),
        (GOOD + "2020-02,0.01,0.02\n2020-0", "line 4 has only 1 of 3"),
        ("d,A\n2020-10-01,0\n2020-11-01,0\n2020-12-01,0\n13/01/2020,0\n", "swapped their days and months"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_files_are_refused_with_the_cause(content, message):
    with pytest.raises(ea.InputError, match=message):
        read(content)


def test_real_text_files_read_as_pandas_reads_their_first_block(real_data):
    paths = [path for path in (real_data / "french").iterdir() if path.suffix.lower() == ".csv"]
    assert paths
    for path in paths:
        lines = path.read_text().splitlines()
        first = next(number for number, line in enumerate(lines) if line.startswith(","))
        last = next((n for n in range(first, len(lines)) if not lines[n].strip()), len(lines))
        expected = pd.read_csv(io.StringIO("\n".join(lines[first:last])), index_col=0).replace(-99.99, np.nan)
        values = ea.read(path).values
        assert list(values.columns) == [name.strip() for name in expected.columns]
        assert [int(str(date).replace("-", "")) for date in values.index] == list(expected.index)
        np.testing.assert_allclose(values, expected / 100, atol=1e-15)


@pytest.mark.parametrize(
    ("name", "options", "divisor", "last"),
    [
        ("french/25_Portfolios_5x5_CSV.zip", {"skiprows": 15, "nrows": 1198}, 100, "2026-04"),
        ("french/F-F_Research_Data_Factors_CSV.zip", {"skiprows": 4, "nrows": 1198}, 100, "2026-04"),
        ("french/12_Industry_Portfolios.txt", {"skiprows": 11, "nrows": 1191, "sep": r"\s+"}, 100, "2025-09"),
        ("resaved/bom_12_Industry.csv", {}, 1, "2021-12"),
        ("resaved/excel_25_Portfolios_5x5.CSV", {"skiprows": 15}, 100, "2015-12"),
        (
            "resaved/semicolon_decimal_comma_Europe_3_Factors.csv",
            {"sep": ";", "decimal": ","},
            100,
            "2021-12",
        ),
        ("resaved/short_header_ff_monthly.csv", {}, 100, "2024-12"),
    ],
)
def test_real_copies_read_as_pandas_reads_them_when_told_how(real_data, name, options, divisor, last):
    expected = pd.read_csv(real_data / name, index_col=0, **options).dropna(how="all")
    values = ea.read(real_data / name).values
    assert list(values.columns) == [column.strip() for column in expected.columns]
    assert values.index.equals(pd.period_range(end=last, periods=len(expected), freq="M"))
    np.testing.assert_allclose(values, expected / divisor, atol=1e-15)


def test_real_workbook_stata_and_q_files_read_as_pandas_reads_them(real_data):
    paths = [
        "resaved/FF3_25_ValueWeighted.xlsx",
        "resaved/stata_ff_daily.dta",
        "other/q5_factors_monthly_2023.csv",
    ]
    book, stata, q = (real_data / path for path in paths)
    for path, expected, first, last in (
        (book, pd.read_excel(book, index_col=0, engine="calamine"), "1963-07", "1991-12"),
        (stata, pd.read_stata(stata, index_col="date"), "1926-07-01", "2024-01-31"),
        (q, pd.read_csv(q, index_col=[0, 1]), "1967-01", "2023-12"),
    ):
        values = ea.read(path).values
        assert (list(values), str(values.index[0]), str(values.index[-1])) == (list(expected), first, last)
        np.testing.assert_allclose(values, expected / 100, rtol=2**-23)  # Stata's are single precision
    assert list(ea.load(book, q, factors="q").factors) == ["R_MKT", "R_ME", "R_IA", "R_ROE"]


def test_only_frenchs_blocks_of_returns_are_listed_as_returns(real_data):
    for name in ("25_Portfolios_5x5_CSV.zip", "12_Industry_Portfolios.txt", "Portfolios_Formed_on_ME.csv"):
        tables = ea.list_tables(real_data / "french" / name)
        assert list(tables["frequency"][:5]) == ["monthly", "monthly", "annual", "annual", "monthly"]
        assert list(tables["content"]) == ["returns"] * 4 + ["not returns"] * (len(tables) - 4)


def test_compounded_days_are_close_to_frenchs_months(real_data):
    days, months = (real_data / f"french/F-F_Research_Data_Factors{end}.CSV" for end in ("_daily", ""))
    difference = (ea.read(days, compound=True).values - ea.read(months).values)["Mkt-RF"]
    assert difference.notna().all()
    assert difference.abs().median() < 0.005 * 21**0.5 / 100  # each day is rounded to 0.01%
