"""A screen reaches the terminal, every export and storage, as a study does."""

import dataclasses
import io
import runpy

import pandas as pd
import pytest

import exactalpha as ea
import support
from capm import FACTORS, RETURNS
from exactalpha.data.examples import EXAMPLES
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS
from exactalpha.study.storage.archive import study_bytes
from pages.ui.workspace import saving, screening
from pages.ui.workspace.state import Workspace

FILES = EXAMPLES["funds"].returns, EXAMPLES["funds"].factors
MARKUP = "<b>=R&D_1</b>"


@pytest.fixture(scope="module", params=["many", "one"])
def screen(request):
    returns = RETURNS.rename(columns={"AAA": MARKUP}).assign(Short=RETURNS["BBB"][:9].round(3))[6:]
    if request.param == "one":
        return ea.screen_alphas(ea.load(returns[[MARKUP]], FACTORS), factor_lags=1, break_date="2005-03")
    return ea.screen_alphas(ea.load(returns, FACTORS).excluding(january=True), factor_lags=2, replications=99)


def test_it_is_saved_and_opened_whole(screen, tmp_path):
    opened = ea.open_study(screen.save(tmp_path / "funds.eastudy"))
    assert csv_files(opened) == csv_files(screen)
    assert opened.summary(details=True) == screen.summary(details=True)
    assert opened.plot().to_json() == screen.plot().to_json()


def test_a_screen_that_contradicts_itself_is_not_opened(screen):
    for changes in (
        {"table": screen.table.drop(columns="q_value")},
        {"table": screen.table.rename(str.lower)},
    ):
        with pytest.raises(ea.InputError, match="damaged"):
            ea.open_study(io.BytesIO(study_bytes(dataclasses.replace(screen, **changes))))


def test_the_app_opens_one_from_the_library_and_repeats_it(screen):
    space = Workspace()
    saving.restore(space, io.BytesIO(study_bytes(screen)))
    assert not screening.is_stale(space, space.screen.result)
    screening.start(space)
    space.screen.job.wait(60)
    space.collect()
    pd.testing.assert_frame_equal(space.screen.result.table, screen.table)


def test_the_script_reproduces_it_and_notices_a_change(screen, tmp_path):
    script = runpy.run_path(screen.export(tmp_path / "reproduce.py"))
    assert script["main"](tmp_path / "tables") == 0
    assert (tmp_path / "tables/luck.csv").read_bytes() == csv_files(screen)["luck.csv"]
    script["RECORDED"]["screen"][0] *= 1.01
    assert script["main"]() == 1


def test_names_stay_text_in_the_reports(screen):
    assert MARKUP.encode() not in EXPORTS["html"].make(screen)
    assert b"R\\&D\\_1" in EXPORTS["latex"].make(screen)
    sheet = pd.read_excel(io.BytesIO(EXPORTS["xlsx"].make(screen)), "Screen", engine="calamine")
    assert sheet["series"][0] == MARKUP
    assert sheet["alpha"].tolist() == pytest.approx(screen.table["alpha"].tolist())


def test_the_command_answers_first_and_writes_the_tables(tmp_path):
    done = support.invoke("screen", *FILES, "--min-dates=60", "--seed=2", "--out", tmp_path, "--export=all")
    screen = ea.screen_alphas(ea.load_example("funds"), min_dates=60, seed=2)
    assert done.stdout.splitlines()[2].startswith(f"Answer. Of {len(screen.table)} series tested")
    assert len(done.output.splitlines()) <= 40
    for name, table in {"screen": screen.table, "luck": screen.luck}.items():
        assert pd.read_csv(tmp_path / f"{name}.csv")["p_value"].tolist() == pytest.approx(
            table["p_value"].tolist()
        )
    assert support.invoke("export", tmp_path / "study.eastudy", "--out", tmp_path / "again").exit_code == 0
    assert (tmp_path / "again/screen.csv").read_bytes() == (tmp_path / "screen.csv").read_bytes()


def test_other_errors_say_what_they_risk():
    assert (
        "Warning. Newey-West standard errors"
        in support.invoke("screen", *FILES, "--errors=Newey-West").stdout
    )


def test_the_main_analysis_offers_it_for_unequal_histories():
    assert "use `exactalpha screen`" in support.invoke("test", *FILES).stderr
