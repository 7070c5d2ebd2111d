"""Roles, several factor files, frequencies and gaps."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactalpha as ea
import support
from exactalpha.report.figures.sample import cumulative_figure
from exactalpha.report.tables import sample_tables

RETURNS, FACTORS = support.frames()
MORE = support.frames(1, nseries=6)[0].set_axis(["SMB", "HML", "RMW", "CMA", "Mom", "Other"], axis=1)
THREE = FACTORS.assign(HML=MORE["HML"])
FIVE = THREE.assign(**MORE[["SMB", "RMW", "CMA"]])
TOTAL = FACTORS.assign(**{"Mkt-RF": FACTORS["Mkt-RF"] + FACTORS["RF"]})


def as_file(frame):
    return io.StringIO(frame.to_csv())


def test_month_end_days_match_months():
    sample = ea.load(
        io.StringIO("date,A\n2020-01-31,0.01\n2020-02-28,-0.02\n"),
        io.StringIO(",Mkt-RF,RF\n202001,1.5,0.1\n202002,-8.1,0.2\n"),
    )
    assert list(sample.returns.index.astype(str)) == ["2020-01", "2020-02"]
    np.testing.assert_allclose(sample.returns["A"], [0.009, -0.022])


def test_each_file_has_its_own_units():
    alphas = [
        ea.efficiency_test(ea.load(as_file(RETURNS), as_file((scale * FACTORS).round(4)))).alphas
        for scale in (1, 100)
    ]
    pd.testing.assert_series_equal(*alphas, check_exact=True)


@pytest.mark.parametrize("factors", [FACTORS, TOTAL.rename(columns={"Mkt-RF": "vwretd"})])
def test_an_asset_built_from_the_market_has_its_beta_and_no_alpha(factors):
    noise, market = 1e-3, FACTORS["Mkt-RF"]
    asset = FACTORS["RF"] + 1.2 * market + np.random.default_rng(0).normal(0, noise, 120)
    result = ea.efficiency_test(ea.load(as_file(asset.to_frame("A")), as_file(100 * factors), factors="CAPM"))
    error = 4 * noise / 120**0.5  # under a tenth of the mean of RF
    assert result.betas.iloc[0, 0] == pytest.approx(1.2, abs=error / market.std())
    assert result.alphas["A"] == pytest.approx(0, abs=error)


def test_sixty_rows_with_one_column_the_mean_of_two():
    returns = RETURNS[:60].assign(C=(RETURNS["A"] + RETURNS["B"]) / 2)
    with pytest.raises(ea.InputError, match=r"^A, B and C are collinear"):
        ea.efficiency_test(ea.load(as_file(returns), as_file(FACTORS)))


@pytest.mark.parametrize(
    ("name", "options", "is_subtracted", "is_doubted"),
    [
        ("vwretd", {}, True, False),
        ("vwretd", {"excess": True}, True, False),
        ("vwretd", {"total_factors": []}, False, False),
        ("Market", {}, True, True),
        ("MKT", {}, False, True),
        ("MKT", {"total_factors": "mkt"}, True, False),
        ("R_MKT", {}, False, False),
    ],
)
def test_total_against_excess_market_returns(name, options, is_subtracted, is_doubted):
    sample = ea.load(RETURNS, TOTAL.rename(columns={"Mkt-RF": name}), **options)
    np.testing.assert_allclose(sample.factors, (FACTORS if is_subtracted else TOTAL).iloc[:, :2], atol=1e-15)
    assert ("was taken as" in " ".join(ea.efficiency_test(sample).notes)) == is_doubted


def test_five_factors_and_momentum_from_two_files():
    files = [as_file(100 * FIVE), as_file(MORE[["Mom"]][12:])]
    sample = ea.load(RETURNS, files)
    pd.testing.assert_frame_equal(sample.factors, FIVE.drop(columns="RF").join(MORE["Mom"])[12:])
    assert list(ea.load(RETURNS, files, factors="carhart").factors) == ["Mkt-RF", "SMB", "HML", "Mom"]
    assert list(ea.load(RETURNS, files, factors=["CAPM", "mom"]).factors) == ["Mkt-RF", "Mom"]
    assert ea.load(RETURNS, files, factors="FF5").nobs == 120  # a file that is not used costs no dates
    with pytest.raises(ea.InputError, match="q needs R_ME, R_IA and R_ROE"):
        ea.load(RETURNS, files, factors="q")


@pytest.mark.parametrize("files", [[THREE, FIVE], [FIVE, THREE]])
def test_each_preset_takes_smb_from_its_own_file(files):
    for preset, source in (("FF3", THREE), ("FF5", FIVE)):
        np.testing.assert_array_equal(
            ea.load(RETURNS, files, factors=preset).factors, source.drop(columns="RF")
        )
    assert ea.load(RETURNS, files).factors.shape[1] == 5


def test_factors_beside_the_portfolios_and_in_a_file():
    sample = ea.load(RETURNS.join(THREE), MORE[["Mom"]].rename(columns={"Mom": "umd"}))
    assert (list(sample.returns), list(sample.factors)) == (list("ABCD"), ["Mkt-RF", "SMB", "HML", "umd"])


def test_days_are_compounded_to_whole_months_on_request():
    days = pd.bdate_range("1981-01-15", periods=120)  # to 1 July
    returns, factors = (RETURNS / 5).set_axis(days), (FACTORS / [5, 5, 21]).set_axis(days)
    returns.loc["1981-04-07", "B"] = np.nan
    with pytest.raises(ea.InputError, match=r"daily but the factors are monthly.*load\(…, compound=True\)"):
        ea.load(returns, FACTORS)
    sample = ea.load(returns, factors, compound=True)
    assert (sample.start, sample.end, sample.frequency) == ("1981-02", "1981-06", "monthly")

    def march(series):
        return np.prod(1 + series["1981-03"].to_numpy())

    bills = march(factors["RF"])
    assert sample.returns.at["1981-03", "A"] == pytest.approx(march(returns["A"]) - bills)
    assert sample.factors.at["1981-03", "Mkt-RF"] == pytest.approx(
        march(factors["Mkt-RF"] + factors["RF"]) - bills
    )
    assert sample.returns.isna().sum().to_dict() == {"A": 0, "B": 1, "C": 0, "D": 0}
    assert ea.load(returns, FACTORS, compound=True).nobs == 5


def test_weeks_match_although_a_holiday_moves_a_date():
    fridays = pd.date_range("2019-01-04", periods=120, freq="W-FRI")
    moved = fridays.where(fridays != "2019-04-19", pd.Timestamp("2019-04-18"))
    sample = ea.load((RETURNS / 2).set_axis(fridays), (FACTORS / 2).set_axis(moved))
    assert (sample.frequency, sample.nobs) == ("weekly", 120)
    mondays = (FACTORS / 2).set_axis(fridays - pd.Timedelta(days=4))
    assert "on Mondays" in " ".join(ea.efficiency_test(ea.load(sample.returns, mondays)).notes)


def test_undated_files_are_paired_and_cut_by_row():
    sample = ea.load(io.StringIO(RETURNS.to_csv(index=False)), ea.read(as_file(FACTORS), dates="none"))
    np.testing.assert_array_equal(
        sample.between(61, 120).returns, ea.load(RETURNS, FACTORS).between("1986").returns
    )


def with_gaps():
    returns, factors = RETURNS.copy(), FACTORS.copy()
    returns.loc[:"1981-03", "C"] = factors.loc["1982-05", "RF"] = np.nan
    return returns, factors


@pytest.mark.parametrize(
    ("gaps", "portfolios", "dates"),
    [("portfolios", ["C"], ["1982-05"]), ("dates", [], ["1981-01", "1981-02", "1981-03", "1982-05"])],
)
def test_gaps_are_dropped_for_each_subperiod_and_recorded(gaps, portfolios, dates):
    windows = ea.load(*with_gaps(), gaps=gaps).windows(60)
    result = ea.efficiency_test(windows[0])
    by_hand = ea.load(RETURNS.drop(columns=portfolios), FACTORS).between(end="1985").excluding(*dates)
    assert result.statistic == ea.efficiency_test(by_hand).statistic
    assert (list(result.sample.dropped_portfolios), list(result.sample.dropped_dates)) == (portfolios, dates)
    assert all(name in " ".join(result.notes) for name in portfolios + dates)

    rows = ea.run_study(windows, families=[ea.Normal()]).tables()["results"].drop_duplicates("start")
    assert rows[["start", "nobs", "nportfolios", "dropped_portfolios", "dropped_dates"]].values.tolist() == [
        ["1981-01", 60 - len(dates), 4 - len(portfolios), "; ".join(portfolios), "; ".join(dates)],
        ["1986-01", 60, 4, "", ""],
    ]


def test_dropping_everything_says_so():
    returns = RETURNS.mask(np.eye(120, 4, dtype=bool))
    with pytest.raises(ea.InputError, match="Every portfolio has a missing value"):
        ea.fit_test(ea.load(returns, FACTORS, gaps="portfolios"))
    with pytest.raises(ea.InputError, match=r"Dropped 4 dates.*T = 2"):
        ea.fit_test(ea.load(returns[:6], FACTORS, gaps="dates"))


def test_the_description_of_a_sample():
    returns, factors = with_gaps()
    sample = ea.load(returns.rename(columns={"A": "<b>A"}), (100 * factors)[:100], excess=True)
    assert sample_tables.sources_table(sample).iloc[:, 1:].values.tolist() == [
        ["monthly", "decimal", "1981-01", "1990-12", 100, 20],
        ["monthly", "percent", "1981-01", "1989-04", 100, 0],
    ]
    row, values = sample_tables.statistics_table(sample).set_index("Column").loc["C"], RETURNS["C"][3:100]
    assert (row["Missing"], row["First"], row["Last"]) == (3, "1981-04", "1989-04")
    expected = [100 * values.mean(), stats.skew(values), stats.kurtosis(values, fisher=False)]
    assert list(row[["Mean %", "Skewness", "Kurtosis"]]) == pytest.approx(expected)
    lines = {line.name: line.y for line in cumulative_figure(sample).data}
    assert lines["&lt;b&gt;A"][-1] == pytest.approx(np.prod(1 + RETURNS["A"][:100]))


def test_benchmarks_from_the_portfolios_own_file_lose_the_rate_too(real_data):
    files = [
        real_data / "french" / name
        for name in ("12_Industry_Portfolios.CSV", "F-F_Research_Data_Factors.CSV")
    ]
    benchmarks = ["NoDur", "Manuf", "Money"]
    guessed, marked = (
        ea.load(*files, factors=benchmarks, total_factors=total) for total in (None, benchmarks)
    )
    assert guessed.fingerprint == marked.fingerprint
    assert ea.zero_beta_test(marked).estimate == ea.zero_beta_test(marked, market=benchmarks).estimate
