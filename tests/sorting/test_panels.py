"""Reading a panel, and joining signals to it."""

import io

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
from sorts import ragged

FRAME = ragged()
STOCKS = FRAME.drop(columns=["x", "y"]).rename(columns={"id": "permno"})
EXPECTED = ea.sort_portfolios(ea.read_panel(FRAME), "y", portfolios=3).returns


def saved(frame, **options):
    return io.BytesIO(frame.to_csv(index=False, **options).encode())


def assert_as_expected(panel):
    pd.testing.assert_frame_equal(ea.sort_portfolios(panel, "y", portfolios=3).returns, EXPECTED, atol=1e-12)


@pytest.mark.parametrize(
    "source",
    [
        saved(FRAME),
        saved(FRAME, sep=";", decimal=","),
        saved(FRAME.assign(ret=100 * FRAME["ret"])),
        saved(pd.concat([FRAME, FRAME[::7]])),
        saved(
            FRAME.assign(
                date=FRAME["date"].dt.end_time.dt.normalize() - pd.to_timedelta(FRAME["id"] % 3, "D")
            )
        ),
        FRAME.set_index(["id", "date"]),
        FRAME.rename(columns={"id": "Ticker", "cap": "MktCap", "ret": "Return"}).astype({"Ticker": str}),
    ],
    ids=["csv", "commas", "percent", "repeats", "last trading days", "index", "names"],
)
def test_ordinary_files_read_alike(source):
    assert_as_expected(ea.read_panel(source))


def test_unusual_columns_can_be_named():
    names = {"id": "firm", "date": "when", "ret": "gain", "cap": "worth", "exchange": "venue"}
    stated = {f"{'return' if role == 'ret' else role}_column": name for role, name in names.items()}
    assert_as_expected(ea.read_panel(saved(FRAME.rename(columns=names)), **stated))


@pytest.mark.parametrize("column", ["ret", "cap", "y"])
def test_rows_that_disagree_are_named(column):
    row = FRAME.dropna()[100:101]
    with pytest.raises(ea.InputError, match=rf"{row['id'].item()}.*{row['date'].item()}"):
        ea.read_panel(pd.concat([FRAME, row.assign(**{column: 0.5})]))


def test_what_is_no_monthly_panel_is_refused():
    with pytest.raises(ea.InputError, match="not monthly"):
        ea.read_panel(
            FRAME.assign(date=pd.Timestamp("2001-01-01") + pd.to_timedelta(FRAME["date"].array.asi8, "D"))
        )
    with pytest.raises(ea.InputError, match="names the stocks"):
        ea.read_panel(FRAME.pivot(index="date", columns="id", values="ret"))


def test_a_signal_file_is_joined_by_id_and_month():
    signals = pd.DataFrame(
        {"permno": FRAME["id"], "yyyymm": FRAME["date"].dt.strftime("%Y%m"), "y": FRAME["y"]}
    )
    strangers = signals[:50].assign(permno=lambda rows: rows["permno"] + 900)
    panel = ea.read_panel(STOCKS, signal_file=saved(pd.concat([strangers, signals])))
    assert_as_expected(panel)
    assert f"{len(signals):,} of {len(signals) + 50:,} rows matched" in panel.notes[-1]
    with pytest.raises(ea.InputError, match=r"No row of .* matches"):
        ea.read_panel(STOCKS, signal_file=saved(strangers))
    with pytest.raises(ea.InputError, match="2001"):
        ea.read_panel(
            STOCKS,
            signal_file=saved(
                pd.concat(
                    [
                        signals,
                        signals[:1].assign(y=9.0, yyyymm="200106"),
                        signals[:1].assign(y=8.0, yyyymm="200106"),
                    ]
                )
            ),
        )


def test_an_accounting_signal_is_known_six_months_later_and_lapses_after_a_year():
    months = pd.period_range("2001-01", "2004-12", freq="M")
    stocks = pd.DataFrame({"permno": np.tile([1, 2], 48), "date": months.repeat(2), "ret": 0.01})
    extract = io.BytesIO(
        b"GVKEY,LPERMNO,datadate,fyear,bm\n"
        b"001004,1,2000-12-31,2000,1\n001004,1,2001-12-31,2001,2\n001009,2,2002-03-31,2001,3\n"
    )
    panel = ea.read_panel(stocks, signal_file=extract)
    assert list(panel.signals) == ["bm"] and "6 months after its datadate" in panel.notes[-1]
    known = pd.DataFrame(panel.signals["bm"].reshape(48, 2), months).stack().dropna().reset_index(level=0)
    spans = known.groupby(0)["level_0"].agg(["min", "max"]).astype(str).to_numpy().tolist()
    assert spans == [["2001-06", "2002-05"], ["2002-06", "2003-05"], ["2002-09", "2003-08"]]


def test_a_signal_may_hold_infinity_and_the_files_own_columns_are_signals():
    panel = ea.read_panel(saved(FRAME.assign(y=FRAME["y"].where(FRAME["y"] < 2, np.inf))))
    assert f"In y, {(FRAME['y'] >= 2).sum()} cells with text or infinity" in " ".join(panel.notes)
    for column, built_in in (("cap", "size"), ("RET", "reversal")):
        assert ea.sort_portfolios(panel, column).returns.equals(ea.sort_portfolios(panel, built_in).returns)


def test_a_doubtful_column_of_returns_is_questioned():
    with pytest.raises(ea.InputError, match=r"read_panel\(…, return_column='gain'"):
        ea.read_panel(FRAME.rename(columns={"ret": "gain"}))
    for name, doubt in (
        ("bm", "bm was taken for it"),
        ("ret_excess", "excess returns"),
        ("RETX", "dividends"),
    ):
        assert doubt in " ".join(
            ea.read_panel(FRAME[["id", "date", "ret"]].rename(columns={"ret": name})).notes
        )
