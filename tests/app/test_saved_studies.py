"""Reports and saved studies, in real Chromium."""

import shutil
import zipfile

import pytest
from playwright.sync_api import expect

import exactalpha as ea
import support
from browsing import (
    enter,
    fetch,
    finish,
    go_to,
    keep_a_short_run,
    open_study,
    press,
    resume_study,
    run,
    upload,
    verdicts,
)

pytestmark = pytest.mark.slow


def test_each_download_and_a_saved_study_that_another_user_opens_and_changes(new_user, tmp_path):
    app = new_user()
    for position, path in enumerate(paths := support.write_french_zips(tmp_path)):
        upload(app, position, path)
    keep_a_short_run(app)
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
    resume_study(other, saved)
    assert verdicts(other) == shown
    expect(other.get_by_text("Stale")).to_have_count(0)
    expect(other.locator('input[aria-label="To"]')).to_have_value("1985-12")
    enter(other, "To", "1990-12")  # dates that were loaded but not tested
    press(other, "Run")
    finish(other)
    expect(other.get_by_role("rowheader", name="1986-01 to 1990-12")).to_be_visible()
    go_to(other, "Data")
    expect(other.get_by_text("Portfolios_CSV.zip").first).to_be_visible()
