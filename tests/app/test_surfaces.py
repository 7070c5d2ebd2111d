"""The surfaces of p-values, in real Chromium."""

from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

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
    press,
    remove,
    rerun,
    resume_study,
    run,
    upload,
)

pytestmark = pytest.mark.slow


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
    expect(app.locator(".legend").get_by_text(f"largest p = {expected.p_value:.3f}")).to_be_visible()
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

    click(app.get_by_role("radio", name="3D"))
    expect(app.locator(".js-plotly-plot .gl-container canvas").first).to_be_visible()
    choose(app, "Error family", "Student t")
    expect(app.locator(".js-plotly-plot").get_by_text("κ, degrees of freedom")).to_be_visible()

    go_to(app, "Goodness of fit")
    expect(app.get_by_text("Normal errors are rejected in")).to_be_visible()
    expect(app.locator(".legend").get_by_text("95% confidence set")).to_be_visible()
    expect(app.get_by_role("combobox", name="Error family")).to_have_value("Student t")
    go_to(app, "Data")
    expect(app.get_by_text("Portfolios_CSV.zip").first).to_be_visible()


def test_exploring_a_surface_with_the_mouse_and_downloading_it(app, tmp_path):
    sample, family = ea.load_example().between("1976", "1980"), ea.Stable("1.5:1.9:0.1", [-1, 0, 1])
    resume_study(app, ea.run_study(sample, families=[family]).save(tmp_path / "a.eastudy"))
    go_to(app, "Surfaces")
    surface = ea.efficiency_test(sample, family=family).surface.set_index(["alpha_s", "beta_s"])
    panel = app.locator(".heatmaplayer image").nth(1)

    def at(column, row):
        panel.scroll_into_view_if_needed()
        box = panel.bounding_box()
        return box["x"] + box["width"] * (column + 0.5) / 5, box["y"] + box["height"] * (row + 0.5) / 3

    app.mouse.move(*at(2, 1))
    expect(app.locator(".hoverlayer").first).to_contain_text(
        f"Fit p-value {surface['fit_p_value'][1.7, 0]:.3f}"
    )
    with rerun(app):
        app.mouse.click(*at(2, 1))
    finish(app)
    expect(app.get_by_text("Null distribution at αₛ = 1.7, βₛ = 0")).to_be_visible()
    expect(app.get_by_text(f"observed 32.30, p = {surface['p_value'][1.7, 0]:.3f}")).to_be_visible()

    click(app.get_by_role("radio", name="Drag over a region"))
    app.mouse.move(*at(2.6, -0.3))
    app.mouse.down()
    app.mouse.move(*at(4.3, 1.3), steps=5)
    with rerun(app):
        app.mouse.up()
    expect(app.locator('input[aria-label="αₛ from"]')).to_have_value("1.8")
    expect(app.locator('input[aria-label="βₛ from"]')).to_have_value("0")
    enter(app, "Steps", "4")
    press(app, "Simulate the finer grid")
    finish(app)
    finer = ea.efficiency_test(sample, family=ea.Stable("1.8:1.9:0.025", "0:1:0.25"))
    expect(app.get_by_text(f"among the points that fit is {finer.p_value:.3f}")).to_be_visible()
    expect(app.get_by_text("for an earlier range")).to_have_count(0)
    enter(app, "Steps", "5")
    expect(app.get_by_text("for an earlier range")).to_be_visible()

    drawing = ElementTree.parse(fetch(app, "SVG of Simulated null distribution")).getroot()
    assert "Null distribution at" in "".join(drawing.itertext())
    assert fetch(app, "PNG of Fit and test p-values").read_bytes().startswith(b"\x89PNG")
