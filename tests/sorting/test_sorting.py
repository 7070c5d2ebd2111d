"""A sort equals its definition and a peer, and never looks ahead."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import crsp
import exactalpha as ea
import support
from exactalpha.errors import Caution
from exactalpha.sorting.example import PREMIUM, generated_stocks
from exactalpha.sorting.forks import effects
from sorts import literal_sort, ragged

FRAME = ragged()
PANEL = ea.read_panel(FRAME)
FF3 = ea.load_example(factors="FF3").factors
RECIPES = [
    (["x"], [5], {}),
    (["x"], [10], {"breakpoints": "all", "weights": "equal"}),
    (["y"], [[30, 70]], {"lag": 2, "min_price": 5, "min_size": 20}),
    (["x"], [3], {"rebalancing": "annual", "month": 3}),
    (["x"], [3], {"rebalancing": "annual", "weights": "equal"}),
    (["momentum"], [3], {"holding": 3}),
    (["volatility"], [4], {"weights": "equal", "holding": 2}),
    (["reversal"], [4], {}),
    (["size", "x"], [2, [30, 70]], {}),
    (["y", "x"], [3, 3], {"dependent": True}),
]


def sorted_by(panel, by, cuts, options):
    return ea.sort_portfolios(panel, by, portfolios=cuts if len(cuts) > 1 else cuts[0], **options)


def assert_equal(ours, literal):
    ours = ours.dropna(how="all")
    assert list(ours.index) == list(literal.index)
    np.testing.assert_allclose(ours, literal.reindex(columns=range(ours.shape[1])), rtol=0, atol=1e-13)


def warnings_of(sort):
    return " ".join(note for note in sort.notes if isinstance(note, Caution))


@pytest.mark.parametrize(("by", "cuts", "options"), RECIPES)
def test_it_equals_the_definition_on_a_ragged_panel(by, cuts, options):
    sort, (returns, turnover) = sorted_by(PANEL, by, cuts, options), literal_sort(FRAME, by, cuts, **options)
    assert_equal(sort.returns, returns)
    assert_equal(sort.turnover, turnover)


@pytest.mark.parametrize("layout", [crsp.legacy, crsp.ciz])
def test_crsps_layouts_give_common_shares_with_their_delisting_returns(layout):
    records = crsp.stocks()
    rows = [
        (r["id"], r["day"].to_period("M"), crsp.total_return(r), r["price"] and r["price"] * r["shares"],
         r["price"], "NYSE" if r["exchange"] == 1 else "other")
        for r in records
        if r["common"]
    ]  # fmt: skip
    frame = pd.DataFrame(rows, columns=["id", "date", "ret", "cap", "price", "exchange"])
    sort = ea.sort_portfolios(
        ea.read_panel(io.BytesIO(layout(records).to_csv(index=False).encode())), "size", portfolios=4
    )
    assert_equal(sort.returns, literal_sort(frame, ["size"], [4])[0])


@pytest.mark.parametrize("breakpoints", ["nyse", "all"])
def test_it_equals_tidyfinance_on_a_complete_panel(breakpoints):
    import polars
    import tidyfinance

    source, months = np.random.default_rng(2), pd.date_range("2001-01-01", periods=24, freq="MS")
    frame = pd.MultiIndex.from_product([range(203), months], names=["permno", "date"]).to_frame(index=False)
    frame[["ret", "cap", "x"]] = source.lognormal(0, 0.1, (len(frame), 3)) - [1, 0, 0]
    frame["exchange"] = np.where(frame["permno"] % 2, "NYSE", "NASDAQ")
    lagged = frame.groupby("permno")[["cap", "x"]].shift()
    theirs = tidyfinance.compute_portfolio_returns(
        polars.from_pandas(
            frame.assign(mktcap_lag=lagged["cap"], x=lagged["x"], ret_excess=frame["ret"]).dropna()
        ),
        "x",
        "univariate",
        breakpoint_options_main=tidyfinance.breakpoint_options(
            percentiles=[j / 10 for j in range(1, 10)],
            breakpoints_exchanges="NYSE" if breakpoints == "nyse" else None,
        ),
    )
    theirs = theirs.to_pandas() if hasattr(theirs, "to_pandas") else theirs
    for weights, column in (("value", "ret_excess_vw"), ("equal", "ret_excess_ew")):
        ours = ea.sort_portfolios(ea.read_panel(frame), "x", breakpoints=breakpoints, weights=weights)
        expected = theirs.pivot(index="date", columns="portfolio", values=column)
        np.testing.assert_allclose(ours.returns, expected, rtol=0, atol=1e-15)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.sampled_from(RECIPES), st.integers(18, 38), st.sampled_from([0, 0.5, 1]), st.integers(0, 1000))
def test_nothing_later_and_no_order_of_rows_changes_a_return(recipe, month, share_deleted, seed):
    source, last = np.random.default_rng(seed), pd.Period("2001-01") + month
    changed, is_later = FRAME.copy(), FRAME["date"] > last
    for name in FRAME.columns[2:]:
        changed.loc[is_later, name] = source.permutation(FRAME.loc[is_later, name].to_numpy())
    changed = changed[~is_later | (source.random(len(FRAME)) >= share_deleted)].sample(
        frac=1, random_state=seed
    )
    ours, theirs = (
        sorted_by(panel, *recipe).returns[:last].dropna(how="all")
        for panel in (PANEL, ea.read_panel(changed))
    )
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_the_defaults_fall_back_and_say_so():
    panel = ea.read_panel(FRAME[["id", "date", "ret", "y"]])
    sort = ea.sort_portfolios(panel, "y")
    assert (sort.recipe.portfolios, sort.recipe.breakpoints, sort.recipe.weights) == ([10], "all", "equal")
    assert "those of all stocks" in warnings_of(sort) and "equal weights" in warnings_of(sort)
    for option in ({"weights": "value"}, {"breakpoints": "nyse"}, {"min_price": 5}, {"min_size": 20}):
        with pytest.raises(ea.InputError, match="lacks"):
            ea.sort_portfolios(panel, "y", **option)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "z"}, "no signal z. Choose from x, y, size"),
        ({"by": ["x", "x"]}, "two different"),
        ({"portfolios": 1}, "portfolios"),
        ({"portfolios": [70, 30]}, "must rise"),
        ({"weights": "cap"}, "weights"),
        ({"holding": 3, "rebalancing": "annual"}, "held for a year"),
        ({"min_price": 1e6}, "No month has a portfolio"),
        ({"models": "FF3"}, "need factors"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_wrong_choice_is_named(options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.sort_portfolios(PANEL, **{"by": "x"} | options)


def test_it_warns_of_thin_and_empty_portfolios_and_of_doubtful_signals():
    stocks = generated_stocks(300)
    future = stocks.groupby("id")["ret"].shift(-1) + 0.02 * stocks["noise"]
    panel = ea.read_panel(stocks.assign(future=future, flag=(stocks["noise"] > 0.5).astype(int)))
    for name in ("signal", "noise", "size", "momentum", "reversal", "volatility"):
        assert not warnings_of(ea.sort_portfolios(panel, name, portfolios=3))
    assert "seems to hold the future" in warnings_of(ea.sort_portfolios(panel, "future", portfolios=3))
    assert not warnings_of(ea.sort_portfolios(panel, "future", portfolios=3, lag=1))
    discrete = warnings_of(ea.sort_portfolios(panel, "flag"))
    assert "flag is discrete" in discrete and "Empty in" in discrete
    assert "Fewer than 5 stocks" in warnings_of(ea.sort_portfolios(panel, "noise", portfolios=40))


def test_the_break_even_cost_takes_the_whole_mean():
    sort = ea.sort_portfolios(PANEL, "y", portfolios=3)
    bought_and_sold = 2 * (sort.turnover["P1"] + sort.turnover["P3"]).mean()
    assert sort.break_even_cost * bought_and_sold == pytest.approx(
        (sort.returns["P3"] - sort.returns["P1"]).mean()
    )


def test_each_fork_is_the_sort_with_its_choices():
    panel = ea.read_panel(generated_stocks(200))
    forks = ea.sort_portfolios(panel, "signal", forks=True, start="1994").forks
    assert len(forks.drop_duplicates("alpha")) == 64
    for row in forks[::9].to_dict("records"):
        choices = {name: row[name] for name in forks.columns[:6]}
        assert row["alpha"] == pytest.approx(
            ea.sort_portfolios(panel, "signal", start="1994", **choices).spread.mean()
        )
    planted = forks.assign(alpha=0.01 * (forks["weights"] == "equal") - 0.002 * (forks["min_size"] > 0))
    assert effects(planted)[:2].to_dict() == pytest.approx({"weights": 0.01, "min_size": 0.002})


def test_the_forks_tell_a_single_percentile_from_a_number_of_portfolios():
    forks = ea.sort_portfolios(PANEL, "y", portfolios=[10], forks=True).forks
    assert set(forks["portfolios"]) == {"10,", "10"}


def spread_under_ff3(panel, name, **options):
    sort = ea.sort_portfolios(panel, name, **options)
    [row] = ea.screen_alphas(ea.load(sort.spread.to_frame(), FF3, excess=True)).table.to_dict("records")
    return sort, row


def test_it_finds_the_planted_premium():
    sort, row = spread_under_ff3(ea.read_panel(), "signal", weights="equal")
    true_alpha = PREMIUM * (sort.signals["P10"] - sort.signals["P1"]).mean()
    assert 0 < row["low"] < true_alpha < row["high"]


@pytest.mark.parametrize("trials", [20, pytest.param(500, marks=pytest.mark.long)])
def test_useless_signals_are_rejected_at_the_level(trials):
    panels = (ea.read_panel(generated_stocks(seed=seed)) for seed in range(trials))
    p_values = [
        [spread_under_ff3(panel, name)[1]["p_value"] for name in ("noise", "signal")] for panel in panels
    ]
    useless, planted = (np.array(p_values) <= 0.05).sum(axis=0)
    print(f"Rejected: {useless / trials:.3f} of useless signals, {planted / trials:.3f} of planted ones")
    support.assert_rate(useless, trials, 0.05)
    assert planted > trials / 2
