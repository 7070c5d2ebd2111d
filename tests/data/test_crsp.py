"""CRSP's exports, and other tables with a row for each date and asset."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import crsp
import exactalpha as ea
import support
from exactalpha.data import limits
from exactalpha.data.files import containers, text
from exactalpha.data.providers.industries import INDUSTRIES
from support import read

RECORDS = crsp.stocks()
LEGACY, CIZ = crsp.legacy(RECORDS), crsp.ciz(RECORDS)
TABLE = support.frames(nobs=400, nseries=3)[0]
LONG = TABLE.melt(var_name="fund", value_name="gain", ignore_index=False).reset_index()


@pytest.fixture(params=["whole", "in pieces"])
def either_parser(request, monkeypatch):
    """Short files and long ones go through different parsers, which must agree."""
    monkeypatch.setattr(text, "HEAD_BYTES", 2**24 if request.param == "whole" else 2**14)
    monkeypatch.setattr(containers, "_PIECE", 2**15 if request.param == "in pieces" else 2**24)


def assert_built(table, **options):
    expected = crsp.expected(RECORDS, **options)
    pd.testing.assert_frame_equal(table.values[list(expected)], expected, rtol=0, atol=1e-12)


def test_the_industries_are_those_of_the_paper():
    printed = (
        "13, 29; 60-69; 25, 30, 36, 37, 50, 55, 57; 10, 12, 14, 24, 26, 28, 33; 1, 20, 21, 54; 15-17, 32, "
        "52; 34, 35, 38; 40-42, 44, 45, 47; 46, 48, 49; 22, 23, 31, 51, 53, 56, 59; 72, 73, 75, 80, 82, 89; "
        "27, 58, 70, 78, 79"
    )
    spans = [[list(map(int, item.split("-"))) for item in row.split(",")] for row in printed.split(";")]
    codes = [tuple(code for span in row for code in range(span[0], span[-1] + 1)) for row in spans]
    assert list(INDUSTRIES.values()) == codes


@pytest.mark.parametrize("header", ["PERMNO,date,RET\n", "date,ret\n"])
def test_letters_and_codes_in_ret_are_missing(header):
    rows = ("20070131,C", "20070228,0.02", "20070330,-66.0")
    content = header + "".join(f"{'10107,' if 'PERMNO' in header else ''}{row}\n" for row in rows)
    np.testing.assert_array_equal(read(content).values, [[np.nan], [0.02], [np.nan]])


def test_weights_are_last_months_and_delisting_is_compounded():
    content = (
        "permno,date,shrcd,exchcd,siccd,prc,ret,shrout,dlret\n"
        "1,20070131,11,1,1311,-10,C,300,\n1,20070228,11,1,1311,20,1.0,300,\n"
        "2,20070131,10,1,2911,50,0.1,20,\n2,20070228,10,1,2911,0,-0.2,20,-0.5\n"
    )
    assert read(content, industries="value").values["Petroleum"].to_dict() == {
        pd.Period("2007-02"): pytest.approx((3000 * 1.0 + 1000 * -0.6) / 4000)
    }


@pytest.mark.parametrize("layout", [LEGACY, CIZ], ids=["legacy", "CIZ"])
@pytest.mark.parametrize("weighting", ["value", "equal"])
def test_industries_and_the_market(either_parser, layout, weighting):
    assert_built(read(layout.to_csv(index=False), industries=weighting), weighting=weighting)


@pytest.mark.parametrize(
    ("options", "meaning"),
    [
        ({"exchanges": ["nyse", "NASDAQ"]}, {"exchanges": (1, 3)}),
        ({"exchanges": "all", "shares": "all"}, {"exchanges": (1, 2, 3), "common": False}),
        ({"delisting": False}, {"delisting": False}),
    ],
)
def test_filters(options, meaning):
    assert_built(ea.read(LEGACY, industries="value", **options), **meaning)


@pytest.mark.parametrize("date", ["%Y-%m-%d", "%d%b%Y", "%m/%d/%Y", "%Y%m", "%m/%d/%y"])
def test_an_export_in_any_case_order_and_date_form(either_parser, date):
    frame = crsp.legacy(RECORDS, date).sample(frac=1, random_state=1).rename(columns=str.swapcase)
    assert_built(read(gzip.compress(frame.to_csv(index=False).encode()), industries="value"))


def test_an_export_saved_again_by_a_spreadsheet(either_parser):
    lines = LEGACY.to_csv(index=False, sep=";").replace(".", ",").splitlines()
    lines = ["Aktien für März", "", *(f"{line};" for line in lines), "", ";;;;;;;;;;;", "Quelle: CRSP"]
    lines[900:900] = ["# geprüft", lines[2]]
    for encoding in ("cp1252", "utf-16"):
        assert_built(read("\r\n".join(lines).encode(encoding), industries="value"))


@pytest.mark.parametrize(
    "dropped", [["MthPrevCap"], ["MthPrevCap", "MthCap"], ["MthCap", "MthPrc", "ShrOut"]]
)
def test_whichever_size_columns_were_ticked(dropped):
    assert_built(ea.read(CIZ.drop(columns=dropped), industries="value"))


@pytest.mark.parametrize("kind", ["stata", "parquet", "xport", "xlsx"])
def test_stock_files_in_other_containers(kind):
    frame = LEGACY.assign(date=pd.to_datetime(LEGACY["date"]))
    for name in ("RET", "DLRET"):
        frame[name] = pd.to_numeric(frame[name], errors="coerce")
    assert_built(read(support.WRITERS[kind](frame), industries="value"))


@pytest.mark.parametrize("layout", [LEGACY, CIZ], ids=["legacy", "CIZ"])
def test_by_default_each_stock_gets_a_column(layout):
    values = read(layout.to_csv(index=False)).values
    for record in RECORDS:
        found, change = values.at[record["day"].to_period("M"), str(record["id"])], crsp.total_return(record)
        assert np.isnan(found) if change is None else found == pytest.approx(change, abs=1e-12)
    assert values.drop(columns="vwretd", errors="ignore").count().sum() == sum(
        crsp.total_return(record) is not None for record in RECORDS
    )


def test_industries_on_their_own_market_with_a_bill_file():
    months = pd.date_range("2005-01-01", periods=30, freq="BME")
    bills = pd.DataFrame({"caldt": months.strftime("%Y%m%d"), "t30ret": np.linspace(0.002, 0.004, 30)})
    sample = ea.load(ea.read(LEGACY, industries="value"), io.StringIO(bills.to_csv(index=False)))
    excess = crsp.expected(RECORDS).sub(bills["t30ret"][1:].to_numpy(), axis=0)
    pd.testing.assert_frame_equal(sample.returns, excess.drop(columns="Market"))
    pd.testing.assert_frame_equal(sample.factors, excess[["Market"]])


def test_an_index_file_gives_its_returns_and_one_market():
    returns, factors = support.frames()
    total = (factors["Mkt-RF"] + factors["RF"]).round(4)
    index = pd.DataFrame({"vwretd": total, "ewretd": 1.2 * total, "sprtrn": 0.9 * total})
    index.iloc[0] = np.nan
    index = index.assign(spindx=100 * (1 + total).cumprod(), totval=5e6, totcnt=500, usdval=4e6, usdcnt=490)
    table = read(index.rename_axis("caldt").to_csv())
    assert list(table.values) == ["vwretd", "ewretd", "sprtrn"]
    sample = ea.load(returns, [table, factors[["RF"]].set_axis(["t30ret"], axis=1)], gaps="dates")
    assert list(sample.factors) == ["vwretd"]
    np.testing.assert_allclose(sample.factors["vwretd"][1:], factors["Mkt-RF"][1:], atol=1e-15)
    assert ea.efficiency_test(sample).sample.dropped_dates == ("1981-01",)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame,
        lambda frame: frame.sort_values("date", ascending=False, kind="stable"),
        lambda frame: frame[["gain", "fund", "date"]].assign(gain=(100 * frame["gain"]).round(2), n=7),
        lambda frame: frame.assign(year=frame["date"].dt.year, month=frame["date"].dt.month).drop(
            columns="date"
        ),
        lambda frame: frame.rename(columns={"fund": "Ticker", "gain": "Return"}).assign(size=1.5),
    ],
)
def test_any_long_table_is_pivoted(either_parser, reshape):
    for source in (io.StringIO(reshape(LONG).to_csv(index=False)), reshape(LONG)):
        pd.testing.assert_frame_equal(ea.read(source).values, TABLE, check_exact=True)


def test_a_long_table_with_several_measures_asks_which():
    frame = LONG.assign(other=LONG["gain"] / 2).set_index(["date", "fund"])
    with pytest.raises(ea.InputError, match=r"could be gain and other.*return_column='other'"):
        ea.read(frame)
    pd.testing.assert_frame_equal(ea.read(frame, return_column="other").values, TABLE / 2)


def test_long_prices_are_converted_on_request():
    prices = (50 * (1 + TABLE).cumprod()).melt(var_name="symbol", value_name="close", ignore_index=False)
    with pytest.raises(ea.InputError, match="seems to hold prices"):
        read(prices.to_csv())
    pd.testing.assert_frame_equal(read(prices.to_csv(), prices=True).values, TABLE[1:], atol=1e-12)


def changed(column, value):
    frame = LEGACY.astype(str)
    frame.loc[1000, column] = value
    return frame.to_csv(index=False)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (changed("RET", "oops"), {}, r"RET of \d+ on 200\d-\d\d: 'oops' is not a number"),
        (changed("RET", "-3.5"), {}, "a loss of more than 100%"),
        (changed("date", "soon"), {}, "'soon'"),
        (changed("date", LEGACY["date"][999]), {}, r"same asset and date: \d+ on 200\d-\d\d\."),
        (LEGACY.to_csv(index=False)[:-25], {}, r"only \d of 11 fields"),
        (gzip.compress(LEGACY.to_csv().encode())[:-900], {}, "damaged or incomplete"),
        (LEGACY.drop(columns="SICCD").to_csv(), {"industries": "equal"}, "need a column SICCD"),
        (LEGACY.drop(columns="PRC").to_csv(), {"industries": "value"}, "need the columns PRC.*'equal'"),
        (LEGACY.drop(columns="EXCHCD").to_csv(), {"exchanges": "AMEX"}, "needs a column EXCHCD"),
        (CIZ.to_csv(), {"delisting": False}, "cannot be taken out of MthRet"),
        (TABLE.to_csv(), {"industries": "value"}, "need a CRSP stock file"),
        (LEGACY.to_csv(), {"exchanges": "LSE"}, "Unknown exchange 'LSE'"),
    ],
    ids=range(12),
)
def test_faults_are_named(either_parser, content, options, message):
    with pytest.raises(ea.InputError, match=message):
        read(content, **options)


def test_a_filter_that_cannot_be_applied_casts_doubt_on_the_result():
    table = ea.read(LEGACY.drop(columns=["EXCHCD", "DLRET"]), industries="value")
    notes = " ".join(ea.efficiency_test(ea.load(table)).notes)
    assert "not limited to NYSE stocks" in notes
    assert "no DLRET column" in notes


def test_too_many_stocks_for_a_pivot_lead_to_industries(monkeypatch):
    monkeypatch.setattr(limits, "COLUMNS", 100)
    with pytest.raises(ea.InputError, match=r"150 stocks.*industries='value'"):
        ea.read(LEGACY)


@pytest.mark.parametrize("weighting", ["value", "equal"])
def test_halted_and_when_issued_stocks_are_left_out_of_both_layouts(weighting):
    status = {record["id"]: record["id"] % 11 for record in RECORDS if record["id"] > 30_000}

    def coded(frame, codes, usual):
        return frame["PERMNO"].map(status).map(codes).fillna(usual)

    legacy = LEGACY.assign(EXCHCD=coded(LEGACY, {0: -2, 1: -1, 2: 31}, LEGACY["EXCHCD"]).astype(int))
    ciz = CIZ.assign(
        TradingStatusFlg=coded(CIZ, {0: "H", 1: "S"}, "A"), ConditionalType=coded(CIZ, {2: "NW"}, "RW")
    )
    expected = crsp.expected([record for record in RECORDS if status.get(record["id"], 3) > 2], weighting)
    for layout in (legacy, ciz):
        pd.testing.assert_frame_equal(ea.read(layout, industries=weighting).values[list(expected)], expected)


def test_repeated_rows_may_differ_in_what_is_not_used():
    elsewhere = CIZ[CIZ["PrimaryExch"] == "Q"][:40].assign(MthRet=0.5)
    with_stated_weights = CIZ[CIZ["PERMNO"] == 10001].assign(MthCap=1.0, ShrOut=1)
    assert_built(ea.read(pd.concat([CIZ, elsewhere, with_stated_weights]), industries="value"))
    with pytest.raises(ea.InputError, match="different rows for the same asset and date: 10001 on 2005-01"):
        ea.read(pd.concat([CIZ, with_stated_weights]).drop(columns="MthPrevCap"), industries="value")
