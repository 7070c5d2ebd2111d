"""A newcomer's first minutes, in real Chromium: each job on its example."""

from playwright.sync_api import expect

from browsing import click, finish, go_to
from pages.ui.navigation import JOBS, SECTIONS


def offer(page, label, job):
    return page.get_by_role("button", name=label).nth(JOBS.index(job))


def test_each_job_answers_on_its_example_and_the_sidebar_follows(new_user):
    app = new_user(recommended=True)
    app.set_viewport_size({"width": 1280, "height": 800})
    assert len(SECTIONS[""]) + len(SECTIONS) - 1 <= 7
    for title in SECTIONS[""]:
        expect(app.get_by_role("link", name=title, exact=True)).to_be_in_viewport()
    sidebar = app.get_by_test_id("stSidebar")
    for job, answer, fields in (
        ("Screen funds", "Of 140 series tested", ["Model"]),
        ("Build portfolios", "High less low signal returns", []),
        ("Test a model", "the CAPM is not rejected", ["Model", "Subperiods"]),
    ):
        go_to(app, "Data")
        expect(offer(app, "Try the example", job)).to_be_in_viewport()
        click(offer(app, "Try the example", job))
        finish(app)
        expect(app.get_by_text(answer).first).to_be_in_viewport()
        for field in ("Model", "Subperiods"):
            expect(sidebar.get_by_role("combobox", name=field, exact=True)).to_have_count(
                int(field in fields)
            )

    go_to(app, "Surfaces")
    chart = app.locator(".js-plotly-plot").first
    expect(chart).to_be_in_viewport(ratio=1)
    tail_indices = "chart => chart.layout.xaxis.range"
    low, _ = chart.evaluate(tail_indices)
    click(app.get_by_role("radio", name="The full grid"))
    assert chart.evaluate(tail_indices)[0] < 1.1 < 1.4 < low

    for title in ("Build portfolios", "Report", "Surfaces", "Report"):  # the seed's field moves
        go_to(app, title)
    expect(app.locator('input[aria-label="Seed"]')).to_have_value("1")
    expect(app.get_by_text("Stale")).to_have_count(0)

    go_to(app, "Data")
    click(offer(app, "Use my files", "Screen funds"))
    expect(app.get_by_text("Upload your funds' returns")).to_be_in_viewport()
    expect(sidebar.get_by_role("button", name="Screen")).to_be_visible()
