"""The overview and the pages of the tests, in real Chromium."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

import exactalpha as ea
import support
from browsing import (
    choose,
    click,
    download,
    enter,
    fetch,
    finish,
    go_to,
    keep_a_short_run,
    press,
    remove,
    run,
    upload,
    verdicts,
)
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.registry import TESTS

pytestmark = pytest.mark.slow


def test_the_overview_flags_a_close_call_and_runs_it_again(app):
    keep_a_short_run(app)
    enter(app, "From", "1986-01")
    enter(app, "To", "1990-12")
    run(app, then=None)
    expected = ea.efficiency_test(ea.load_example().between("1986", "1990"), family=ea.StudentT())
    assert verdicts(app)[0][3] == f"{expected.verdict} p = {expected.p_value:.3f} ≈"
    expect(app.get_by_test_id("stMain")).not_to_contain_text("accept")
    press(app, "Run again with 9,999 replications")
    finish(app)
    expect(app.get_by_text("9999 replications, seed 1")).to_be_visible()
    expect(app.get_by_text("Stale")).to_have_count(0)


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
    expect(app.get_by_text("Serial correlation or ARCH is found in 2 of 2")).to_be_visible()
    choose(app, "Test", "Ljung-Box")
    expect(app.get_by_text("independence over time is rejected by the Ljung-Box test")).to_be_visible()
    expect(app.locator(".js-plotly-plot").get_by_text("<b>B</b>")).to_be_visible()
    expected = ea.diagnostic_test(ea.load(tmp_path / "a.csv").between(end="1985"), test="ljung_box")
    found = download(app, "Each equation").query("start == '1981-01' and test == 'ljung_box'")
    assert list(found["statistic"]) == pytest.approx(list(expected.equations["statistic"]))

    go_to(app, "Goodness of fit")
    expect(app.get_by_role("combobox", name="Error family").first).to_have_value("Student t")
    choose(app, "Test", "Urzúa")
    expect(app.get_by_text("by the Urzúa test").first).to_be_visible()
    app.get_by_role("tab", name="Confidence sets").click()
    expect(app.locator(".legend").get_by_text("Simulated Jarque-Bera")).to_be_visible()

    go_to(app, "Normality")
    expect(app.get_by_text("not adjusted across portfolios")).to_be_visible()
    choose(app, "Portfolio", "<b>B</b>")
    expect(app.locator(".js-plotly-plot").get_by_text("QQ plot of <b>B</b>")).to_be_visible()


def test_the_next_questions(app):
    keep_a_short_run(app)
    enter(app, "To", "1985-12")
    sample = ea.load_example(factors="Carhart").between("1976", "1985")
    go_to(app, "Which model?")
    press(app, "Compare CAPM, FF3, Carhart")
    finish(app)
    expect(app.get_by_text("Each model by itself, 1976-01")).to_be_visible()
    expected = ea.compare_models(
        sample.windows(), ["CAPM", "FF3", "Carhart"], families=[ea.Normal(), ea.StudentT()]
    )
    assert download(app, "Models")["p_value"].equals(expected.table["p_value"])

    go_to(app, "Which portfolios?")
    expect(app.locator(".legend").last).to_contain_text("95% for all at once, Student t errors")
    assert len(download(app, "Intervals")) == 2 * 2 * 12

    go_to(app, "Other restrictions")
    choose(app, "Can these factors be dropped?", "Mkt-RF")
    app.keyboard.press("Escape")
    press(app, "Test spanning")
    finish(app)
    expect(app.get_by_text("dropping Mkt-RF is rejected in 2 of 2").first).to_be_visible()
    assert verdicts(app)[1][2].startswith(ea.spanning_test(ea.load_example().between("1981", "1985")).verdict)

    go_to(app, "When?")
    press(app, "Run on windows of 60 months that roll by 12")
    finish(app)
    expect(app.get_by_text("they are not independent tests")).to_be_visible()
    expect(app.get_by_text("97.5% confidence sets, Student t errors")).to_be_visible()
    assert len(download(app, "Subperiod table")) == 6


def test_the_sign_flip_test_is_offered_for_too_many_portfolios(app):
    remove(app, "Sign flip")
    enter(app, "Months in a window", "12")
    enter(app, "To", "1977-12")
    press(app, "Run")
    finish(app)
    press(app, "Run the sign-flip test")
    finish(app)
    expect(app.get_by_text("It assumes only that the errors are symmetric")).to_be_visible()
    go_to(app, "Flip tests")
    expected = ea.sign_flip_test(ea.load_example().between("1976", "1976"))
    assert download(app, "Results").query("method == 'bounds'")["p_value"].iloc[0] == expected.bounds_p_value


def test_a_power_curve(app):
    go_to(app, "Size and power")
    choose(app, "Design", "1998: T = 25, n = 1, one factor, 4 dummies")
    enter(app, "Trials", "40")
    enter(app, "Alpha, in units of the errors", "0, x")
    expect(app.get_by_test_id("stMain").get_by_role("alert")).to_contain_text("alpha")
    enter(app, "Alpha, in units of the errors", "0, 0.5")
    click(app.get_by_role("button", name="Simulate"))
    finish(app)
    expect(app.locator(".legend").get_by_text("Likelihood ratio, MC")).to_be_visible()
    expected = ea.size_and_power("1998", [ea.Truth(), ea.Truth(alpha=0.5)], trials=40)
    assert list(download(app, "Rates")["rate"]) == list(expected.table["rate"])
    choose(app, "Errors", "Gamma")
    expect(app.get_by_text("from earlier settings")).to_be_visible()


def test_the_pages_use_titles_fit_1280_pixels_and_offer_files_for_excel(app):
    enter(app, "To", "1985-12")
    app.get_by_text("Advanced").click()
    enter(app, "Replications", "39")
    for parameter, grid in (("κ, degrees of freedom", "4:12:1"), ("αₛ, tail index", "1.55:1.95:0.1")):
        enter(app, f"Grid for {parameter}", grid)
    run(app, then=None)
    expect(app.get_by_test_id("stSidebarLogo")).to_be_visible()
    codes = re.compile(
        "|".join(rf"\b{name}\b" for name in (*TESTS, *METHODS) if "_" in name or len(name) < 4)
    )
    for title in ("Efficiency", "Goodness of fit", "Diagnostics", "Normality"):
        go_to(app, title)
        main = app.get_by_test_id("stMain")
        expect(main.locator(".js-plotly-plot").first).to_be_visible()
        if (sentences := main.get_by_role("listitem").first).is_visible():
            assert main.locator(".js-plotly-plot").first.bounding_box()["y"] < sentences.bounding_box()["y"]
        for tab in main.get_by_role("tab").all() or [None]:
            if tab:
                tab.click()
            assert codes.findall(main.inner_text()) == [], title
            overflows = main.locator("table:visible").evaluate_all(
                "tables => tables.map(table => table.offsetWidth - table.parentElement.clientWidth)"
            )
            assert overflows and max(overflows) <= 1, title

    go_to(app, "Efficiency")
    sets = download(app, "Confidence sets")["set"].tolist()
    click(app.get_by_role("radio", name="Excel-safe"))
    with fetch(app, "Confidence sets").open("rb") as file:
        [_, *rows] = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    assert [row[6] for row in rows] == sets and any(re.fullmatch(r"\d+-\d+", text) for text in sets)
