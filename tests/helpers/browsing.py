"""What a user does in the app."""

import pandas as pd
from playwright.sync_api import expect

from pages.ui.navigation import SECTIONS

A_RUN = 180_000  # milliseconds, with room for compiling the kernels


def settle(page):
    """Wait until the script has answered the last action."""
    page.wait_for_timeout(300)
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def upload(page, position, path):
    label = ("Portfolio returns", "Factors and risk-free rate")[position]
    page.get_by_role("region", name=label).locator("input[type=file]").set_input_files(path)
    expect(page.get_by_test_id("stMain").get_by_text(path.name).first).to_be_visible()
    expect(page.get_by_test_id("stFileChip")).to_have_count(0)
    settle(page)


def enter(page, label, text):
    field = page.locator(f'input[aria-label="{label}"]')
    field.fill(text)
    field.press("Enter")
    settle(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label, exact=True)
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(200)  # a list that opens while the page still scrolls closes again
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def go_to(page, title):
    if section := next(name for name, titles in SECTIONS.items() if title in titles):
        page.get_by_role("button", name=section, exact=True).click()
    page.get_by_role("menuitem" if section else "link", name=title, exact=True).click()
    expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
    settle(page)


def remove(page, *choices):
    for choice in choices:
        button = page.locator(f'[aria-label="Remove {choice}"]')
        button.click()
        page.evaluate("document.activeElement.blur()")  # now, since it moves the fields below
        expect(button).to_have_count(0)
        settle(page)


def finish(page):
    expect(page.get_by_role("progressbar")).to_have_count(0, timeout=A_RUN)
    settle(page)


def run(page, then="Efficiency"):
    """From the Data page, which leads to the overview."""
    press(page, "Run")
    expect(page.get_by_text("Every verdict is at")).to_be_visible(timeout=A_RUN)
    finish(page)
    if then:
        go_to(page, then)


def fetch(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label, exact=True).click()
    return started.value.path()


def download(page, label):
    return pd.read_csv(fetch(page, label))


def open_study(page, path):
    page.get_by_role("region", name="Open a saved study").locator("input[type=file]").set_input_files(path)


def verdicts(page):
    """The overview's grid, as a list of rows of text."""
    rows = page.get_by_role("table", name="Verdicts by subperiod").first.locator("tbody tr")
    return [
        [" ".join(cell.split()) for cell in row.locator("th, td").all_inner_texts()] for row in rows.all()
    ]


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()
    settle(page)
