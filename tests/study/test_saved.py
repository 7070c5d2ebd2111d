"""Saved studies."""

import dataclasses
import io
import json
import math
import os
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.procedures.base.options import OPTION_LABELS
from exactalpha.study.storage.archive import checksum, study_bytes
from pages.ui.workspace import saving
from pages.ui.workspace.state import Workspace

FILES = Path(__file__).parents[1] / "files"


@pytest.fixture(scope="module")
def study():
    return support.awkward_study()


def assert_same(first, second):
    assert type(first) is type(second) or isinstance(first, pd.Index)
    if isinstance(first, pd.DataFrame):
        pd.testing.assert_frame_equal(first, second, check_exact=True, check_column_type=False)
    elif isinstance(first, pd.Series):
        pd.testing.assert_series_equal(first, second, check_exact=True)
    elif isinstance(first, pd.Index):
        assert first.equals(second)
    elif dataclasses.is_dataclass(first):
        for field in dataclasses.fields(first):
            # A sample and a period are among the periods, and only a screen needs the factors' other dates.
            if field.name not in ("matches", "sample", "period", "factor_history"):
                assert_same(getattr(first, field.name), getattr(second, field.name))
    elif isinstance(first, dict):
        assert_same(tuple(first.items()), tuple(second.items()))
    elif isinstance(first, tuple):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    else:
        assert first == second or (math.isnan(first) and math.isnan(second))


def edited(content, change):
    document = json.loads(zipfile.ZipFile(io.BytesIO(content)).read("study.json"))
    change(document)
    document["checksum"] = checksum(document)
    return io.BytesIO(support.zipped(**{"study.json": json.dumps(document)}))


def test_a_study_opens_whole_without_simulating(study, tmp_path, simulated_points):
    again = ea.open_study(study.save(tmp_path / "a.eastudy"))
    assert_same(again, study)
    assert_same(again.tables(), study.tables())
    assert [entry.result.summary() for entry in again.entries if entry.result] == [
        entry.result.summary() for entry in study.entries if entry.result
    ]
    assert simulated_points == []


def test_the_file_is_plain_json(study):
    with zipfile.ZipFile(io.BytesIO(study_bytes(study))) as archive:
        assert archive.namelist() == ["study.json"]
        document = json.loads(archive.read("study.json"), parse_constant=pytest.fail)
    assert (document["format"], document["format_version"]) == ("exactalpha study", 4)


def assert_as_recorded(study, name, folder):
    """Its tables have the recorded columns, and it can be exported."""
    expected, tables = json.loads((FILES / name).read_text(encoding="utf-8")), study.tables()
    assert study.fingerprint == expected.pop("fingerprint")
    for table, columns in expected.items():
        for column, values in columns.items():
            wanted = values if isinstance(values[0], str) else pytest.approx(values, rel=1e-12)
            assert tables[table][column].dropna().tolist() == wanted, (table, column)
    for ending in ("html", "xlsx", "tex", "py"):
        study.export(folder / f"a.{ending}")


def restored(name):
    space = Workspace()
    with (FILES / name).open("rb") as file:
        saving.restore(space, file)
    return space


def test_the_file_of_format_1_opens_in_the_library_and_the_app(tmp_path):
    """Never write these two files again: they stand for those that users have."""
    study = ea.open_study(FILES / "format-1.eastudy")
    assert study.version == "0.1.0"
    assert_as_recorded(study, "format-1.json", tmp_path)
    space = restored("format-1.eastudy")
    assert (space.changes(), space.settings.seed, space.settings.drop) == ([], 7, ["SMB"])
    assert space.inputs.sample().nobs == 72  # more dates than were tested


def test_the_file_of_format_2_opens_in_the_library_and_the_app(tmp_path):
    """Never write these two files again either."""
    study = ea.open_study(FILES / "format-2.eastudy")
    expected = json.loads((FILES / "format-2.json").read_text(encoding="utf-8"))
    assert study.fingerprint == expected.pop("fingerprint")
    results = study.tables()["results"]
    assert {"one_stage", "mmc", "lmc", "step_down"} <= set(results["method"])
    for column, values in expected.items():
        wanted = values if isinstance(values[0], str) else pytest.approx(values, rel=1e-12)
        assert results[column].dropna().tolist() == wanted, column
    assert "by today's rule" in " ".join(study.summary().split())
    again = ea.evaluate(
        study.periods, families=study.families, replications=study.replications, seed=study.seed
    )
    pd.testing.assert_frame_equal(study.verdicts.drop(columns="note"), again.verdicts.drop(columns="note"))
    assert "by today's rule" not in " ".join(again.summary().split())
    for ending in ("html", "xlsx", "tex", "py"):
        study.export(tmp_path / f"a.{ending}")
    space = restored("format-2.eastudy")
    assert (space.changes(), space.settings.seed) == ([], 7)


