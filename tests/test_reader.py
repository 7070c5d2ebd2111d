"""Files as French publishes them and as people save them."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactalpha as ea
import support
from exactalpha.data import sources
from exactalpha.data.reader import TextFile

TABLE = support.frames(nobs=40, nseries=3, start="1998-03")[0]


def opened(content):
    return TextFile(io.BytesIO(content.encode() if isinstance(content, str) else content))


def read(content, *choices):
    return opened(content).table(*choices).values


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
    file = opened(support.french_text(TABLE))
    assert file.titles[1] == "2: Average Equal Weighted Returns -- Monthly (199803 to 200106)"
    np.testing.assert_allclose(file.table("equal").values, TABLE + 0.01, atol=1e-12)
    assert (file.table(3).frequency, len(file.table(3).values)) == ("annual", 4)
    with pytest.raises(ea.InputError, match="prices, counts"):
        file.table("firms")
    with pytest.raises(ea.InputError, match=r"no table 9\. Choose from 1: Average Value"):
        file.table(9)


@pytest.mark.parametrize("between", ["\nAnnual\n,A,B\n", "\n", ""])
def test_annual_rows_never_join_the_months(between):
    file = opened(f",A,B\n202411,1.5,-2\n202412,2.5,3\n{between}2024,10,20\n")
    assert len(file.titles) == 2
    assert list(file.table().values.index.astype(str)) == ["2024-11", "2024-12"]


def test_missing_codes_are_missing_before_scaling():
    values = read(",A,B,C\n192607,2.37,-99.99,-999\n192608,NA,,-4\n")
    np.testing.assert_array_equal(values, [[0.0237, np.nan, np.nan], [np.nan, np.nan, -0.04]])


DATES = ["%Y%m", "%Y%m%d", "%Y-%m", "%Y-%m-%d", "%Y-%m-%d 00:00:00", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y"]
DATES += ["%Ym%m", "%b-%y", "%d%b%Y", "%B %Y", "%m/%Y", "%m/%d/%y"]


@given(
    date=st.sampled_from(DATES),
    end_of_month=st.booleans(),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ",")]),
    units=st.sampled_from(["decimal", "percent", "%"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    extras=st.sets(
        st.sampled_from(["title", "comment", "blank", "footer", "trailing", "reversed", "short", "open"])
    ),
)
def test_any_ordinary_way_of_saving_reads_the_same(
    date, end_of_month, style, units, encoding, newline, extras
):
    (separator, mark), table = style, TABLE.rename(columns={"A": "Café"})

    def cell(value):
        text = f"{value:.4f}" if units == "decimal" else f"{100 * value:.2f}"
        return text.replace(".", mark) + "%" * (units == "%")

    days = table.index.to_timestamp(how="end" if end_of_month else "start").strftime(date)
    rows = [[day, *map(cell, row)] for day, row in zip(days, table.to_numpy(), strict=True)]
    rows = [[*["Date"] * ("short" not in extras), *table], *(rows[::-1] if "reversed" in extras else rows)]
    lines = [separator.join(row) + separator * ("trailing" in extras) for row in rows]
    lines[9:9] = ["# checked, 2020"] * ("comment" in extras) + ["", separator * 3] * ("blank" in extras)
    lines = (
        ["My returns, 1998 to 2001", ""] * ("title" in extras) + lines + ["Source: me"] * ("footer" in extras)
    )
    assert_reads_as(read((newline.join(lines) + newline * ("open" not in extras)).encode(encoding)), table)


def test_row_numbers_text_columns_and_totals_are_left_out_with_a_note():
    frame = TABLE.assign(Source="CRSP").reset_index()
    table = opened(frame.to_csv() + ",Mean,0.1,0.2,0.3,\n").table()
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
    table = opened(daily.to_csv()).table()
    assert (table.frequency, table.units) == ("daily", units)
    assert opened((scale * support.frames()[1]["RF"]).to_csv()).table().units == units


def test_stated_units_override_the_guess():
    np.testing.assert_allclose(read(TABLE.to_csv(), None, "percent"), TABLE / 100)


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
    assert warning in " ".join(opened(frame.to_csv()).table().notes)


def test_an_exact_repeat_of_a_row_is_dropped():
    assert_reads_as(read(pd.concat([TABLE, TABLE.iloc[[4]]]).to_csv()))


GOOD = "date,A,B\n2020-01,0.01,-0.02\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (bytes(range(256)) * 4, "not a text file"),
        ("just\nsome words\n", "no rows with a date"),
        (support.zipped(**{"a.csv": TABLE.to_csv()})[:-60], "damaged or incomplete"),
        (support.zipped(**{"a.csv": GOOD, "b.csv": GOOD}), r"several files \(a.csv and b.csv\)"),
        (support.zipped(**{"[Content_Types].xml": ""}), "workbook.*as CSV"),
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
        ("PERMNO,date,RET\n10107,20200131,C\n14593,20200131,0.02\n", "CRSP stock file"),
        ((100 * (1 + TABLE).cumprod()).to_csv(), "prices"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_bad_files_are_refused_with_the_cause(content, message):
    with pytest.raises(ea.InputError, match=message):
        read(content)


def test_the_size_limit_applies_after_unpacking(monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 2**20)
    with pytest.raises(ea.InputError, match="limit of 1 MB"):
        read(support.zipped(**{"a.csv": GOOD * 100_000}))


def test_real_text_files_read_as_pandas_reads_their_first_block(real_data):
    paths = [path for path in (real_data / "french").iterdir() if path.suffix.lower() == ".csv"]
    assert paths
    for path in paths:
        lines = path.read_text().splitlines()
        first = next(number for number, line in enumerate(lines) if line.startswith(","))
        last = next((n for n in range(first, len(lines)) if not lines[n].strip()), len(lines))
        expected = pd.read_csv(io.StringIO("\n".join(lines[first:last])), index_col=0).replace(-99.99, np.nan)
        values = TextFile(path).table().values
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
    values = TextFile(real_data / name).table().values
    assert list(values.columns) == [column.strip() for column in expected.columns]
    assert values.index.equals(pd.period_range(end=last, periods=len(expected), freq="M"))
    np.testing.assert_allclose(values, expected / divisor, atol=1e-15)
