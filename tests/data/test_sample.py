"""Joining sources, subperiods, and the checks on a sample."""

import io

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support

RETURNS, FACTORS = support.frames()
SAMPLE = ea.load(RETURNS, FACTORS)


def assert_same(sample, expected=SAMPLE):
    pd.testing.assert_frame_equal(sample.returns, expected.returns)
    pd.testing.assert_frame_equal(sample.factors, expected.factors)


def test_rf_is_subtracted_from_the_portfolios_and_never_from_the_factors(tmp_path):
    sample = ea.load(*support.write_french_zips(tmp_path))
    pd.testing.assert_frame_equal(sample.returns, RETURNS.sub(FACTORS["RF"], axis=0))
    pd.testing.assert_frame_equal(sample.factors, FACTORS[["Mkt-RF", "SMB"]])


def test_excess_returns_and_a_rate_under_another_name():
    pd.testing.assert_frame_equal(ea.load(RETURNS, FACTORS, excess=True).returns, RETURNS)
    assert_same(ea.load(RETURNS, FACTORS.rename(columns={"RF": "Bills"}), risk_free="bills"))
    assert "taken to be excess returns" in " ".join(ea.load(RETURNS, FACTORS[["SMB"]]).notes)


def test_rows_are_joined_by_calendar_month_not_by_position():
    last_days = RETURNS.set_axis(RETURNS.index.to_timestamp() + pd.offsets.BMonthEnd(0))
    shuffled = FACTORS.iloc[5:].sample(frac=1, random_state=1)
    sample = ea.load(
        io.StringIO(last_days.iloc[:-3].to_csv()), shuffled.set_axis(shuffled.index.to_timestamp())
    )
    assert_same(sample, SAMPLE.between("1981-06", "1990-09"))
    assert "left out 5 dates" in " ".join(sample.notes)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: 100 * frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.set_axis(frame.index.strftime("%Y%m").astype(int)),
        lambda frame: frame.set_axis(frame.index.to_timestamp().tz_localize("America/New_York")),
        lambda frame: frame.astype("Float64"),
    ],
)
def test_dataframes_in_their_usual_shapes(reshape):
    assert_same(ea.load(RETURNS, reshape(FACTORS)))


def test_one_table_can_hold_everything():
    both = pd.concat([FACTORS, RETURNS], axis=1)
    assert_same(ea.load(both))
    assert_same(ea.load(both, FACTORS))
    assert list(ea.load(both, factors="mktrf").returns) == list("ABCD")
    assert list(ea.load(both, factors=["Mkt-RF", "A"]).returns) == list("BCD")


def test_loading_leaves_the_callers_data_alone():
    returns = 100 * RETURNS
    ea.load(returns, FACTORS)
    assert returns.equals(100 * RETURNS)


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ((RETURNS[:12], FACTORS[12:]), {}, "no common dates.*1981-01 to 1981-12.*1982-01 to 1990-12"),
        ((RETURNS, FACTORS.set_axis(pd.bdate_range("1981", periods=120))), {}, "monthly but .* daily"),
        ((RETURNS, FACTORS.to_numpy()), {}, "monthly but .* undated"),
        ((np.ones((5, 2)), np.ones(6)), {}, "rows are not the same"),
        (
            (RETURNS, FACTORS),
            {"factors": ["HML"]},
            "no column HML. Choose from Mkt-RF, SMB, RF, A, B, C and D",
        ),
        ((FACTORS, RETURNS), {}, "portfolio returns first"),
        ((RETURNS.assign(A="x"), FACTORS), {}, "column A that is not numeric"),
        ((RETURNS.assign(B=np.inf), FACTORS), {}, "infinite value in B"),
        ((RETURNS, FACTORS), {"units": "bp"}, "percent or decimal"),
        ((RETURNS, FACTORS), {"risk_free": FACTORS["RF"]}, "name of a column"),
        ((RETURNS, RETURNS), {}, "both portfolio and factor"),
        (("absent.csv",), {}, "absent.csv: cannot open it"),
        (({"A": 1},), {}, "cannot use this dict"),
    ],
)
def test_sources_that_do_not_go_together(sources, options, message):
    with pytest.raises(ea.InputError, match=message):
        ea.load(*sources, **options)


def bounds(periods):
    return [(period.start, period.end, period.nobs) for period in periods]


