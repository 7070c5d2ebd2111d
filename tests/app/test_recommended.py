"""The analysis that the app starts with, in real Chromium."""

import pytest
from playwright.sync_api import expect

import exactalpha as ea
from browsing import choose, click, download, enter, finish, go_to, press, run, verdicts

pytestmark = pytest.mark.slow


def test_run_gives_the_verdicts_of_evaluate_for_the_whole_range_and_each_window(new_user):
    app = new_user(recommended=True)
    enter(app, "To", "1985-12")
    expect(app.get_by_test_id("stSidebar")).to_contain_text("2 subperiods and their whole range")
    run(app, then=None)
    sample = ea.load_example().between("1976", "1985")
    study = ea.evaluate([sample, *sample.windows(60)])
    whole, main = study.verdicts.iloc[0], app.get_by_test_id("stMain")
    first_screen = [
        main.get_by_text(f"the CAPM is {whole['verdict']} at the 5% level (p = {whole['p_value']:.3f})"),
        main.get_by_role("group", name="Mean absolute alpha").get_by_text(
            f"{1200 * whole['mean_absolute_alpha']:.1f}%"
        ),
        main.get_by_role("group", name="Information ratio").get_by_text(f"{whole['ratio']:.2f}", exact=True),
        *(main.locator(".js-plotly-plot").nth(number) for number in (0, 1)),
    ]
    for part in first_screen:
        expect(part).to_be_visible()
        assert part.bounding_box()["y"] + part.bounding_box()["height"] <= 800
    expect(app.get_by_role("table", name="Verdicts by subperiod")).to_be_hidden()
    main.get_by_text("All tests and checks").click()
    expect(app.get_by_role("table", name="The assumptions, checked")).to_contain_text("Normal")
    rows = {row[0]: " ".join(row[1:]) for row in verdicts(app)}
    assert len(rows) == 3 and "1976-01 to 1985-12" in next(iter(rows))
    results = ea.evaluate(ea.load_example().between("1981", "1985")).tables()["results"]
    for method in ("one_stage", "mmc"):
        [p_value] = results.loc[(results["test"] == "lr") & (results["method"] == method), "p_value"]
        assert f"{p_value:.3f}" in rows["1981-01 to 1985-12"]

    go_to(app, "When?")
    assert list(download(app, "Verdicts")["p_value"]) == pytest.approx(list(study.verdicts["p_value"]))
    expect(
        main.get_by_text("Verdict: rejected in 1976-01 to 1980-12 and 1981-01 to 1985-12.")
    ).to_be_visible()

    go_to(app, "Goodness of fit")
    app.get_by_role("tab", name="Confidence sets").click()
    choose(app, "Confidence", "97.5%")
    sets = download(app, "These confidence sets")
    wider = ea.fit_test(sample, test="shape", family=ea.StudentT(), level=0.025).confidence_set
    assert set(sets["confidence"]) == {0.975} and sets["set"][0] == wider.describe("kappa")
    expect(app.get_by_role("table", name="Confidence sets by subperiod").last).to_contain_text(sets["set"][0])


def test_first_results_of_a_run_are_marked_stale_when_a_setting_changes(new_user):
    app = new_user(recommended=True)
    choose(app, "Subperiods", "Whole sample")
    app.get_by_text("Advanced").click()
    enter(app, "Replications", "99999")  # minutes of work
    press(app, "Run")
    expect(app.get_by_text("So far, the wild bootstrap has p").first).to_be_visible()
    click(app.get_by_text("Exclude January"))
    expect(app.get_by_text("This run began before the data or subperiods changed").first).to_be_visible()
    press(app, "Cancel")
    finish(app)
