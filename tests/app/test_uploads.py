"""Loading data, and what is asked and said about it, in real Chromium."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import crsp
import exactalpha as ea
import support
from browsing import choose, click, download, enter, go_to, open_list, press, remove, run, upload, verdicts

pytestmark = pytest.mark.slow


def test_bad_input_gets_a_message_and_loses_nothing(app, tmp_path):
    (tmp_path / "picture.csv").write_bytes(bytes(range(256)))
    upload(app, 0, tmp_path / "picture.csv")
    expect(app.get_by_text("picture.csv: this is not a text file")).to_be_visible()
    expect(app.get_by_text("12 portfolios, 4 subperiods")).to_be_visible()

    app.get_by_text("Advanced").click()
    enter(app, "Grid for κ, degrees of freedom", "0.2")
    expect(app.get_by_text("kappa = 0.2 is out of range")).to_be_visible()
    enter(app, "Grid for κ, degrees of freedom", "")
    enter(app, "To", "1976-09")
    run(app)
    expect(app.get_by_role("alert").get_by_text("T = 9, n = 12, k = 2")).to_be_visible()

    go_to(app, "Data")
    returns, factors = support.frames()
    returns[:24].to_csv(tmp_path / "early.csv")
    factors[24:].to_csv(tmp_path / "late.csv")
    upload(app, 0, tmp_path / "early.csv")
    upload(app, 1, tmp_path / "late.csv")
    expect(app.get_by_test_id("stMain").get_by_text("no common dates")).to_be_visible()


def test_choices_survive_their_widgets_being_hidden(app, tmp_path):
    choose(app, "Subperiods", "Whole sample")
    go_to(app, "Efficiency")
    choose(app, "Subperiods", "Fixed windows")
    expect(app.locator('input[aria-label="From"]')).to_have_value("1976-01")

    go_to(app, "Data")
    for position, path in enumerate(support.write_french_zips(tmp_path)):
        upload(app, position, path)
    table = app.get_by_role("combobox", name="Table").first
    for title, message in (
        (
            "4: Number of Firms in Portfolios (monthly, 1981-01 to 1990-12, not returns)",
            "seems to hold prices",
        ),
        ("2: Average Equal", "RF was subtracted"),
    ):
        open_list(table)
        click(app.get_by_role("option", name=title))
        expect(app.get_by_test_id("stMain").get_by_text(message)).to_be_visible()
    expect(app.get_by_role("combobox", name="Risk-free rate")).to_have_value("RF")
    expect(app.get_by_role("button", name="Remove SMB")).to_be_visible()
    expect(app.get_by_text("4 portfolios against Mkt-RF and SMB")).to_be_visible()


def test_a_table_that_looks_like_prices_is_taken_once_its_units_are_stated(app, tmp_path):
    (100 * support.frames()[0].abs() + 1).to_csv(tmp_path / "positive.csv")
    upload(app, 0, tmp_path / "positive.csv")
    press(app, "These are percent returns")
    expect(app.get_by_text("read as percent returns").first).to_be_visible()
    expect(app.get_by_role("alert").filter(has_text="No risk-free column was found")).to_be_visible()


def test_the_rate_shown_is_the_rate_subtracted_after_a_change_of_table(app, tmp_path):
    returns, factors = support.frames()
    (tmp_path / "two.csv").write_text(f"Bare\n{returns.to_csv()}\nFull\n{returns.join(factors).to_csv()}")
    upload(app, 0, tmp_path / "two.csv")
    choose(app, "Table", "2: Full (monthly, 1981-01 to 1990-12)")
    expect(app.get_by_text("RF was subtracted")).to_be_visible()
    expect(app.get_by_role("combobox", name="Risk-free rate")).to_have_value("RF")


def test_a_stock_file_with_two_factor_files_and_a_preset(app, tmp_path):
    crsp.legacy(crsp.stocks()).to_csv(stocks := tmp_path / "msf.csv.gz", index=False)
    factors = support.frames(start="2000-01")[1].assign(HML=lambda frame: frame["SMB"].shift(1))
    rows = support.rows_of(factors.to_timestamp().reset_index())
    (book := tmp_path / "f.xlsx").write_bytes(support.xlsx(Short=[row[:2] for row in rows], Full=rows))
    (100 * factors["SMB"].shift(2)).to_frame("umd").to_timestamp().to_stata(momentum := tmp_path / "m.dta")
    upload(app, 0, stocks)
    expect(app.get_by_text("12 portfolios against Market")).to_be_visible()
    choose(app, "From the stocks, make", "12 industries and the market, equal-weighted")
    upload(app, 1, book)
    choose(app, "Sheet", "Full")
    upload(app, 1, momentum)
    choose(app, "Model", "FF3")
    expect(app.get_by_text("12 portfolios against Mkt-RF, SMB and HML")).to_be_visible()
    choose(app, "Model", "Carhart")
    click(app.get_by_role("tab", name="Cumulative returns"))
    expect(app.locator(".legend").get_by_text("Petroleum")).to_be_visible()
    remove(app, "Stable", "Symmetric stable", "Diagnostics")
    run(app)
    sample = ea.load(ea.read(stocks, industries="equal"), [factors, momentum], factors="Carhart")
    assert download(app, "Subperiod table")["lr"][0] == pytest.approx(ea.efficiency_test(sample).statistic)


def test_questions_about_a_file_are_answered_by_buttons(app, tmp_path):
    returns = support.frames(nobs=12)[0]
    prices = 100 * (1 + returns).cumprod()
    prices.iloc[5, 0] = None
    prices.set_axis(prices.index.strftime("01/%m/%Y")).to_csv(tmp_path / "prices.csv")
    days = pd.bdate_range("1981-01-01", "1981-12-31", name="date")
    (support.frames(nobs=len(days))[1].set_axis(days) / 5).to_csv(tmp_path / "daily.csv")
    upload(app, 0, tmp_path / "prices.csv")
    expect(app.get_by_text("12 portfolios, 4 subperiods")).to_be_visible()
    press(app, "Day/month/year")
    press(app, "Convert prices to returns")
    upload(app, 1, tmp_path / "daily.csv")
    expect(app.get_by_test_id("stMain").get_by_text("monthly but the factors are daily")).to_be_visible()
    press(app, "Compound to months")
    expect(app.get_by_text("11 monthly rows from 1981-02 to 1981-12.")).to_be_visible()
    choose(app, "Missing values in 1 subperiod", "Drop the portfolios")
    remove(app, "Stable", "Symmetric stable")
    run(app)
    expect(app.get_by_text("Dropped 1 portfolio with missing values: A").first).to_be_visible()


def test_the_49_industries_give_a_verdict_in_36_month_windows(app, real_data):
    upload(app, 0, real_data / "french/49_Industry_Portfolios.csv")
    upload(app, 1, real_data / "french/F-F_Research_Data_Factors.CSV")
    enter(app, "From", "1970-01")
    enter(app, "Months in a window", "36")
    run(app, then=None)
    found = [row[-1].split(" p = ")[0] for row in verdicts(app)]
    assert len(found) == 18
    expect(app.get_by_text("Test 2024-01 to 2024-12 by itself")).to_be_visible()
    assert set(found) <= {"rejected", "not rejected", "inconclusive"}
