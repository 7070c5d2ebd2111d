"""The overview, surfaces, reports, saved studies and next questions, in real Chromium."""

import shutil
import zipfile
from xml.etree import ElementTree

from playwright.sync_api import expect

import exactalpha as ea
import support
from browsing import (
    choose,
    download,
    enter,
    fetch,
    finish,
    go_to,
    open_study,
    press,
    remove,
    run,
    settle,
    upload,
    verdicts,
)
from pages.ui.navigation import SECTIONS


def quick(page):
    remove(page, "Stable", "Symmetric stable", "Fit", "Diagnostics", "Normality")


def opened(page, path):
    open_study(page, path)
    expect(page.get_by_text("Every verdict is at")).to_be_visible()
    settle(page)


def test_the_overview_flags_a_close_call_and_runs_it_again(app):
    quick(app)
    enter(app, "From", "1986-01")
    enter(app, "To", "1990-12")
    run(app, then=None)
    expected = ea.efficiency_test(ea.load_example().between("1986", "1990"), family=ea.StudentT())
    assert verdicts(app)[0][3] == f"{expected.verdict} p = {expected.p_value:.3f} ≈"
    assert "accept" not in app.get_by_test_id("stMain").inner_text()
    press(app, "Run again with 9,999 replications")
    finish(app)
    expect(app.get_by_text("9999 replications, seed 1")).to_be_visible()
    expect(app.get_by_text("Stale")).to_have_count(0)


def test_exploring_a_surface_with_the_mouse_and_downloading_it(app, tmp_path):
    sample, family = ea.load_example().between("1976", "1980"), ea.Stable("1.5:1.9:0.1", [-1, 0, 1])
    opened(app, ea.run_study(sample, families=[family]).save(tmp_path / "a.eastudy"))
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
    app.mouse.click(*at(2, 1))
    expect(app.get_by_text("Null distribution at αₛ = 1.7, βₛ = 0")).to_be_visible()
    expect(app.get_by_text(f"observed 32.30, p = {surface['p_value'][1.7, 0]:.3f}")).to_be_visible()
    settle(app)

    app.get_by_role("radio", name="Drag over a region").click()
    settle(app)
    app.mouse.move(*at(2.6, -0.3))
    app.mouse.down()
    app.mouse.move(*at(4.3, 1.3), steps=5)
    app.mouse.up()
    expect(app.locator('input[aria-label="αₛ from"]')).to_have_value("1.8")
    expect(app.locator('input[aria-label="βₛ from"]')).to_have_value("0")
    enter(app, "Steps", "4")
    press(app, "Simulate the finer grid")
    finer = ea.efficiency_test(sample, family=ea.Stable("1.8:1.9:0.025", "0:1:0.25"))
    expect(app.get_by_text(f"among the points that fit is {finer.p_value:.3f}")).to_be_visible()

    drawing = ElementTree.parse(fetch(app, "SVG of Simulated null distribution")).getroot()
    assert "Null distribution at" in "".join(drawing.itertext())
    assert fetch(app, "PNG of Fit and test p-values").read_bytes().startswith(b"\x89PNG")


def test_each_download_and_a_saved_study_that_another_user_opens_and_changes(new_user, tmp_path):
    app = new_user()
    for position, path in enumerate(paths := support.write_french_zips(tmp_path)):
        upload(app, position, path)
    quick(app)
    enter(app, "To", "1985-12")
    run(app, then=None)
    shown = verdicts(app)
    go_to(app, "Report")
    expect(app.get_by_text("The file contains the returns")).to_be_visible()
    saved = shutil.copy(fetch(app, "Save the study"), tmp_path / "a.eastudy")
    study = ea.open_study(saved)
    assert (
        study.fingerprint
        == ea.run_study(ea.load(*paths).between(end="1985"), families=[ea.Normal()]).fingerprint
    )
    for label, ending in (("HTML report", "html"), ("LaTeX tables", "tex"), ("Python script", "py")):
        assert fetch(app, label).read_bytes() == study.export(tmp_path / f"a.{ending}").read_bytes()
    for label, member in (("Excel workbook", "xl/sharedStrings.xml"), ("CSV files", "results.csv")):
        with zipfile.ZipFile(fetch(app, label)) as archive:
            assert study.fingerprint.encode() in archive.read(member)
    open_study(app, paths[0])
    expect(app.get_by_text("is not a saved study")).to_be_visible()
    expect(app.get_by_role("button", name="HTML report")).to_be_enabled()

    other = new_user()
    opened(other, saved)
    assert verdicts(other) == shown
    expect(other.get_by_text("Stale")).to_have_count(0)
    expect(other.locator('input[aria-label="To"]')).to_have_value("1985-12")
    enter(other, "To", "1990-12")  # dates that were loaded but not tested
    press(other, "Run")
    expect(other.get_by_role("rowheader", name="1986-01 to 1990-12")).to_be_visible()
    go_to(other, "Data")
    expect(other.get_by_text("Portfolios_CSV.zip").first).to_be_visible()


