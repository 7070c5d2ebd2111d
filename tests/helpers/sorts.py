"""A ragged panel, and a sort of it that follows the definition word by word."""

import itertools

import numpy as np
import pandas as pd


def ragged(seed=0, count=70, months=40):
    """Stocks come and go, and there are holes, missing values and ties."""
    source = np.random.default_rng(seed)
    frame = pd.MultiIndex.from_product(
        [range(1, count + 1), pd.period_range("2001-01", periods=months, freq="M")], names=["id", "date"]
    ).to_frame(index=False)
    rows, stock = len(frame), frame["id"].to_numpy() - 1
    frame = frame.assign(
        ret=source.normal(0.01, 0.08, rows),
        cap=source.lognormal(5, 1, rows),
        price=source.lognormal(2, 0.7, rows),
        exchange=np.where(source.random(count) < 0.5, "NYSE", "NASDAQ")[stock],
        x=source.normal(size=rows).round(1),
        y=source.normal(size=rows),
    )
    for name in ("ret", "cap", "price", "x"):
        frame.loc[source.random(rows) < 0.02, name] = np.nan
    month = np.tile(np.arange(months), count)
    first, last = source.integers(-30, 12, count), source.integers(25, 90, count)
    return frame[(month >= first[stock]) & (month < last[stock]) & (source.random(rows) > 0.02)]


def _signal(wide, name):
    returns = wide["ret"]
    built_in = {
        "size": lambda: wide["cap"],
        "reversal": lambda: returns,
        "momentum": lambda: (1 + returns).rolling(11).apply(np.prod, raw=True).shift() - 1,
        "volatility": lambda: returns.rolling(12).std(),
    }
    return built_in[name]() if name in built_in else wide[name]


def _ranks(values, sets_breakpoints, cut):
    shares = np.arange(1, cut) / cut if isinstance(cut, int) else np.array(cut) / 100
    if not sets_breakpoints[values.index].any():
        return values[:0]
    points = values[sets_breakpoints[values.index]].quantile(shares)
    return values.map(lambda value: sum(value >= point - 1e-12 for point in points))


def _members(now, signals, cuts, breakpoints, weights, dependent, min_price, min_size):
    is_nyse = now["exchange"] == "NYSE"
    passes = signals.notna().all(axis=1) & now["exchange"].notna()
    if weights == "value":
        passes &= now["cap"].notna()
    if min_price:
        passes &= now["price"] >= min_price
    if min_size:
        passes &= now["cap"] >= now["cap"][is_nyse].quantile(min_size / 100) - 1e-12
    signals, sets_breakpoints = signals[passes], is_nyse | (breakpoints == "all")
    first = _ranks(signals[0], sets_breakpoints, cuts[0])
    if len(cuts) == 1 or first.empty:
        return first
    groups = [group for _, group in signals[1].groupby(first)] if dependent else [signals[1]]
    second = pd.concat(_ranks(group, sets_breakpoints, cuts[1]) for group in groups)
    return (first * (cuts[1] if isinstance(cuts[1], int) else len(cuts[1]) + 1) + second).dropna()


def literal_sort(
    frame, by, cuts, breakpoints="nyse", weights="value", rebalancing="monthly", month=6, lag=0, holding=1,
    dependent=False, min_price=0, min_size=0,
):  # fmt: skip
    """Return the returns and the turnover, by month and portfolio number."""
    months = pd.period_range(frame["date"].min(), frame["date"].max(), freq="M")
    wide = {
        name: frame.pivot(index="date", columns="id", values=name).reindex(months)
        for name in frame.columns[2:]
    }
    signals = [_signal(wide, name).shift(lag) for name in by]
    cohorts, returns, turnover, drifted = [], {}, {}, {}
    for before, date in itertools.pairwise(months):
        now = pd.DataFrame({name: table.loc[before] for name, table in wide.items()})
        if rebalancing == "monthly" or before.month == month:
            values = pd.DataFrame(dict(enumerate(signal.loc[before] for signal in signals)))
            cohorts.append(_members(now, values, cuts, breakpoints, weights, dependent, min_price, min_size))
        if len(cohorts) < holding:
            continue
        earned = wide["ret"].loc[date]
        size = (now["cap"] if weights == "value" else pd.Series(1.0, now.index)).where(earned.notna())
        for portfolio in set(cohorts[-1]):
            parts = [size[cohort.index[cohort == portfolio]].dropna() for cohort in cohorts[-holding:]]
            if any(part.empty for part in parts):
                continue
            held = pd.concat([part / part.sum() for part in parts], axis=1).sum(axis=1) / holding
            returns[date, portfolio] = (held * earned).sum()
            if (before, portfolio) in drifted:
                turnover[date, portfolio] = held.sub(drifted[before, portfolio], fill_value=0).abs().sum() / 2
            grown = held * (1 + earned[held.index])
            drifted[date, portfolio] = grown / grown.sum()
    return pd.Series(returns).unstack(), pd.Series(turnover).unstack()
