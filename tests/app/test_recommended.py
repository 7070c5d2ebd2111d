"""The analysis that the app starts with, in real Chromium."""

from playwright.sync_api import expect

import exactalpha as ea
from browsing import enter, go_to, run, verdicts


def test_run_gives_the_verdicts_of_evaluate_for_the_whole_range_and_each_window(new_user):
    app = new_user(recommended=True)
    enter(app, "To", "1985-12")
    expect(app.get_by_test_id("stSidebar")).to_contain_text("2 subperiods and their whole range")
    run(app, then=None)
    rows = {row[0]: " ".join(row[1:]) for row in verdicts(app)}
    assert len(rows) == 3 and "1976-01 to 1985-12" in next(iter(rows))
    results = ea.evaluate(ea.load_example().between("1981", "1985")).tables()["results"]
    for method in ("one_stage", "mmc"):
        [p_value] = results.loc[(results["test"] == "lr") & (results["method"] == method), "p_value"]
        assert f"{p_value:.3f}" in rows["1981-01 to 1985-12"]

    go_to(app, "Surfaces")
    expect(app.locator(".js-plotly-plot").first).to_be_visible()
