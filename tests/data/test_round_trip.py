"""Any table, written in any of the forms that people use, reads back the same."""

import gzip

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import support

NAMES = ["Café", "Lo 30", "Mkt-RF", "S&P_500 $x$", "a, b; c", "2-Dec", "<= 0", "=1+1", "Total", "x"]
DAY_FORMS = [
    "%Y%m%d",
    "%Y-%m-%d",
    "%Y-%m-%d 00:00:00",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%Y",
    "%d%b%Y",
    "%m/%d/%y",
]
MONTH_FORMS = ["%Y%m", "%Y-%m", "%Ym%m", "%b-%y", "%B %Y", "%m/%Y", "parts"]
STYLES = [(",", "."), (",", ","), (";", ","), (";", "."), ("\t", "."), ("\t", ","), ("|", "."), (" ", ".")]
EXTRAS = ["title", "comment", "blank", "footer", "trailing", "reversed", "short", "open", "upper", "minus"]
PACKINGS = [bytes, gzip.compress, lambda content: support.zipped(**{"data": content, "README.txt": "x"})]


@st.composite
def tables(draw, names=NAMES):
    """Decimal returns with four places and some gaps, and the day that each row is dated."""
    frequency = draw(st.sampled_from(["MS", "ME", "BME", "B", "W-FRI"]))
    days = pd.date_range(
        f"{draw(st.integers(1975, 2015))}-{draw(st.integers(1, 12))}",
        periods=draw(st.integers(26, 50)),
        freq=frequency,
    )
    columns = draw(st.lists(st.sampled_from(names), min_size=1, max_size=5, unique=True))
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    volatility = {"B": 0.01, "W-FRI": 0.02}.get(frequency, 0.05)
    values = (volatility * generator.standard_t(5, (len(days), len(columns)))).round(4).clip(-0.4, None) + 0.0
    values[1:][generator.random(values[1:].shape) < draw(st.sampled_from([0, 0.1]))] = np.nan
    index = days.to_period("M" if "M" in frequency else "D").rename("date")
    return pd.DataFrame(values, index, columns), days


def assert_read_back(content, table):
    pd.testing.assert_frame_equal(support.read(content).values, table, check_exact=True)


@settings(max_examples=300)
@given(
    case=tables(),
    data=st.data(),
    style=st.sampled_from(STYLES),
    units=st.sampled_from(["decimal", "percent", "%"]),
    missing=st.sampled_from(["-99.99", "-999", "NA", ".", "#N/A", ""]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    extras=st.sets(st.sampled_from(EXTRAS)),
    pack=st.sampled_from(PACKINGS),
)
def test_as_text(case, data, style, units, missing, encoding, newline, extras, pack):
    (table, days), (separator, mark) = case, style
    forms = DAY_FORMS + MONTH_FORMS * (table.index.freqstr == "M") + ["excel"]
    form = data.draw(st.sampled_from([form for form in forms if separator != " " or " " not in form]))
    minus = "-" if "minus" not in extras else "–" if encoding == "cp1252" else "−"

    def cell(value):
        if np.isnan(value):
            return (missing or ("NA" if separator == " " else "")).replace("99.", f"99{mark}")
        text = f"{value:.4f}" if units == "decimal" else f"{100 * value:.2f}"
        return text.replace(".", mark).replace("-", minus) + ("%" if units == "%" else "")

    def date(day):
        if form == "parts":
            return [str(day.year), str(day.month)]
        text = str((day - pd.Timestamp("1899-12-30")).days) if form == "excel" else day.strftime(form)
        return [text.upper() if "upper" in extras else text]

    def line(cells):
        cells = [f'"{cell}"' if separator in cell else cell for cell in cells]
        if separator == " ":
            return " ".join(f"{cell:>14}" for cell in cells)
        return separator.join(cells) + (separator if "trailing" in extras else "")

    def only_with(extra, *lines):
        return list(lines) if extra in extras else []

    heading = ["year", "month"] if form == "parts" else [] if "short" in extras else ["date"]
    rows = [[*date(day), *map(cell, row)] for day, row in zip(days, table.to_numpy(), strict=True)]
    lines = [line(row) for row in (rows[::-1] if "reversed" in extras else rows)]
    lines[9:9] = only_with("comment", "# checked, 2020") + only_with("blank", "", separator * 3)
    lines.insert(0, line([*(name.upper() if "upper" in extras else name for name in heading), *table]))
    lines = only_with("title", "My returns, 1998 to 2001", "") + lines + only_with("footer", "Source: me")
    ending = "" if "open" in extras else newline
    assert_read_back(pack((newline.join(lines) + ending).encode(encoding)), table)


@settings(max_examples=120)
@given(
    case=tables(["mktrf", "smb", "p1", "p_2", "NoDur"]),
    kind=st.sampled_from(list(support.WRITERS)),
    dates=st.sampled_from(["typed", "%Y%m%d", "%Y-%m-%d", "number"]),
    scale=st.sampled_from([1, 100]),
    extras=st.sets(st.sampled_from(["long", "reversed", "coded", "single"])),
    pack=st.sampled_from(PACKINGS),
)
def test_in_any_other_container(case, kind, dates, scale, extras, pack):
    table, days = case
    frame = (scale * table).round(4).reset_index(drop=True)
    if "coded" in extras:
        frame = frame.fillna(-99.99)
    if "single" in extras and ("stata" in kind or kind == "parquet"):
        frame = frame.astype("float32")
    written = (
        days
        if dates == "typed"
        else days.strftime("%Y%m%d").astype(int)
        if dates == "number"
        else days.strftime(dates)
    )
    frame.insert(0, "date", written)
    frame = frame[::-1] if "reversed" in extras else frame
    if "long" in extras:
        frame = frame.melt("date", var_name="asset", value_name="ret")
    assert_read_back(pack(support.WRITERS[kind](frame)), table)


def test_a_header_without_the_date_column_over_a_first_row_that_ends_in_a_gap():
    returns = support.frames(nseries=2)[0].iloc[:30].round(4).set_axis(["A", "B"], axis=1)
    returns.iloc[0, 1] = np.nan
    whole = returns.to_csv(index_label="date")
    expected = support.read(whole.encode()).values
    assert expected.shape == (30, 2)
    assert_read_back(whole.removeprefix("date,").encode(), expected)


def test_a_header_without_the_date_column_keeps_its_factors_over_an_empty_last_column():
    rows = "".join(f"2001-{month:02},0.0{month},-0.00{month},\n" for month in range(1, 10))
    expected = support.read(f"date,Mkt-RF,SMB,HML\n{rows}".encode()).values
    assert list(expected)[:2] == ["Mkt-RF", "SMB"]
    assert_read_back(f"Mkt-RF,SMB,HML\n{rows}".encode(), expected)