def test_a_range_includes_its_ends():
    ranges = [
        ("1982-03", "1983-02"),
        ("1982", 1983),
        (None, "1981-03-31"),
        (pd.Timestamp("1990-11-15"), None),
    ]
    assert [SAMPLE.between(*ends).nobs for ends in ranges] == [12, 24, 3, 2]


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        (("1985", "1984"), "after the end"),
        (("2001", None), "1981-01 to 1990-12"),
        (("1985-13", None), "Cannot read"),
    ],
)
def test_bad_ranges(ends, message):
    with pytest.raises(ea.InputError, match=message):
        SAMPLE.between(*ends)


def test_windows_keep_their_calendar_bounds_when_dates_are_excluded():
    expected = [("1981-01", "1985-12", 55), ("1986-01", "1990-12", 54)]
    assert bounds(SAMPLE.excluding("October 1987", january=True).windows()) == expected
    assert bounds(window.excluding("1987-10", january=True) for window in SAMPLE.windows()) == expected
    assert "outside the data: 1897-10" in " ".join(SAMPLE.excluding("1897-10").notes)


def test_windows_can_count_from_before_the_data_and_the_last_may_be_short():
    expected = [("1981-01", "1984-12", 48), ("1985-01", "1989-12", 60), ("1990-01", "1990-12", 12)]
    assert bounds(SAMPLE.windows(start="1980-01")) == expected
    assert [window.nobs for window in support.sample(1).windows(25)] == [25, 25, 10]


def test_daily_data_are_cut_and_excluded_by_calendar_month():
    days = pd.bdate_range("1987-09-01", periods=120)
    daily = ea.load(RETURNS.set_axis(days) / 5, FACTORS.set_axis(days) / 5)
    assert bounds(daily.excluding("1987-10").windows(3))[0] == ("1987-09-01", "1987-11-30", 43)
    assert daily.excluding("1987-10-19").nobs == 119


def with_gap(frame, column):
    frame = frame.copy()
    frame.loc["1983-05", column] = np.nan
    return frame


@pytest.mark.parametrize(
    ("returns", "factors", "message"),
    [
        (RETURNS.assign(C=(RETURNS["A"] + RETURNS["B"]) / 2), FACTORS, "^A, B and C are collinear"),
        (RETURNS.assign(D=RETURNS["A"] + RETURNS["B"]), FACTORS, "^A, B and D are collinear"),
        (RETURNS.assign(B=FACTORS["Mkt-RF"] + FACTORS["RF"]), FACTORS, "^Mkt-RF and B are collinear"),
        (RETURNS, FACTORS.assign(Twice=2 * FACTORS["SMB"]), "^SMB and Twice are collinear"),
        (RETURNS.assign(B=0.01), FACTORS, "Constant in 1981-01 to 1990-12: B\\."),
        (RETURNS, FACTORS.assign(SMB=0.0), "Constant .*: SMB\\."),
        (with_gap(RETURNS, "C"), FACTORS, "Missing values in 1981-01 to 1990-12: C, on 1983-05"),
        (RETURNS, with_gap(FACTORS, "RF"), "Missing values .*: RF, on 1983-05"),
        (RETURNS[:6], FACTORS, "T = 6, n = 4, k = 3.*at least 7 dates, or at most 3 portfolios"),
    ],
)
def test_a_sample_that_cannot_be_tested_names_the_cause(returns, factors, message):
    with pytest.raises(ea.InputError, match=message):
        ea.efficiency_test(ea.load(returns, factors))


def test_a_gap_outside_the_window_or_the_chosen_columns_is_harmless():
    sample = ea.load(with_gap(RETURNS, "C"), with_gap(FACTORS, "SMB"))
    assert ea.efficiency_test(sample.between("1984")).sample.nobs == 84
    assert ea.efficiency_test(sample.excluding("1983-05")).sample.nobs == 119
    chosen = ea.load(
        with_gap(RETURNS, "C"), with_gap(FACTORS, "SMB"), portfolios=["A", "B"], factors="Mkt-RF"
    )
    assert ea.efficiency_test(chosen).sample.nobs == 120


def test_doubts_about_the_data_are_repeated_with_the_result():
    notes = " ".join(ea.efficiency_test(ea.load(RETURNS, FACTORS.assign(RF=0.05))).notes)
    assert "not an annual rate" in notes
    assert "was subtracted" not in notes


def test_collinearity_hidden_by_rounding_is_pointed_out():
    returns = RETURNS.assign(C=((RETURNS["A"] + RETURNS["B"]) / 2).round(4))
    assert "A, B and C are nearly collinear" in " ".join(ea.efficiency_test(ea.load(returns, FACTORS)).notes)
