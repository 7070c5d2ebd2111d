"""A sort reaches the other analyses, the terminal, every export and storage."""

import dataclasses
import io
import runpy

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import exactalpha as ea
import support
from exactalpha.data.examples import EXAMPLES
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.outlines import outline_of
from exactalpha.sorting.example import generated_stocks
from exactalpha.sorting.signal_files import with_signals
from exactalpha.study.storage.archive import study_bytes
from pages.ui.workspace import building, saving, stocks
from pages.ui.workspace.state import Workspace

FACTORS = EXAMPLES["industries"].factors
MARKUP = "<b>R&D_1</b>"
STOCKS = generated_stocks(300).rename(columns={"signal": MARKUP}).query("date < '1997'")
KINDS = {
    "one-way": {
        "by": MARKUP,
        "portfolios": 5,
        "factor_data": FACTORS,
        "models": ["CAPM", "FF3"],
        "forks": True,
    },
    "two-way": {
        "by": ["size", MARKUP],
        "portfolios": [2, [30, 70]],
        "factor_data": FACTORS,
        "models": "CAPM",
    },
    "without factors": {"by": MARKUP, "portfolios": [20], "holding": 2},
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    STOCKS.to_csv(path := tmp_path_factory.mktemp("stocks") / "stocks.csv", index=False)
    return path


@pytest.fixture(scope="module", params=KINDS)
def sort(request, path):
    return ea.sort_portfolios(ea.read_panel(path), **KINDS[request.param])


def test_it_is_saved_without_the_stocks_and_opened_whole(sort, tmp_path):
    opened = ea.open_study(sort.save(tmp_path / "sort.eastudy"))
    assert csv_files(opened) == csv_files(sort)
    assert (opened.summary(details=True), opened.plot().to_json()) == (
        sort.summary(details=True),
        sort.plot().to_json(),
    )
    assert not any(isinstance(value, ea.Panel) for value in vars(sort).values())
    with pytest.raises(ea.InputError, match="damaged"):
        ea.open_study(io.BytesIO(study_bytes(dataclasses.replace(sort, counts=sort.counts[1:]))))


def test_the_script_reproduces_it_and_notices_other_stocks(sort, path, tmp_path):
    script = runpy.run_path(sort.export(tmp_path / "reproduce.py"))
    assert script["main"]([path], tmp_path / "tables") == 0
    assert (tmp_path / "tables/portfolios.csv").read_bytes() == csv_files(sort)["portfolios.csv"]
    STOCKS[STOCKS["id"] > 5].to_csv(tmp_path / "other.csv", index=False)
    assert (script["main"]([tmp_path / "other.csv"]), script["main"]([])) == (1, 2)


def test_the_portfolios_go_into_load_directly_and_through_their_file(sort):
    file = csv_files(sort)["portfolios.csv"]
    pd.testing.assert_frame_equal(ea.read(io.BytesIO(file)).values, sort.as_table().values, check_exact=True)
    for sample in (
        ea.load(sort, FACTORS, factors="CAPM"),
        ea.load(io.BytesIO(file), FACTORS, factors="CAPM"),
    ):
        np.testing.assert_allclose(sample.returns.add(sample.risk_free, axis=0), sort.returns, atol=1e-15)
        np.testing.assert_array_equal(sample.spreads["Hi-Lo"], sort.spread)


def test_names_stay_text_in_the_reports(sort):
    assert MARKUP.encode() not in EXPORTS["html"].make(sort)
    assert b"R\\&D\\_1" in EXPORTS["latex"].make(sort)
    sheet = pd.read_excel(io.BytesIO(EXPORTS["xlsx"].make(sort)), "Portfolios", engine="calamine")
    np.testing.assert_allclose(sheet["Hi-Lo"], sort.spread)


def test_the_table_has_statsmodels_alphas_and_our_verdicts():
    sort = ea.sort_portfolios(ea.read_panel(STOCKS), **KINDS["one-way"])
    sample, cells = ea.load(sort, FACTORS, factors="FF3"), outline_of(sort).table().table
    row = list(cells.index).index("FF3 alpha")
    for name, series in sample.returns.join(sample.spreads).items():
        fit = sm.OLS(series, sm.add_constant(sample.factors)).fit(cov_type="HAC", cov_kwds={"maxlags": 3})
        expected = f"{100 * fit.params['const']:.2f} ({fit.tvalues['const']:.2f})".replace("-", "−")
        assert " ".join(cells[name].iloc[row : row + 2]) == expected.replace("−0.00", "0.00")
    assert sort.verdicts["p_value"].iloc[-1] == ea.evaluate(sample, seed=1).verdicts["p_value"].item()

    models = {name: ea.load(sort, FACTORS, factors=name) for name in ("CAPM", "FF3")}
    pd.testing.assert_frame_equal(
        ea.compare_models(sample, models, replications=99, seed=1).alphas, sort.alphas
    )


def test_one_command_goes_from_the_stocks_to_the_table(path, tmp_path):
    done = support.invoke(
        "sort", path, FACTORS, "--by", MARKUP, "--portfolios", 5, "--model", "FF3", "--out", tmp_path / "out",
        "--export", "latex",
    )  # fmt: skip
    assert (
        done.exit_code == 0
        and "FF3 alpha" in done.stdout
        and "Hi-Lo" in (tmp_path / "out" / EXPORTS["latex"].file).read_text()
    )
    expected = ea.sort_portfolios(ea.read_panel(path), MARKUP, portfolios=5)
    assert (tmp_path / "out/portfolios.csv").read_bytes() == csv_files(expected)["portfolios.csv"]
    done = support.invoke("sort", path, "--by", "bm")
    assert done.exit_code == 2 and "bm" in done.stderr and "noise" in done.stderr


def finished(space, runs):
    runs.job.wait(120)
    space.collect()
    assert not runs.problem
    return runs.result


def test_the_app_opens_one_repeats_it_and_reads_the_stocks_once(sort, path, monkeypatch):
    space = Workspace()
    saving.restore(space, io.BytesIO(study_bytes(sort)))
    assert not building.is_stale(space)
    building.use(space, space.sort.result)
    if sort.models:
        assert list(space.inputs.sample().spreads) == ["Hi-Lo"]
        assert space.inputs.sample().fingerprint == [*sort.models.values()][-1].fingerprint

    building.take_stocks(space, path)
    finished(space, space.stocks)
    monkeypatch.delattr(stocks, "read_panel")
    building.start(space)
    pd.testing.assert_frame_equal(finished(space, space.sort).returns, sort.returns)
    assert not building.is_stale(space)
    space.sorting.recipe.lag = 1
    assert building.is_stale(space)
    space.stock_files.signals = STOCKS[["id", "date", "noise"]].rename(columns={"noise": "other"})
    building.read(space)
    assert "other" in finished(space, space.stocks).panel.signals


def test_every_figure_is_of_the_months_that_the_factors_cover():
    panel, factors = ea.read_panel(STOCKS), ea.read(FACTORS).values["1994":]
    options = {"by": "noise", "portfolios": 3, "factor_data": factors, "models": "CAPM"}
    whole, late = (outline_of(ea.sort_portfolios(panel, start=start, **options)) for start in (None, 1994))
    assert whole.title().endswith("1994-01 to 1996-12") and whole.table().table.equals(late.table().table)
    assert "The table has 36 of the 59 months" in " ".join(whole.notes())


def test_a_two_way_sort_shows_as_a_grid_in_other_analyses():
    sort = ea.sort_portfolios(ea.read_panel(STOCKS), ["size", MARKUP], portfolios=3)
    study = ea.evaluate(ea.load(sort, FACTORS, factors="CAPM"), replications=99)
    assert outline_of(study).charts()[0][1]().data[0].type == "heatmap"


@pytest.mark.parametrize("by", ["s25", "noise (2)", "size"])
def test_the_script_of_a_sort_with_a_wide_signal_file(by, path, tmp_path):
    signals = STOCKS[["id", "date"]].assign(
        noise=-STOCKS["noise"], **{f"s{n}": STOCKS["noise"] + n for n in range(30)}
    )
    signals.to_csv(file := tmp_path / "signals.csv", index=False)
    panel = with_signals(ea.read_panel(path), file, columns=["s25", "noise"])  # as the app joins them
    script = runpy.run_path(ea.sort_portfolios(panel, by, portfolios=3).export(tmp_path / "reproduce.py"))
    assert script["main"]([path, file]) == 0
