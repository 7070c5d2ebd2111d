"""Long runs and several users, in real Chromium."""

import pytest
from playwright.sync_api import expect

import support
from browsing import A_RUN, choose, click, enter, finish, go_to, press, remove, run, upload, verdicts, visit

pytestmark = pytest.mark.slow


def test_a_run_goes_on_across_pages_shows_subperiods_and_resumes_after_a_cancel(app):
    remove(app, "Fit", "Diagnostics", "Normality")
    enter(app, "To", "2015-12")
    expect(app.get_by_test_id("stSidebar")).to_contain_text("8 subperiods. Takes about")
    press(app, "Run")
    expect(app.get_by_text("Unfinished").first).to_be_visible(timeout=A_RUN)
    expect(app.get_by_test_id("stProgress").first).to_contain_text("left")
    go_to(app, "Efficiency")
    expect(app.get_by_text("By GRS, which assumes").first).to_be_visible()
    press(app, "Cancel")
    expect(app.get_by_text("The run was cancelled")).to_be_visible()
    expect(app.get_by_role("progressbar")).to_have_count(0)
    go_to(app, "Report")
    expect(app.get_by_role("button", name="HTML report")).to_be_disabled()

    go_to(app, "Test a model")
    early = verdicts(app)
    assert 1 <= len(early) < 8
    enter(app, "To", early[-1][0][-7:])
    expect(app.get_by_test_id("stSidebar")).to_contain_text("Takes a moment")  # it is all in the cache
    expect(app.get_by_text("not for the present data or subperiods")).to_be_visible()
    enter(app, "To", "2015-12")
    expect(app.get_by_text("Stale")).to_have_count(0)
    enter(app, "To", str(int(early[-1][0][-7:-3]) + 5))
    press(app, "Run")
    click(app.get_by_text("Exclude January"))  # which neither stops the run nor changes it
    expect(app.get_by_text("Stale").first).to_be_visible()
    finish(app)
    assert verdicts(app)[:-1] == early


def test_two_users_share_the_server_and_nothing_else(new_user, tmp_path):
    first, second = new_user(), new_user()
    returns, factors = support.frames()
    returns.join(factors).to_csv(tmp_path / "secret.csv")
    upload(second, 0, tmp_path / "secret.csv")
    remove(second, "Stable", "Symmetric stable", "Fit", "Diagnostics")
    choose(first, "Subperiods", "Whole sample")  # minutes of work
    press(first, "Run")
    expect(first.get_by_role("progressbar").first).to_be_visible()
    expect(second.get_by_role("progressbar")).to_have_count(0)
    run(second, then=None)
    assert [row[0] for row in verdicts(second)] == ["1981-01 to 1985-12", "1986-01 to 1990-12"]

    go_to(first, "Data")
    expect(first.get_by_role("progressbar").first).to_be_visible()
    expect(first.get_by_text("secret.csv")).to_have_count(0)
    press(first, "Cancel")
    go_to(first, "Test a model")
    expect(first.get_by_text("No results yet")).to_be_visible()
    expect(second.get_by_text("cancelled")).to_have_count(0)


def test_a_page_whose_progress_bar_has_lost_its_timer_still_gets_the_result(new_page, address):
    page = new_page(unused=True)
    # The bar's timer of half a second is dropped, and the page's own of a minute is hurried.
    page.add_init_script(
        "const every = setInterval; window.setInterval = (task, ms, ...rest) =>"
        " every(task, {500: 1e9, 60000: 2000}[ms] ?? ms, ...rest)"
    )
    visit(page, address)
    enter(page, "To", "1979-07")  # which no other test has put in the cache
    press(page, "Run")
    expect(page.get_by_test_id("stProgress")).to_have_count(0, timeout=60_000)
    expect(page.get_by_text("the CAPM is").first).to_be_visible()