def test_the_file_of_format_3_opens_in_the_library_and_the_app(tmp_path):
    """Nor these. They have the robust Wald test, the cross-section, nested models and a non-traded factor."""
    study = ea.open_study(FILES / "format-3.eastudy")
    assert_as_recorded(study, "format-3.json", tmp_path)
    space = restored("format-3.eastudy")
    assert (space.changes(), space.settings.newey_west_lags) == ([], 2)
    assert list(space.inputs.sample().non_traded) == ["Growth"]


def test_the_file_of_format_4_opens_with_the_verdicts_that_it_was_saved_with(tmp_path, monkeypatch):
    """Nor these. They have a whole range and its windows, with a verdict for each."""
    monkeypatch.setattr("exactalpha.study.answer.rule.decide", pytest.fail)
    study = ea.open_study(FILES / "format-4.eastudy")
    assert_as_recorded(study, "format-4.json", tmp_path)
    assert set(study.verdicts["rule"]) == {1} and "today's rule" not in study.summary()
    assert restored("format-4.eastudy").changes() == []


def test_models_that_lack_a_subperiod_open_again(tmp_path):
    returns, factors = support.frames()
    models = {"CAPM": "CAPM", "Later": ea.load(returns, factors[60:])}
    study = ea.run_study(ea.load(returns, factors).windows(), families=[ea.Normal()], models=models)
    again = ea.open_study(study.save(tmp_path / "a.eastudy"))
    assert list(again.comparison.pairs["start"]) == ["1986-01"]
    assert_same(again.tables(), study.tables())


@pytest.mark.parametrize("kind", support.KINDS_OF_PERIODS)
def test_the_app_finds_the_settings_of_a_study_saved_without_it(kind):
    families = [ea.StudentT([4, 8]), ea.Stable(1.5, 0)]
    study = ea.run_study(support.KINDS_OF_PERIODS[kind](), families=families, replications=39, seed=3)
    space = Workspace()
    saving.restore(space, io.BytesIO(study_bytes(study)))
    assert_same(space.study.result, study)
    assert space.changes() == (["data or subperiods"] if kind == "from different data" else [])
    space.settings.seed = 4
    assert "seed" in space.changes()


@pytest.mark.parametrize("name", [*OPTION_LABELS, "replications", "seed"])
def test_any_setting_makes_the_results_stale(name):
    others = {"level": 0.1, "fit_level": 0.01, "first_stage": "md", "replications": 399}
    space = restored("format-3.eastudy")
    setattr(space.settings, name, others.get(name, 3))
    changed = ["level", "fit_level"] if name == "level" else [name]  # by default α₁ is α/2
    assert space.changes() == [OPTION_LABELS.get(each, each) for each in changed]


def test_another_factor_that_is_no_return_makes_the_results_stale():
    space = restored("format-3.eastudy")
    space.inputs.roles["factors"].remove("Growth")
    space.inputs.choose("factors")
    assert space.changes()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda item: item.update(format_version=99, saved_by="9.0"),
            "saved by exactalpha 9.0, in format 99.*upgrade",
        ),
        (lambda item: item.update(format="other"), "not a saved study"),
        (
            lambda item: item["records"][0]["returns"]["table"]["columns"][0]["values"].reverse(),
            "not those that were tested",
        ),
        (lambda item: item["records"][0].update(kind="os.system"), "damaged or was edited"),
        (lambda item: item["records"].pop(), "damaged or was edited"),
        (lambda item: item.update(study={"record": 0}), "holds no study"),
    ],
)
def test_other_files_are_refused_with_the_reason(study, change, message):
    with pytest.raises(ea.InputError, match=message):
        ea.open_study(edited(study_bytes(study), change))


def test_damaged_and_missing_files_are_refused_and_the_app_keeps_what_it_had(study, tmp_path):
    content, space = study_bytes(study), Workspace()
    before = space.signature
    for damaged in (b"", content[:-200], content[:900] + bytes(50) + content[950:], support.zipped(a="1")):
        with pytest.raises(ea.InputError, match="not a saved study, or is damaged"):
            saving.restore(space, io.BytesIO(damaged))
    assert space.signature == before
    with pytest.raises(ea.InputError, match="No such file"):
        ea.open_study(tmp_path / "absent.eastudy")


def test_a_failed_save_leaves_the_earlier_file(study, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.eastudy").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ea.InputError, match=r"a\.eastudy: No space left"):
        study.save(path)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])
