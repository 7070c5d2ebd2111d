"""One definition is enough: two toy tests and a toy family go through the library, the files and the app."""

import dataclasses
import importlib
import io
import os
import subprocess
import sys
import types
import zipfile

import click
import pandas as pd
import pytest
import statsmodels.api as sm
from streamlit.testing.v1 import AppTest

import exactalpha as ea
import reference
import support
from exactalpha.cli.commands import main
from exactalpha.families.registry import FAMILIES, FAMILY_CHOICES, PARAMETERS, RESERVED_NAMES
from exactalpha.montecarlo.execution.cache import Cache
from exactalpha.procedures.base.registry import DEFINED_IN, TESTS, register
from exactalpha.procedures.base.separate import PValueResult, PValueTest
from pages.ui.workspace.saving import restore
from pages.ui.workspace.server import server
from serving import ROOT
from support import table_csv

HELPERS = str(ROOT / "tests/helpers")
SAMPLE = ea.load_example().between("1976", "1985")


@pytest.fixture
def toys():
    registries = [TESTS, DEFINED_IN, FAMILIES, PARAMETERS, FAMILY_CHOICES]
    before = [dict(registry) for registry in registries]
    yield importlib.import_module("toys")
    del sys.modules["toys"]
    for registry, entries in zip(registries, before, strict=True):
        registry.clear()
        registry.update(entries)


@pytest.fixture
def study(toys):
    families = [ea.Normal(), toys.SkewT(slant=[0, 2])]
    return ea.run_study(
        SAMPLE.windows(60), families=families, tests=["efficiency", "outlier", "mean_alpha"], replications=79
    )


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([HELPERS, str(ROOT / "core")])},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_library_runs_them(study, toys):
    result = study.headlines("outlier")[study.periods[0]][study.families[1]].result
    residuals = reference.residuals(result.sample.returns.to_numpy(), result.sample.factors.to_numpy())
    assert result.statistic == pytest.approx(
        toys.largest_distance(reference.standardized(residuals)[None])[0]
    )
    assert result.method == "csmmc" and list(result.sup_at) == ["tail", "slant"]
    assert "With skew-t errors, the absence of outliers is" in result.summary()
    assert result.plot().data[0].type == "heatmap"


def test_the_separate_test_has_its_result_and_summary(study):
    first = study.separate[0]
    fit = sm.OLS(first.sample.returns.mean(axis=1), sm.add_constant(first.sample.factors)).fit()
    assert (first.mean_alpha, first.p_value) == pytest.approx((fit.params["const"], fit.pvalues["const"]))
    assert f"is {first.verdict} at the 5% level" in " ".join(first.summary().split())
    assert f"{first.p_value:.3f}" in first._repr_html_()
    assert "mean alpha test" in study.summary(details=True)


def test_the_separate_test_has_its_size_and_power(toys):
    truths = [ea.Truth(), ea.Truth(alpha=0.3)]
    size, power = ea.size_and_power("2003-I", truths, tests="mean_alpha", trials=200, portfolios=3).table[
        "rejections"
    ]
    support.assert_rate(size, 200, 0.05)
    assert power > 150


def test_an_incomplete_definition_is_refused_before_it_runs(toys):
    with pytest.raises(TypeError, match=r"abstract methods.*compute.*null"):
        type("Empty", (PValueTest,), {})("empty", "the empty test")
    methods = {name: vars(toys.MeanAlphaTest)[name] for name in ("null", "compute")}
    with pytest.raises(TypeError, match="must set method, assumes, group, result_type and record"):
        register(type("Unnamed", (PValueTest,), methods)("unnamed", "the unnamed test"))
    with pytest.raises(TypeError, match="must be a subclass of PValueResult"):
        register(type("Untyped", (toys.MeanAlphaTest,), {"result_type": dict})("untyped", "the untyped test"))
    with pytest.raises(TypeError, match="needs a group of its own"):  # or a study would drop it
        register(toys.MeanAlphaTest("second", "the second test"))
    result = dataclasses.make_dataclass("Bare", ["ratio"], bases=(PValueResult,), frozen=True, kw_only=True)
    with pytest.raises(TypeError, match=r"Bare\.ratio needs a default"):
        type("Bare", (toys.MeanAlphaTest,), {"group": "bare", "result_type": result})("bare", "the bare test")
    with pytest.raises(ValueError, match="lower case"):
        register(toys.OutlierTest("Upper", "the upper test"))
    assert {"empty", "unnamed", "untyped", "second", "Upper"}.isdisjoint(TESTS)


@pytest.mark.parametrize("lacking", ["name", "title", "draws"])
def test_an_incomplete_family_is_refused(toys, lacking):
    members = {"name": "other", "title": "other", "draws": toys.SkewT.draws}
    del members[lacking]
    with pytest.raises(TypeError, match="must have a name, a title and the method draws"):
        ea.register_family(type("Other", (ea.Family,), members))