def test_names_stay_text_on_every_page(app, tmp_path):
    dialogs, names = [], support.AWKWARD_NAMES
    app.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    opened(app, support.awkward_study().save(tmp_path / "a.eastudy"))
    wanted = {
        "Report": names,
        "Which portfolios?": names[:-1],
        "Normality": names[:-1],
        "Which model?": ["<b>Both</b>"],
    }
    for title in (title for pages in SECTIONS.values() for title in pages):
        go_to(app, title)
        main = app.get_by_test_id("stMain")
        for name in wanted.get(
            title, names[-1:] * (title in ("Overview", "Efficiency", "Other restrictions"))
        ):
            expect(main).to_contain_text(name.split()[0][:12])
        assert main.locator(".katex, i, [data-testid=stException]").count() == 0, title
    assert dialogs == []


def test_the_next_questions(app):
    quick(app)
    enter(app, "To", "1985-12")
    sample = ea.load_example(factors="Carhart").between("1976", "1985")
    go_to(app, "Which model?")
    press(app, "Compare CAPM, FF3, Carhart")
    expect(app.get_by_text("Each model by itself")).to_be_visible()
    expected = ea.compare_models(
        sample.windows(), ["CAPM", "FF3", "Carhart"], families=[ea.Normal(), ea.StudentT()]
    )
    assert download(app, "Models")["p_value"].equals(expected.table["p_value"])

    go_to(app, "Which portfolios?")
    expect(app.locator(".legend")).to_contain_text("95% for all at once, Student t errors")
    assert len(download(app, "Intervals")) == 2 * 2 * 12

    go_to(app, "Other restrictions")
    choose(app, "Can these factors be dropped?", "Mkt-RF")
    app.keyboard.press("Escape")
    press(app, "Test spanning")
    expect(app.get_by_text("dropping Mkt-RF is rejected in 2 of 2").first).to_be_visible()
    finish(app)
    assert verdicts(app)[1][2].startswith(ea.spanning_test(ea.load_example().between("1981", "1985")).verdict)

    go_to(app, "When?")
    press(app, "Run on windows of 60 months that roll by 12")
    expect(app.get_by_text("they are not independent tests")).to_be_visible()
    finish(app)
    expect(app.get_by_text("97.5% confidence sets, Student t errors")).to_be_visible()
    assert len(download(app, "Subperiod table")) == 6


def test_the_sign_flip_test_is_offered_for_too_many_portfolios(app):
    remove(app, "Sign flip")
    enter(app, "Months in a window", "12")
    enter(app, "To", "1977-12")
    press(app, "Run")
    press(app, "Run the sign-flip test")
    expect(app.get_by_text("It assumes only that the errors are symmetric")).to_be_visible()
    go_to(app, "Sign-flip test")
    expected = ea.sign_flip_test(ea.load_example().between("1976", "1976"))
    assert download(app, "Results").query("method == 'bounds'")["p_value"].iloc[0] == expected.bounds_p_value


def test_the_49_industries_give_a_verdict_in_36_month_windows(app, real_data):
    upload(app, 0, real_data / "french/49_Industry_Portfolios.csv")
    upload(app, 1, real_data / "french/F-F_Research_Data_Factors.CSV")
    enter(app, "From", "1970-01")
    enter(app, "Months in a window", "36")
    run(app, then=None)
    found = [row[-1].split(" p = ")[0] for row in verdicts(app)]
    assert len(found) == 19
    assert set(found) <= {"rejected", "not rejected", "inconclusive"}
