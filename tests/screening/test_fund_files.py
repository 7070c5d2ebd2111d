"""Fact sheets, a row for each fund, CRSP's fund file and NAVs read as a clean file does."""

import calendar

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support
from capm import MONTHS, PRICES, RETURNS, as_file, assert_reads, at_month_ends, doubts

NAMES = list(calendar.month_abbr[1:])


def sheet(fund, returns=RETURNS, decimals=4):
    """In percent, with the years down."""
    table = 100 * returns[fund].set_axis([MONTHS.year.rename("Year"), MONTHS.month]).unstack().set_axis(
        NAMES, axis=1
    )
    return table.assign(YTD=100 * ((1 + table / 100).prod(axis=1) - 1)).round(decimals)


SHEETS = {fund: sheet(fund) for fund in RETURNS}
STACKED = pd.concat(SHEETS, names=["Fund"]).reset_index()
LAYOUTS = {
    "a column of names": STACKED.to_csv(index=False),
    "years with a point": STACKED.astype({"Year": float}).to_csv(index=False),
    "the total first": STACKED[["Fund", "Year", "YTD", *NAMES[::-1]]].to_csv(index=False),
    "labels on the right": STACKED.iloc[:, ::-1].to_csv(index=False),
    "comments between": "".join(
        f"{fund}\n# Source: us\n{table.to_csv()}\n" for fund, table in SHEETS.items()
    ),
    "merged names": STACKED.assign(Fund=STACKED["Fund"].drop_duplicates()).to_csv(index=False),
    "funds under each year": pd.concat(SHEETS)
    .swaplevel()
    .sort_index()
    .reset_index()
    .pipe(lambda rows: rows.assign(Year=rows["Year"].astype(str).drop_duplicates()).to_csv(index=False)),
    "titled blocks": "".join(f"{fund}\n{table.to_csv()}\n" for fund, table in SHEETS.items()),
    "newest first, with an average": STACKED.sort_values(["Fund", "Year"], ascending=[True, False]).to_csv(
        index=False
    )
    + ",Average"
    + ",1.0" * 13,
    "months down": pd.concat(
        {fund: table.T for fund, table in SHEETS.items()}, names=["Fund", "Month"]
    ).to_csv(),
    "months down, in blocks": "".join(f"{fund}\n{table.T.to_csv()}\n" for fund, table in SHEETS.items()),
    "German": STACKED.rename(
        columns={"Mar": "Mär", "May": "Mai", "Oct": "Okt", "Dec": "Dez", "YTD": "Jahr"}
    ).to_csv(index=False, sep=";", decimal=","),
    "workbook": support.xlsx(Returns=support.rows_of(STACKED)),
}


@pytest.mark.parametrize("content", LAYOUTS.values(), ids=LAYOUTS)
def test_a_fact_sheet_of_several_funds(content):
    assert_reads(content)
    assert "Each year's total agrees with its months." in ea.read(as_file(content)).notes


def test_one_fund_with_partial_years_and_percent_signs():
    returns = RETURNS[["AAA"]][4:-3]
    table = sheet("AAA", returns.reindex(MONTHS)).map(lambda value: "-" if np.isnan(value) else f"{value}%")
    for arranged in (table, table.T):
        assert_reads(arranged.to_csv(), returns, ["Fund"])


def test_a_total_that_contradicts_its_months_is_named_and_rounding_is_not():
    table = sheet("AAA", decimals=1)
    assert doubts(ea.read(as_file(table.to_csv()))) == []
    table.loc[2005, "Mar"] += 2
    assert "does not follow from its months for Fund in 2005." in doubts(ea.read(as_file(table.to_csv())))[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SHEETS["AAA"].astype(object).assign(Mar="soon").to_csv(), "line 2: 'soon' is not a number"),
        (pd.concat([SHEETS["AAA"], SHEETS["BBB"]]).to_csv(), "line 7 has other returns for Fund in 2003"),
        (sheet("AAA", RETURNS[4:].reindex(MONTHS)).to_csv(sep=" "), "line 2 has fewer numbers"),
    ],
    ids=["text", "repeated", "unaligned"],
)
def test_refusals(content, words):
    with pytest.raises(ea.InputError, match=words):
        ea.read(as_file(content))


@pytest.mark.parametrize(
    "heading", ["Monthly Return %Y-%m Base Currency", "Return %Y-%m-01 to %Y-%m-28", "ret_%Y%m", "TR %b %Y"]
)
def test_a_row_for_each_fund_with_words_around_the_months(heading):
    rows = RETURNS.set_axis(MONTHS.strftime(heading)).T.rename_axis("Name").assign(**{"Since inception": 0.3})
    assert_reads(rows.to_csv())


def test_crsps_fund_file_and_navs():
    long = at_month_ends(RETURNS).set_axis([1, 2, 3, 4], axis=1).melt(ignore_index=False).reset_index()
    long = long.set_axis(["caldt", "crsp_fundno", "mret"], axis=1).assign(
        mtna=np.linspace(5, 900, 240), mnav=10.5
    )
    assert_reads(long.to_csv(index=False), names=list("1234"))
    coded = long.astype({"mret": object})
    coded.loc[0, "mret"] = "R"
    assert np.isnan(ea.read(as_file(coded.to_csv(index=False))).values.iloc[0, 0])
    navs = PRICES.melt(var_name="fund", value_name="NAV", ignore_index=False).assign(
        shares=np.linspace(1, 9, 244)
    )
    assert_reads(navs.to_csv(), prices=True)


def test_more_than_ten_thousand_series():
    values = np.random.default_rng(0).normal(0, 0.04, (3, 10_500)).round(4)
    long = pd.DataFrame(values, MONTHS[:3]).melt(
        var_name="crsp_fundno", value_name="mret", ignore_index=False
    )
    np.testing.assert_array_equal(ea.read(as_file(long.to_csv())).values, values)
