"""Loading data and reading the tests' pages, in real Chromium."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import crsp
import exactalpha as ea
import support
from browsing import A_RUN, choose, download, enter, go_to, press, remove, run, upload


def test_upload_run_see_the_surface_and_download(app, tmp_path):
    paths = support.write_french_zips(tmp_path)
    upload(app, 0, paths[0])
    expect(app.get_by_text("No factors are chosen")).to_be_visible()  # the sample's factors are not reused
    upload(app, 1, paths[1])
    expect(app.get_by_text("4 portfolios, 2 subperiods")).to_be_visible()
    remove(app, "Diagnostics", "Normality")
    app.get_by_text("Advanced").click()
    enter(app, "Grid for αₛ, tail index", "1.2:2:0.2")
    run(app)

    family = ea.Stable("1.2:2:0.2")
    expected = ea.efficiency_test(ea.load(*paths).between(end="1985"), family=family)
    expect(app.locator(".js-plotly-plot .heatmaplayer image")).to_be_visible()
    expect(app.locator(".legend").get_by_text("97.5% confidence set")).to_be_visible()
    expect(app.locator(".legend").get_by_text(f"sup p = {expected.p_value:.3f}")).to_be_visible()
    table = download(app, "Subperiod table")
    assert list(table["start"]) == ["1981-01", "1986-01"]
    assert table["Stable: p_value"][0] == expected.p_value
    sets = download(app, "Confidence sets").query(
        "family == 'stable' and level == 0.025 and start == '1981-01'"
    )
    assert expected.confidence_set.describe("alpha_s") in set(sets["set"])
    assert (
        len(
            download(app, "Surfaces").query(
                "grid.str.contains('beta_s=-1', na=False) and test in ('lr', 'csk_m') and not refined"
            )
        )
        == 4 * family.size
    )
    assert set(download(app, "Results")["method"]) == {
        "asymptotic",
        "exact",
        "mc",
        "mmc",
        "csmmc",
        "local",
        "bounds",
    }

    app.get_by_role("radio", name="3D").click()
    expect(app.locator(".js-plotly-plot .gl-container canvas").first).to_be_visible()
    choose(app, "Error family", "Student t")
    expect(app.locator(".js-plotly-plot").get_by_text("κ, degrees of freedom")).to_be_visible()

    go_to(app, "Goodness of fit")
    expect(app.get_by_text("Normal errors are rejected in")).to_be_visible()
    expect(app.locator(".legend").get_by_text("95% confidence set")).to_be_visible()
    expect(app.get_by_role("combobox", name="Error family")).to_have_value("Student t")
    go_to(app, "Data")
    expect(app.get_by_text("Portfolios_CSV.zip").first).to_be_visible()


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
        table.click()
        app.get_by_role("option", name=title).click()
        expect(app.get_by_test_id("stMain").get_by_text(message)).to_be_visible()
    expect(app.get_by_role("combobox", name="Risk-free rate")).to_have_value("RF")
    expect(app.get_by_role("button", name="Remove SMB")).to_be_visible()
    expect(app.get_by_text("4 portfolios against Mkt-RF and SMB")).to_be_visible()


def test_a_table_that_looks_like_prices_is_taken_once_its_units_are_stated(app, tmp_path):
    (100 * support.frames()[0].abs() + 1).to_csv(tmp_path / "positive.csv")
    upload(app, 0, tmp_path / "positive.csv")
    app.get_by_role("button", name="These are percent returns").click()
    expect(app.get_by_text("read as percent returns").first).to_be_visible()
    expect(app.get_by_role("alert").filter(has_text="No risk-free column was found")).to_be_visible()


def test_the_rate_shown_is_the_rate_subtracted_after_a_change_of_table(app, tmp_path):
    returns, factors = support.frames()
    (tmp_path / "two.csv").write_text(f"Bare\n{returns.to_csv()}\nFull\n{returns.join(factors).to_csv()}")
    upload(app, 0, tmp_path / "two.csv")
    choose(app, "Table", "2: Full (monthly, 1981-01 to 1990-12)")
    expect(app.get_by_text("RF was subtracted")).to_be_visible()
    expect(app.get_by_role("combobox", name="Risk-free rate")).to_have_value("RF")


def test_users_text_stays_text(app, tmp_path):
    names = ["<b>x</b> **a**", "S&P_500 $x$", ":smile: :red[r]", "[a](b) -> www.a.org", ":material/home: `c`"]
    returns, factors = support.frames(nseries=5)
    returns.set_axis(names, axis=1).mul(0).to_csv(tmp_path / "a_b_c.csv")
    factors.to_csv(tmp_path / "factors.csv")
    upload(app, 0, tmp_path / "a_b_c.csv")
    upload(app, 1, tmp_path / "factors.csv")
    press(app, "Run")
    alert = app.get_by_role("alert").filter(has_text="Constant in")
    shown = alert.inner_text().replace("\u2060", "")
    assert [name for name in names if name not in shown] == []
    assert alert.locator("a").count() == 0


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
    app.get_by_role("tab", name="Cumulative returns").click()
    expect(app.locator(".legend").get_by_text("Petroleum")).to_be_visible()
    remove(app, "Stable", "Symmetric stable")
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


def test_the_pages_of_the_other_tests(app, tmp_path):
    returns, factors = support.frames()
    returns = returns.assign(A=returns["A"] + 0.1 * np.sin(np.arange(120) / 2)).rename(
        columns={"B": "<b>B</b>"}
    )
    returns.join(factors).to_csv(tmp_path / "a.csv")
    upload(app, 0, tmp_path / "a.csv")
    remove(app, "Stable", "Symmetric stable")
    run(app)
    expect(app.get_by_role("alert").filter(has_text="i.i.d. over time")).to_contain_text("Ljung-Box")

    go_to(app, "Diagnostics")
    expect(app.get_by_text("rejects independence over time in 2 of 2")).to_be_visible()
    choose(app, "Test", "ljung_box: Ljung-Box test")
    expect(app.get_by_text("independence over time is rejected by ljung_box")).to_be_visible()
    expect(app.locator(".js-plotly-plot").get_by_text("<b>B</b>")).to_be_visible()
    expected = ea.diagnostic_test(ea.load(tmp_path / "a.csv").between(end="1985"), test="ljung_box")
    found = download(app, "Each equation").query("start == '1981-01' and test == 'ljung_box'")
    assert list(found["statistic"]) == pytest.approx(list(expected.equations["statistic"]))

    go_to(app, "Goodness of fit")
    expect(app.get_by_role("combobox", name="Error family").first).to_have_value("Student t")
    choose(app, "Test", "urzua: Urzúa's LM test")
    expect(app.get_by_text("by urzua").first).to_be_visible()
    app.get_by_role("tab", name="Confidence sets").click()
    expect(app.locator(".legend").get_by_text("jb_sim")).to_be_visible()

    go_to(app, "Normality")
    expect(app.get_by_text("not adjusted across portfolios")).to_be_visible()
    choose(app, "Portfolio", "<b>B</b>")
    expect(app.locator(".js-plotly-plot").get_by_text("QQ plot of <b>B</b>")).to_be_visible()


def test_a_power_curve(app):
    go_to(app, "Size and power")
    choose(app, "Design", "1998: T = 25, n = 1, one factor, 4 dummies")
    enter(app, "Trials", "40")
    enter(app, "Alpha, in units of the errors", "0, x")
    expect(app.get_by_test_id("stMain").get_by_role("alert")).to_contain_text("alpha")
    enter(app, "Alpha, in units of the errors", "0, 0.5")
    app.get_by_role("button", name="Simulate").click()
    expect(app.locator(".legend").get_by_text("lr, mc")).to_be_visible(timeout=A_RUN)
    expected = ea.size_and_power("1998", [ea.Truth(), ea.Truth(alpha=0.5)], trials=40)
    assert list(download(app, "Rates")["rate"]) == list(expected.table["rate"])
    choose(app, "Errors", "Gamma")
    expect(app.get_by_text("from earlier settings")).to_be_visible()
