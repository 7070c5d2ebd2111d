"""Names from users' files, which must never be taken for markup, in real Chromium."""

import pytest
from playwright.sync_api import expect

import support
from browsing import finish, go_to, press, resume_study, upload
from pages.ui.navigation import SECTIONS

pytestmark = pytest.mark.slow


def test_users_text_stays_text(app, tmp_path):
    names = ["<b>x</b> **a**", "S&P_500 $x$", ":smile: :red[r]", "[a](b) -> www.a.org", ":material/home: `c`"]
    returns, factors = support.frames(nseries=5)
    returns.set_axis(names, axis=1).mul(0).to_csv(tmp_path / "a_b_c.csv")
    factors.to_csv(tmp_path / "factors.csv")
    upload(app, 0, tmp_path / "a_b_c.csv")
    upload(app, 1, tmp_path / "factors.csv")
    press(app, "Run")
    finish(app)
    alert = app.get_by_role("alert").filter(has_text="Constant in")
    shown = alert.inner_text().replace("\u2060", "")
    assert [name for name in names if name not in shown] == []
    expect(alert.locator("a")).to_have_count(0)


def test_every_page_has_its_address_and_keeps_names_as_text(app, address, tmp_path):
    dialogs, names = [], support.AWKWARD_NAMES
    app.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    resume_study(app, support.awkward_study().save(tmp_path / "a.eastudy"))
    wanted = {
        "Report": names,
        "Which portfolios?": names[:-1],
        "Normality": names[:-1],
        "Which model?": ["<b>Both</b>"],
        "Test a model": names[-1:],
        "Efficiency": names[-1:],
        "Other restrictions": names[-1:],
    }
    for title, path in (pair for pages in SECTIONS.values() for pair in pages.items()):
        go_to(app, title)
        expect(app).to_have_url(f"{address}/" if title == "Data" else f"{address}/{path}")
        main = app.get_by_test_id("stMain")
        for name in wanted.get(title, []):
            expect(main).to_contain_text(name.split()[0][:12])
        expect(main.locator(".katex, i, [data-testid=stException]"), title).to_have_count(0)
    assert dialogs == []
