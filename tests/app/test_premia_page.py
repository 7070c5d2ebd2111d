"""The referee's tables in real Chromium: from marking a factor to the premia, the alphas and the models."""

import pytest
from playwright.sync_api import expect

import exactalpha as ea
import pricing
from browsing import choose, download, finish, go_to, keep_a_short_run, press, remove, upload

pytestmark = pytest.mark.slow


def test_premia_with_a_factor_that_is_no_return_and_the_grid_of_alphas(app, tmp_path):
    files = tmp_path / "sorted.csv", tmp_path / "factors.csv"
    for position, table in enumerate(pricing.with_consumption()):
        table.to_csv(files[position])
        upload(app, position, files[position])
    keep_a_short_run(app)
    remove(app, "Growth")  # marking it makes it a factor again
    choose(app, "Factors that are not returns", "Growth")
    app.keyboard.press("Escape")
    first, main = ea.load(*files, non_traded="Growth").windows()[0], app.get_by_test_id("stMain")

    go_to(app, "Risk premia")  # which needs no run
    growth = ea.risk_premia(first).table.loc["Growth"]
    row = main.get_by_role("row").filter(has_text="Growth")
    expect(row).to_contain_text(f"{100 * growth['shanken_se']:.3f}")
    expect(row).to_contain_text(growth["robust_set"].text(100, ".2f"))
    expect(main.get_by_text("Kept out of the tests of alphas, as no return: Growth")).to_be_visible()
    press(app, "Add the premia and the zero-beta model to the study")
    finish(app)
    for title in ("Mean against fitted returns", "P-value of each zero-beta rate"):
        expect(main.locator(".js-plotly-plot").get_by_text(title)).to_be_visible()
    estimate = ea.zero_beta_test(first).estimate
    assert download(app, "Zero-beta rates")["estimate"][0] == pytest.approx(estimate)

    go_to(app, "Which portfolios?")
    expect(main.locator(".heatmaplayer image")).to_be_visible()
    table = main.get_by_role("table").first
    expect(table).to_contain_text("Holm")
    expect(table).not_to_contain_text("Growth")
    press(app, "Test all the alphas by the robust Wald test")
    finish(app)
    expect(main.get_by_text(f"{ea.hac_test(first).statistic:.2f}", exact=True)).to_be_visible()
    found = download(app, "Table of alphas")["newey_west_t"][:9]
    assert list(found) == pytest.approx(list(ea.alpha_table(first)["newey_west_t"]))
