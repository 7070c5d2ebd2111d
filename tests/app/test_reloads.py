"""A tab's work outlasts its connection, and is its own, in real Chromium."""

import time
import urllib.request

import pytest
from playwright.sync_api import expect

import support
from browsing import (
    choose,
    click,
    enter,
    finish,
    go_to,
    keep_a_short_run,
    outlive_the_session,
    press,
    reload,
    run,
    upload,
    verdicts,
    visit,
)

pytestmark = pytest.mark.slow

TOKEN = "sessionStorage['exactalpha.workspace']"


def upload_own_file(page, folder):
    returns, factors = support.frames()
    returns.join(factors).to_csv(folder / "mine.csv")
    upload(page, 0, folder / "mine.csv")


def test_work_survives_a_reload_a_typed_address_and_a_dead_session(app, address, tmp_path):
    upload_own_file(app, tmp_path)
    with urllib.request.urlopen(f"{address}/_stcore/metrics") as metrics:
        assert b"UploadedFileManager" not in metrics.read()  # the workspace alone holds the bytes
    keep_a_short_run(app)
    run(app, then=None)
    shown = verdicts(app)
    reload(app)
    assert verdicts(app) == shown
    visit(app, f"{address}/data")
    expect(app.get_by_text("mine.csv").first).to_be_visible()
    outlive_the_session(app)
    enter(app, "To", "1985-12")  # the first action afterwards counts, and is on the user's own data
    expect(app.get_by_test_id("stSidebar")).to_contain_text("4 portfolios, 1 subperiod.")
    go_to(app, "Test a model")
    assert verdicts(app) == shown
    token = app.evaluate(TOKEN)
    assert token not in app.url and token not in str(app.context.cookies())

    app.get_by_role("button", name="Start afresh").click()
    press(app, "Discard them")
    expect(app.get_by_text("No results yet")).to_be_visible()
    expect(app.get_by_test_id("stSidebar")).to_contain_text("Sample data: 12 portfolios, 4 subperiods")
    expect(app.get_by_text("are gone")).to_have_count(0)
    app.evaluate(f"token => {TOKEN} = token", token)
    reload(app)
    expect(app.get_by_text("The data and results of this tab are gone")).to_be_visible()
    assert app.evaluate(TOKEN) != token
    click(app.get_by_role("button", name="Dismiss"))
    expect(app.get_by_text("are gone")).to_have_count(0)


def test_a_run_survives_a_reload_and_only_its_own_browser_can_resume_it(app, address, new_user):
    choose(app, "Subperiods", "Whole sample")  # minutes of work
    press(app, "Run")
    reload(app)
    expect(app.get_by_role("progressbar").first).to_be_visible()
    app.evaluate("sessionStorage.clear()")  # which makes it another tab, and the first one closed
    visit(app, address)
    expect(app.get_by_role("progressbar")).to_have_count(0)
    expect(new_user(recommended=True).get_by_role("button", name="Resume it")).to_have_count(0)
    press(app, "Resume it")
    expect(app.get_by_role("progressbar").first).to_be_visible()
    press(app, "Cancel")
    finish(app)


def test_starting_afresh_discards_the_work_of_a_tab_that_was_opened_later_and_closed(app, address, tmp_path):
    support.frames()[0].to_csv(tmp_path / "mine.csv")
    other = app.context.new_page()
    visit(other, address)
    upload(other, 0, tmp_path / "mine.csv")
    other.close()
    offer = app.get_by_text("A tab that you closed left its work on mine.csv")
    deadline = time.monotonic() + 30
    while not offer.is_visible():  # the server may learn of the closing only after this tab's next click
        assert time.monotonic() < deadline
        click(app.get_by_text("Exclude January"))
    app.get_by_role("button", name="Start afresh").click()
    press(app, "Discard them")
    reload(app)
    expect(app.get_by_role("button", name="Resume it")).to_have_count(0)