@pytest.mark.parametrize(
    "wrong",
    [
        lambda z: z,
        lambda z: ea.Family.as_drawn(z[0, :, :, 0]),
        lambda z: ea.Family.as_drawn(z.swapaxes(1, 2)),
        lambda z: ea.Family.as_drawn(z[:1]),
        lambda z: ea.Family.as_drawn(z[..., :1]),
    ],
)
def test_draws_of_a_wrong_shape_are_refused(toys, monkeypatch, wrong):
    def draws(self, stream, points):
        yield wrong(stream.source("normal").normal(stream.nseries, stream.nobs))

    monkeypatch.setattr(toys.SkewT, "draws", draws)
    with pytest.raises(TypeError, match="must yield as_drawn"):
        ea.efficiency_test(SAMPLE, family=toys.SkewT(6, 0), replications=19)


@pytest.mark.parametrize("count", [1, 3])
def test_draws_for_too_few_or_too_many_points_are_refused(toys, monkeypatch, count):
    draws = toys.SkewT.draws
    monkeypatch.setattr(toys.SkewT, "draws", lambda self, stream, _: draws(self, stream, [(6, 0)] * count))
    with pytest.raises(TypeError, match="once for each point"):
        ea.efficiency_test(SAMPLE, family=toys.SkewT([3, 6], 0), replications=39)


def test_an_edit_to_a_definition_changes_the_next_result(toys, monkeypatch):
    sample = ea.load_example().between("1991", "1995")

    def p_values():
        by_test = {"efficiency": toys.SkewT(6, 0), "outlier": ea.Normal(), "mean_alpha": ea.Normal()}
        for test, family in by_test.items():
            study = ea.run_study(sample, families=[family], tests=[test], replications=199)
            yield study.tables()["results"]["p_value"].dropna().tolist()

    before = list(p_values())
    draws = toys.SkewT.draws
    monkeypatch.setattr(toys.SkewT, "draws", lambda self, stream, points: draws(self, stream, [(2, 10)]))
    monkeypatch.setattr(toys, "largest_distance", lambda z: -(z * z).sum(axis=2).max(axis=1))
    monkeypatch.setattr(toys, "stats", types.SimpleNamespace(t=types.SimpleNamespace(sf=lambda *_: 0.25)))
    assert [old != new for old, new in zip(before, p_values(), strict=True)] == [True, True, True]


def test_the_premia_under_an_outside_family_are_not_cached(toys, monkeypatch):
    monkeypatch.setattr(toys.SkewT, "is_elliptical", True)

    def sets():
        study = ea.run_study(SAMPLE, families=[toys.SkewT(6, 0)], tests=["risk_premia"], replications=199)
        return study.tables()["risk_premia"]["low"].dropna().tolist()

    before, draws = sets(), toys.SkewT.draws
    monkeypatch.setattr(toys.SkewT, "draws", lambda self, stream, points: draws(self, stream, [(2, 0)]))
    assert sets() != before


@pytest.mark.parametrize("name, role", [("hosking", "tests"), ("md", "first_stage"), ("hac", "tests")])
def test_an_outside_test_of_a_built_in_class_is_not_cached(toys, monkeypatch, name, role):
    register(dataclasses.replace(TESTS[name], name="mine"))
    monkeypatch.setattr(Cache, "put", lambda *_: pytest.fail("It was cached."))
    chosen = {"tests": ["mine"]} if role == "tests" else {"tests": ["efficiency"], "first_stage": "mine"}
    study = ea.run_study(SAMPLE, families=[ea.StudentT([4, 8])], replications=199, **chosen)
    assert study.tables()["results"]["p_value"].notna().any()


def test_a_script_is_refused_if_it_could_not_import_a_family(study, toys, monkeypatch, tmp_path):
    monkeypatch.setattr(toys.SkewT, "__module__", "__main__")
    with pytest.raises(ea.InputError, match="Move it to a module"):
        study.export(tmp_path / "reproduce.py")


def test_experiments_find_their_size_and_power(toys):
    law, options = toys.SkewT(12, 2), {"trials": 160, "replications": 19, "portfolios": 3}
    table = ea.size_and_power(
        "2003-I", [ea.Truth(law), ea.Truth("cauchy")], tests="outlier", family=law, **options
    ).table
    size, power = table["rejections"]
    support.assert_rate(size, 160, 0.05)
    assert power > 120


