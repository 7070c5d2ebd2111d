"""The checks of the joined sample. Each fault is named, and each offer is tested by taking it."""

import pickle
import re
import shlex

import click
import numpy as np
import pandas as pd
import pytest

import check_rates
import exactalpha as ea
import support
from capm import (
    EXCESS,
    FACTORS,
    MONTHS,
    PRICES,
    RATE,
    RETURNS,
    TOTAL_MARKET,
    as_file,
    assert_clean,
    at_month_ends,
    doubts,
    generate,
)
from exactalpha.cli.data_options import load_samples, sample_options, spelled

MARKET = FACTORS[["Mkt-RF"]]
LOGS = np.log1p(RETURNS)
YIELD = at_month_ends(1200 * RATE)
DEAD = RETURNS.assign(DDD=RETURNS["DDD"].where(MONTHS < "2006-01", 0))


@click.command()
@sample_options
def command(returns_file, factor_files, **options):
    return load_samples(returns_file, factor_files, options | {"model": ()})[0]


@pytest.fixture
def load_by_flags(tmp_path):
    def load(sources, flags):
        paths = [tmp_path / f"{position}.csv" for position in range(len(sources))]
        for path, source in zip(paths, sources, strict=True):
            path.write_bytes(as_file(source).getvalue())
        return command([*map(str, paths), *shlex.split(flags)], standalone_mode=False)

    return load


# The sources, the flags that they are given with, and words of the doubt. Its first remedy makes them clean.
FAULTS = {
    "late": ([RETURNS.set_axis(MONTHS + 1), FACTORS], "", "of the period before more closely"),
    "early": ([RETURNS.set_axis(MONTHS - 1), MARKET, RATE], "", "of the period after more closely"),
    "twice": (
        [EXCESS, FACTORS.assign(SMB=0.01)],
        "--factors CAPM",
        "the portfolios are excess returns already",
    ),
    "twice, by preamble": (
        [f"Monthly returns in excess of bills.\n\n{EXCESS.to_csv()}", FACTORS],
        "",
        "speaks of",
    ),
    "twice, by measure": (
        [EXCESS.melt(var_name="id", value_name="ret_excess", ignore_index=False), FACTORS],
        "",
        "subtracted: ret_excess",
    ),
    "not at all": ([RETURNS, FACTORS], "--excess", "the portfolios are total returns"),
    "total market": ([RETURNS, TOTAL_MARKET.rename("Mkt-RF"), RATE], "", "Mkt-RF is a total return"),
    "unknown market": ([RETURNS, TOTAL_MARKET.rename("My, index"), RATE], "", "may be a total return"),
    "excess market": (
        [RETURNS, FACTORS.rename(columns={"Mkt-RF": "vwretd"})],
        "",
        "an excess return already",
    ),
    "yield": ([RETURNS.join(MARKET).assign(cash=12 * RATE)], "--risk-free cash", "annual"),
    "yield by itself": ([RETURNS, MARKET, 12 * RATE], "", "as decimals it is what US bills yielded"),
    "yield as a price": ([PRICES.assign(bills=YIELD), MARKET], "--prices --risk-free bills", "annual"),
    "logs, by title": ([f"Continuously compounded returns\n{LOGS.to_csv()}", FACTORS], "", "log returns"),
    "log factor": ([RETURNS, np.log1p(MARKET).add_prefix("log excess "), RATE], "", "log returns"),
    "copy": ([RETURNS.assign(X=RETURNS["AAA"] - 0.006 * (MONTHS.month % 3 == 0)), FACTORS], "", "X of AAA"),
    "the market again": ([RETURNS.assign(X=TOTAL_MARKET - 0.0001), FACTORS], "", "X of Mkt-RF"),
    "one excess column": (
        [RETURNS.drop(columns="DDD").assign(**{"DDD excess": EXCESS["DDD"]}), FACTORS],
        "",
        "subtracted: DDD excess",
    ),
    "spreads, by title": (
        [f"Long-short portfolios\n\n{EXCESS.to_csv()}", FACTORS],
        "",
        "of long-short returns",
    ),
    "quoted ahead": (
        [
            RETURNS,
            MARKET,
            (1200 * RATE).set_axis(MONTHS - 1).reindex(MONTHS.union(MONTHS - 1)).ffill().rename("TMYTM"),
        ],
        "",
        "for the month ahead",
    ),
    "units of other columns": (
        [RETURNS.join(100 * RETURNS.add_prefix("x")).assign(y=50 * TOTAL_MARKET), FACTORS],
        "--portfolios AAA,BBB,CCC,DDD",
        "look like decimal returns",
    ),
    "units of other factors": (
        [RETURNS, MARKET.join(100 * EXCESS.add_prefix("x")), RATE],
        "--factors CAPM",
        "look like decimal returns",
    ),
    "case": ([RETURNS.assign(aaa=RETURNS["BBB"][:5]), FACTORS], "", "only in case"),
}


