"""The Data page offers a button for each question and doubt, and each button settles it."""

import pytest
from playwright.sync_api import expect

import support
from browsing import enter, fetch, finish, go_to, open_study, press, upload
from capm import FACTORS, MONTHS, RETURNS
from exactalpha.data.examples import EXAMPLES
from exactalpha.sorting.example import generated_stocks

pytestmark = pytest.mark.slow


def test_a_zip_is_chosen_from_and_its_faults_are_mended_by_buttons(app, tmp_path):
    archive, factors = tmp_path / "funds.zip", tmp_path / "factors.csv"
    archive.write_bytes(support.zipped(late=RETURNS.set_axis(MONTHS + 1).to_csv(), other=RETURNS.to_csv()))
    FACTORS.to_csv(factors)
    upload(app, 0, archive)
    press(app, "Read late")
    upload(app, 1, factors)
    warning = app.get_by_test_id("stMain").get_by_text("The dates seem to be out of step")
    expect(warning).to_be_visible()

    press(app, "Date the portfolios one period earlier")
    expect(app.get_by_text("Every row was dated 1 period earlier")).to_be_visible()
    expect(app.get_by_text("60 monthly rows from 2003-01 to 2007-12, read as")).to_have_count(2)
    expect(warning).to_have_count(0)


def test_rival_files_gaps_and_a_slip_are_settled_beside_the_uploaders(app, tmp_path):
    files = {
        "funds": RETURNS.assign(DDD=RETURNS["DDD"][6:]),
        "us": FACTORS,
        "europe": FACTORS.assign(**{"Mkt-RF": 0.8 * FACTORS["Mkt-RF"]}),
    }
    for name, frame in files.items():
        frame.to_csv(tmp_path / f"{name}.csv")
        upload(app, int(name != "funds"), tmp_path / f"{name}.csv")
    expect(app.get_by_text("Taken from us.csv: Mkt-RF and RF.")).to_be_in_viewport()
    press(app, "Use europe.csv")
    expect(app.get_by_text("Taken from europe.csv")).to_be_visible()

    expect(app.get_by_text("Missing values in DDD")).to_be_in_viewport()
    press(app, "Drop the portfolios")
    expect(app.get_by_test_id("stSidebar").get_by_text("3 portfolios, 1 subperiod")).to_be_visible()

    upload(app, 0, tmp_path / "us.csv")
    expect(app.get_by_text("us.csv took the place of funds.csv")).to_be_visible()
    press(app, "Undo")
    expect(app.get_by_test_id("stSidebar").get_by_text("3 portfolios, 1 subperiod")).to_be_visible()


def test_funds_are_screened_chosen_from_saved_and_opened_again(new_user, tmp_path):
    app = new_user(recommended=True)
    go_to(app, "Screen funds")
    press(app, "Try it on 150 generated funds")
    finish(app)
    answer = app.get_by_text("Of 140 series tested")
    expect(answer).to_be_in_viewport()
    enter(app, "Search by name", "skilled 30")
    expect(app.get_by_text("Skilled 30 has a positive alpha")).to_be_visible()
    enter(app, "From", "2005-01")
    expect(app.get_by_text("Stale.")).to_be_visible()

    go_to(app, "Report")
    saved = tmp_path / "funds.eastudy"
    saved.write_bytes(fetch(app, "Save the study").read_bytes())
    other = new_user(recommended=True)
    open_study(other, saved)
    expect(other.get_by_text("Of 140 series tested")).to_be_visible()
    expect(other.locator('input[aria-label="From"]')).to_have_value("2005-01")


def test_stocks_are_sorted_saved_opened_and_tested(new_user, tmp_path):
    generated_stocks(300).query("date < '1997'").to_csv(tmp_path / "stocks.csv", index=False)
    app = new_user(recommended=True)
    go_to(app, "Build portfolios")
    upload(app, "Stock file", tmp_path / "stocks.csv")
    upload(app, 1, EXAMPLES["industries"].factors)
    enter(app, "Portfolios", "3")
    press(app, "Sort")
    finish(app)
    expect(app.get_by_text("High less low signal returns")).to_be_in_viewport()
    expect(app.get_by_text("FF3 alpha", exact=True)).to_be_visible()
    enter(app, "Portfolios", "70,30")
    expect(app.get_by_text("must rise")).to_be_visible()
    expect(app.get_by_text("Stale.")).to_be_visible()

    go_to(app, "Report")
    saved = tmp_path / "sort.eastudy"
    saved.write_bytes(fetch(app, "Save the study").read_bytes())
    other = new_user(recommended=True)
    open_study(other, saved)
    expect(other.get_by_text("3 value-weighted portfolios on signal").first).to_be_visible()
    press(other, "Use these portfolios")
    expect(other.get_by_text("3 portfolios, 1 subperiod")).to_be_visible()
