"""Studies across subperiods, and their tables, figures and summaries."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.report.export.csv_files import csv_text
from exactalpha.report.figures.boundary import outline
from exactalpha.report.tables import by_subperiod
from exactalpha.report.text.conclusions import by_family

SAMPLE = ea.load(*support.frames(nobs=126, nseries=6, point=(3,)))
STABLE = ea.Stable([1.2, 1.6, 1.8, 2], [-1, 0, 1])
FAMILIES = [ea.Normal(), ea.StudentT([200, np.inf]), STABLE]


@pytest.fixture(scope="module")
def study():
    return ea.run_study(SAMPLE.windows(), families=FAMILIES, tests=["efficiency", "csk_m"], cache=False)


def test_a_short_window_is_reported_while_the_others_run(study):
    results = study.tables()["results"].set_index("start")
    assert set(results.loc["1991-01", "verdict"]) == {"not computed"}
    assert results.loc["1991-01", "note"].str.contains("T = 6, n = 6, k = 3").all()
    assert results.loc[["1981-01", "1986-01"], "statistic"].notna().all()
    assert by_subperiod.display_table(study, "lr").iloc[2]["Asymptotic", "LR"] == "not computed"


def test_a_study_with_nothing_to_compute_is_an_error():
    with pytest.raises(ea.InputError, match=r"T = 6, n = 6, k = 3.*None of the other 20"):
        ea.run_study(SAMPLE.windows(6), families=FAMILIES)


def test_a_window_with_no_spare_date_reports_mmc_in_place_of_csmmc():
    study = ea.run_study(SAMPLE.between(end="1981-09"), families=[STABLE], tests=["efficiency", "csk_m"])
    verdicts = study.tables()["results"].set_index(["test", "method"])["verdict"]
    assert verdicts["lr", "csmmc"] == verdicts["csk_m", "mmc"] == "not computed"
    assert study.tables()["summary"]["Stable: method"].item() == "mmc"
    assert set(study.tables()["surfaces"]["test"]) == {"lr"}
    assert "largest over the grid, and its cut-off is 0.05" in by_subperiod.table_legend(study, "lr")


def test_the_findings_say_when_some_subperiods_were_not_tested():
    study = ea.run_study(SAMPLE.windows(120), families=[ea.Normal()])
    assert by_family(study, "lr")[0] == "Only 1 of 2 subperiods could be tested."


def test_periods_that_the_tables_could_not_tell_apart_are_refused():
    with pytest.raises(ea.InputError, match="same start and end"):
        ea.run_study([SAMPLE, SAMPLE.excluding(january=True)], families=FAMILIES)


def test_progress_rises_to_one():
    shares = []
    ea.run_study(SAMPLE.windows(), families=FAMILIES, progress=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.2
    assert shares[-1] == 1


def test_the_tables_agree_with_each_other_and_with_the_library(study):
    tables, alone = study.tables(), ea.efficiency_test(SAMPLE.windows()[1], family=STABLE)
    mine = "start == '1986-01' and family == 'stable'"
    results = tables["results"].query(mine).set_index(["test", "method"])
    surface = tables["surfaces"].query(f"{mine} and test == 'lr'")
    assert results["p_value"]["lr", "csmmc"] == surface["p_value"][surface["in_set"]].max() == alone.p_value
    assert results["p_value"]["lr", "mmc"] == surface["p_value"].max()
    assert results["alpha_s"]["lr", "csmmc"] == alone.sup_at["alpha_s"]
    assert tables["summary"]["Stable: p_value"][1] == alone.p_value
    assert len(tables["surfaces"].query(mine)) == 2 * STABLE.size
    sets = tables["confidence_sets"].query(mine).set_index(["level", "parameter"])["set"]
    assert sets[0.025, "alpha_s"] == alone.confidence_set.describe("alpha_s")
    assert len(sets) == 4
    alphas = tables["estimates"].query("start == '1986-01' and coefficient == 'alpha'")
    assert list(alphas["estimate"]) == list(alone.alphas)


def test_an_empty_set_shows_no_p_value_and_no_verdict(study):
    row = study.tables()["results"].query("family == 't' and method == 'csmmc'").iloc[0]
    assert np.isnan(row["p_value"])
    assert row["verdict"] == "no verdict"
    assert list(by_subperiod.display_table(study, "lr")["Student t"].iloc[0]) == ["no verdict", "empty"]
    assert "no verdict" in by_family(study, "lr")[3]


def test_csv_files_keep_full_precision(study, tmp_path):
    study.write_csv(tmp_path)
    written = pd.read_csv(
        tmp_path / "results.csv", converters={"statistic": lambda text: float(text or "nan")}
    )
    np.testing.assert_array_equal(written["statistic"], study.tables()["results"]["statistic"])


def test_a_failed_write_leaves_the_earlier_files(study, tmp_path):
    (tmp_path / "results.csv").write_text("earlier")
    (tmp_path / "surfaces.csv").mkdir()
    with pytest.raises(ea.InputError, match=r"Cannot write .*surfaces.csv"):
        study.write_csv(tmp_path)
    assert (tmp_path / "results.csv").read_text() == "earlier"


def test_users_text_stays_text():
    table = pd.DataFrame({"=1+1": ["@SUM(A1)", 'a,"b"'], "x": [-0.5, 1.0]})
    assert list(csv.reader(io.StringIO(csv_text(table)))) == [
        ["'=1+1", "x"],
        ["'@SUM(A1)", "-0.5"],
        ['a,"b"', "1.0"],
    ]
    returns, factors = support.frames()
    html = ea.efficiency_test(ea.load(returns, factors.rename(columns={"SMB": "<script>"})))._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html


def test_a_summary_states_the_null_the_verdict_and_the_seed():
    result = ea.efficiency_test(SAMPLE, family=STABLE, seed=7)
    text = " ".join(result.summary().split())
    for part in (
        "every alpha is zero, given Mkt-RF and SMB",
        f"is {result.verdict} at the 5% level",
        "seed 7",
    ):
        assert part in text


def test_an_outline_goes_round_holes():
    inside = np.ones((3, 3), bool)
    inside[1, 1] = False
    x, y, _ = outline(np.arange(3.0), np.arange(3.0), inside, np.zeros((3, 3)))
    sides = {(x[i], y[i], x[i + 1], y[i + 1]) for i in range(0, len(x), 3)}
    assert len(sides) == 12 + 4
    assert {(0.5, 0.5, 1.5, 0.5), (1.5, 0.5, 1.5, 1.5), (-0.5, -0.5, -0.5, 0.5)} <= sides


def test_a_map_shows_each_p_value_in_its_place_with_the_set_and_the_sup():
    result = ea.efficiency_test(SAMPLE, family=STABLE)
    expected = result.surface.pivot(index="beta_s", columns="alpha_s", values="p_value")
    heatmap, border, dots, sup = result.plot().data
    assert set(zip(dots.x, dots.y, strict=True)) == set(result.confidence_set.points.itertuples(index=False))
    np.testing.assert_allclose(10 ** np.array(heatmap.z), expected)
    assert border.name == "97.5% confidence set"
    assert (*sup.x, *sup.y) == tuple(result.sup_at.values())
    relief, _, sup = result.plot(three_d=True).data
    np.testing.assert_array_equal(relief.z, expected)
    assert sup.z == (result.p_value,)


@pytest.mark.parametrize(
    "family", [ea.Normal(), ea.StudentT(np.inf), ea.StudentT(), ea.Stable([1.5, 1.9], 0)]
)
@pytest.mark.parametrize("test", [ea.fit_test, ea.efficiency_test])
def test_a_curve_shows_every_point_infinity_included(test, family):
    result = test(SAMPLE, family=family, replications=199)
    curve = [trace for trace in result.plot().data if trace.name.endswith("p-value")][-1]
    assert list(curve.y) == list(result.surface["p_value"])
    assert np.isfinite(curve.x).all()


def test_each_surface_has_one_grid_and_one_level():
    families = [ea.StudentT(5), ea.StudentT()]
    options = {"tests": ["lr", "csk_m"], "level": 0.9, "fit_level": 0.025, "replications": 199}
    study = ea.run_study(support.sample(1, "t", (3,), nobs=400), families=families, **options)
    rows = study.tables()["surfaces"].query("test == 'csk_m'")
    assert rows["refined"].any()
    assert rows.groupby("grid", sort=False)["level"].agg(set).tolist() == [{0.9}, {0.025}]
    assert (rows["in_set"] == (rows["p_value"] > rows["level"])).all()
    assert (rows["kappa"] == 5).sum() == 2