@pytest.mark.parametrize(("sources", "flags", "words"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_and_its_remedy_works(load_by_flags, sources, flags, words):
    doubt = doubts(load_by_flags(sources, flags))[0]
    assert words in doubt
    remedy = doubt.remedies[0].flags
    assert f"(…, {doubt.remedies[0].option}=" in doubt and remedy not in doubt  # the library speaks Python
    flags = flags.replace(remedy.removeprefix("without "), "") if "without" in remedy else f"{flags} {remedy}"
    assert_clean(load_by_flags(sources, flags))


def test_the_factors_may_be_shifted_instead(load_by_flags):
    sources = [RETURNS, RATE, MARKET.set_axis(MONTHS - 1)]
    remedy = doubts(load_by_flags(sources, ""))[0].remedies[1]
    assert remedy.flags == "--factor-shift auto --factor-shift 1"
    assert_clean(load_by_flags(sources, remedy.flags))


def test_unlabelled_log_returns_are_found_where_they_reject_a_true_model():
    returns, factors = generate(pd.period_range("1970-01", periods=300, freq="M"), 0.004)
    [doubt] = doubts(ea.load(np.log1p(returns), factors))
    assert "the portfolios are log returns" in doubt


def test_punctuation_tells_portfolios_apart_only_if_they_share_dates():
    assert_clean(ea.load(RETURNS.set_axis(["1-11", "11-1", "+1", "-1"], axis=1), FACTORS))
    split = RETURNS.assign(**{"AAA": RETURNS["AAA"][:30], "AAA.": RETURNS["AAA"][30:]})
    assert "AAA/AAA." in doubts(ea.load(split, FACTORS))[0]


def test_one_portfolio_out_of_step():
    frame = RETURNS.assign(X=RETURNS["AAA"].shift())
    [doubt] = doubts(ea.load(frame, FACTORS))
    assert doubt.startswith("The dates of X seem")
    assert_clean(ea.load(frame, FACTORS, leave_out=doubt.remedies[0].value))


def test_a_yield_is_found_although_rates_are_near_zero():
    returns, factors = generate(MONTHS + 84, np.linspace(0.0012, 0.0002, 60) / 12)
    frame = returns.join(factors.assign(RF=12 * factors["RF"]))
    assert "times what US bills returned" in doubts(ea.load(frame))[0]
    np.testing.assert_allclose(ea.load(ea.read(frame, yields="RF")).risk_free, factors["RF"], atol=1e-15)
    assert doubts(ea.load(ea.read(frame, yields=[]))) == []


def test_the_change_in_a_yield_is_no_rate():
    changes = pd.Series(np.resize([0.04, -0.03, 0.01], 60), MONTHS)
    assert "RF swings from -3.0% to 4.0%" in doubts(ea.load(RETURNS, FACTORS.assign(RF=changes)))[0]


def test_runs_of_zeros_concern_only_the_windows_that_hold_them():
    sample = ea.load(DEAD, FACTORS)
    assert "DDD (24 from 2006-01)" in doubts(sample)[0]
    assert [len(doubts(window)) for window in sample.windows(12)] == [0, 0, 0, 1, 1]
    assert doubts(sample.between(end=2005)) == []
    masked = ea.load(DEAD, FACTORS, mask_zeros=True)
    pd.testing.assert_frame_equal(masked.returns, EXCESS.assign(DDD=EXCESS["DDD"][:36]))
    assert doubts(masked) == doubts(ea.load(DEAD, FACTORS, leave_out="DDD")) == []


def test_a_fault_of_one_window_is_found_there_and_one_of_the_whole_stays_in_each():
    returns, factors = generate(pd.period_range("1983-01", periods=240, freq="M"), 0.004)
    spliced = pd.concat([returns[:180], returns.shift()[180:]])
    sample = pickle.loads(pickle.dumps(ea.load(spliced, factors)))
    assert [len(doubts(period)) for period in (sample, *sample.windows())] == [0, 0, 0, 0, 1]
    late = ea.load(returns.shift()[1:], factors)
    assert all(doubts(window) == doubts(late) != [] for window in late.windows(10))


def test_a_doubt_survives_saving(tmp_path):
    sample = ea.load(DEAD, FACTORS)
    ea.run_study(sample, families=[ea.Normal()], replications=19).save(tmp_path / "a.eastudy")
    assert doubts(ea.open_study(tmp_path / "a.eastudy").periods[0]) == doubts(sample)


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ([RETURNS.melt(var_name="PERMNO", value_name="RETX", ignore_index=False), FACTORS], "out of RETX"),
        ([RETURNS, [TOTAL_MARKET.rename("vwretx"), RATE]], "dividends are left out of vwretx"),
        ([RETURNS.assign(EEE=np.nan), FACTORS], "portfolios for holding no value: EEE"),
        ([RETURNS, FACTORS.assign(SMB=np.nan)], "factors for holding no value: SMB"),
    ],
    ids=range(4),
)
def test_doubts_that_only_other_data_can_settle(sources, words):
    [doubt] = doubts(ea.load(*sources))
    assert words in doubt