def test_every_export_has_them_and_no_column_moves(study, tmp_path):
    for name in ("report.html", "tables.tex"):
        text = study.export(tmp_path / name).read_text(encoding="utf-8")
        assert "Tests of the largest distance" in text and "no date is an outlier" in text and "Skew" in text
        assert "Tests by the mean alpha test" in text and "the mean of the alphas is zero" in text
    sheet = pd.read_excel(study.export(tmp_path / "report.xlsx"), "Results", engine="calamine")
    assert len(sheet.query("test == 'outlier' and family == 'skew_t'").dropna(subset="tail")) == 4
    assert sheet.query("test == 'mean_alpha'")["p_value"].notna().sum() == 2
    usual = ea.run_study(SAMPLE, families=[ea.Normal()], replications=79)
    with zipfile.ZipFile(study.export(tmp_path / "tables.zip")) as archive:
        for name in ("results", "surfaces"):
            released = table_csv(usual, name).partition("\n")[0].split(",")
            assert list(pd.read_csv(archive.open(f"{name}.csv"))) == [*released, "tail", "slant"]
    assert "18 of 18 p-values are reproduced" in python(study.export(tmp_path / "reproduce.py"))


def test_a_saved_study_opens_with_them_and_says_what_it_lacks_without(study, tmp_path):
    path = study.save(tmp_path / "study.eastudy")
    pd.testing.assert_frame_equal(ea.open_study(path).tables()["results"], study.tables()["results"])
    assert ea.open_study(path).summary(details=True) == study.summary(details=True)
    del TESTS["outlier"]
    with pytest.raises(ea.InputError, match="has the test 'outlier', which this version"):
        ea.open_study(path)


def test_the_command_line_has_their_names_and_flags(study, tmp_path):
    files = [ROOT / "sample_data" / name for name in ("french_12_industries.csv", "french_factors.csv")]
    options = "--factors CAPM --start 1976 --end 1985 --window 60 --replications 79"
    start = "import toys; from exactalpha.cli import main; main()"
    printed = python(
        "-c",
        start,
        "run",
        *files,
        *options.split(),
        "--tests=efficiency,outlier,mean_alpha",
        "--family",
        "normal,skew_t",
        "--slant",
        "0,2",
        "--out",
        tmp_path,
    )
    assert "With skew-t errors, the absence of outliers is rejected in" in " ".join(printed.split())
    assert printed.count("By the mean alpha test") >= 2
    assert (tmp_path / "results.csv").read_text(encoding="utf-8") == table_csv(study, "results")


def test_the_app_offers_them_after_an_older_study_is_restored(toys, monkeypatch):
    monkeypatch.setattr("pages.ui.workspace.startup.begin", lambda: None)
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # which Streamlit replaces
    app = AppTest.from_file(ROOT / "app.py", default_timeout=40).run()
    space = server().store.find(app.session_state["token"])
    with (ROOT / "tests/files/format-1.eastudy").open("rb") as file:
        restore(space, file)
    app.run().multiselect(key="families-Test a model").set_value(["normal", "skew_t"]).run()
    app.text_input(key="slant").set_value("0").run()
    app.multiselect(key="tests-papers").set_value(["outlier", "mean_alpha"]).run()
    next(button for button in app.sidebar.button if button.label == "Run").click().run()
    if space.study.job:
        space.study.job.wait(120)
    space.collect()
    shown = {}
    for page in ("restrictions", "surfaces", "overview", "power", "report"):
        app.switch_page(f"pages/{page}.py").run()
        assert not app.exception
        shown[page] = " ".join(text.value for text in app.markdown).replace("\\", "")
    assert "With skew-t (λ = 0) errors, the absence of outliers is rejected in" in shown["restrictions"]
    assert "**Mean alpha.**" in shown["overview"]
    assert "Tests by the mean alpha test" in shown["restrictions"]
    assert "Skew-t" in app.switch_page("pages/power.py").run().selectbox(key="experiment-law").options


@pytest.mark.parametrize(
    ("name", "message"), [("kappa", "different parameter named 'kappa'"), ("level", "flag or column")]
)
def test_a_parameter_cannot_take_over_a_name(toys, name, message):
    parameters = (ea.Parameter(name, "x", "anything", 0, 1, "0.5"),)
    with pytest.raises(ValueError, match=message):
        ea.register_family(type("Other", (toys.SkewT,), {"name": "other", "parameters": parameters}))
    assert "other" not in FAMILIES and PARAMETERS["kappa"] is ea.StudentT.parameters[0]


def test_the_reserved_names_cover_the_flags_and_columns():
    study = ea.run_study(SAMPLE, families=[ea.Normal()], replications=79)
    columns = {
        name
        for table in ("results", "surfaces")
        for name in pd.read_csv(io.StringIO(table_csv(study, table)))
    }
    options = [
        option
        for command in main.commands.values()
        if "--family" in command.get_help(click.Context(command))
        for option in command.params
    ]
    flags = {
        flag[2:].replace("-", "_") for option in options for flag in option.opts if flag.startswith("--")
    }
    assert {name for name in columns | flags if not name.startswith("factor_")} - set(
        PARAMETERS
    ) <= RESERVED_NAMES
