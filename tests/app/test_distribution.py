"""The built wheel, and the sample data."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import exactalpha as ea
from browsing import choose_the_papers, finish, press, remove, visit
from serving import ROOT, is_listening, served


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source distribution, so that this one's contents are checked too."""
    folder = tmp_path_factory.mktemp("dist")
    python("-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def lend_kernels(site):
    """Spare the installed copy from compiling again. A kernel is known by the contents of its sources."""
    for compiled in (ROOT / "core").rglob("*.kernel"):
        shutil.copy(compiled, site / compiled.relative_to(ROOT / "core"))


def test_the_wheel_installs_one_top_level_package(wheel):
    with zipfile.ZipFile(wheel) as archive:
        tops = {name.split("/")[0] for name in archive.namelist()}
    assert tops == {"exactalpha", f"exactalpha-{ea.__version__}.dist-info"}


@pytest.mark.slow
def test_installed_elsewhere_both_run_and_the_app_work(wheel, tmp_path, page):
    site, work = tmp_path / "site", tmp_path / "work"
    work.mkdir()
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    lend_kernels(site)
    options = {"cwd": work, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = python(
        "-c", "from exactalpha.data.locations import SAMPLE_FOLDER; print(SAMPLE_FOLDER)", **options
    )
    samples = Path(where.strip())
    assert samples.is_relative_to(site.resolve())

    files = samples / "simulated_portfolios.csv", samples / "simulated_factors.csv"
    python("-m", "exactalpha", "run", *files, "--out", "out", "--family", "t", "--export=all", **options)
    assert pd.read_csv(work / "out/results.csv")["p_value"].notna().sum() == 4

    with served([sys.executable, "-m", "exactalpha", "--headless", "--port"], **options) as address:
        assert not is_listening("127.0.0.2", int(address.rsplit(":", 1)[1]))
        visit(page, f"{address}/efficiency")
        expect(page.get_by_text("12 portfolios, 4 subperiods")).to_be_visible()
        choose_the_papers(page)
        remove(page, "Stable", "Symmetric stable", "Fit", "Diagnostics")
        press(page, "Run")
        finish(page)
        expect(page.locator(".js-plotly-plot .legend").last).to_be_visible()


def test_the_library_and_command_line_never_import_streamlit():
    assert python("-c", "import sys, exactalpha.cli; print('streamlit' in sys.modules)").strip() == "False"


def test_the_sample_data_are_what_the_script_writes(tmp_path):
    python(ROOT / "sample_data/make.py", tmp_path)
    shipped = {path.name: path.read_text() for path in (ROOT / "sample_data").glob("*.csv")}
    assert {path.name: path.read_text() for path in tmp_path.glob("*.csv")} == shipped


def test_the_simulated_example_gives_back_its_parameters():
    result = ea.efficiency_test(ea.load_example("simulated"), family=ea.StudentT())
    assert 5 in result.confidence_set
    assert 30 not in result.confidence_set
    assert result.verdict == "not rejected"