def test_unused_columns_raise_no_doubt():
    extras = {
        "level": PRICES["AAA"][1:].to_numpy(),
        "big": 900 * RETURNS["AAA"],
        "log_ret": DEAD["DDD"],
        "none": np.nan,
    }
    frame = RETURNS.assign(**extras)
    assert len(doubts(ea.load(frame, FACTORS))) >= 4
    assert_clean(ea.load(frame, FACTORS, portfolios=list(RETURNS)))
    assert_clean(ea.load(RETURNS, [FACTORS, frame], factors="CAPM"))


@pytest.mark.parametrize(
    ("sources", "offer"),
    [
        ([RETURNS, MARKET, (1200 * RATE).rename("3 month")], "--yields '3 month'"),
        ([RETURNS, at_month_ends(40 * (1 + TOTAL_MARKET).cumprod()).rename("SPY"), RATE], "--factor-prices"),
        ([RETURNS, support.zipped(a=MARKET.to_csv(), b="x"), RATE], "--factor-member a --factor-member auto"),
        (
            [
                support.xlsx(
                    A=[["date", "x"], *([str(m), "?" if m == MONTHS[3] else 0.01] for m in MONTHS)],
                    B=support.rows_of(at_month_ends(RETURNS).reset_index()),
                ),
                FACTORS,
            ],
            "--sheet B",
        ),
    ],
    ids=range(4),
)
def test_the_offer_of_a_refusal_works(load_by_flags, sources, offer):
    with pytest.raises(ea.InputError) as refusal:
        load_by_flags(sources, "")
    assert re.search(f"(Choose|or) {re.escape(offer)} ", spelled(refusal.value))
    sample = load_by_flags(sources, offer)
    assert doubts(sample) == []
    np.testing.assert_allclose(sample.returns[-50:], EXCESS[-50:], atol=1e-12)
    np.testing.assert_allclose(sample.factors[-50:], MARKET[-50:], atol=1e-12)


def test_real_files_raise_no_doubt_whole_or_in_windows(real_data):
    portfolios = [("resaved/excel_25_Portfolios_5x5.CSV", 1)]
    for label, sample in check_rates.real_samples(real_data, portfolios, check_rates.MONTHLY_MODELS[:2]):
        assert [doubt for period in (sample, *sample.windows()) for doubt in doubts(period)] == [], label
