"""A saved study that was edited is refused, or else can be used."""

import copy
import dataclasses
import io
import json
import math
import random
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS
from exactalpha.study.storage.archive import checksum, study_bytes
from exactalpha.study.storage.fields import check_fields

FILES = Path(__file__).parents[1] / "files"
STRANGE = [
    None,
    True,
    -1,
    0,
    7,
    0.5,
    1e300,
    "",
    "x",
    [],
    ["x"],
    {"float": "nan"},
    {"record": 0},
    {"list": []},
]


def document_in(content):
    return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("study.json"))


def fixture(number):
    return document_in((FILES / f"format-{number}.eastudy").read_bytes())


def reopened(document, **style):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("study.json", json.dumps(document, **style))
    return ea.open_study(content)


def first(document, kind):
    return next(record for record in document["records"] if record["kind"] == kind)


def put(item, path, value):
    *steps, last = path
    for step in steps:
        item = item[step]
    item[last] = value


@pytest.mark.parametrize(
    ("number", "kind", "path", "value", "message"),
    [
        (1, "efficiency", ["p_value"], 7, "p_value is 7"),
        (2, "efficiency", ["p_value"], "0.5", "p_value has the wrong type"),
        (2, "efficiency", ["grs_p_value"], -0.1, "grs_p_value is -0.1"),
        (2, "efficiency", ["closed_forms", 0, "closed_form", 3], 7, "p_value is 7"),
        (2, "efficiency", ["surface", "table", "columns", 2, "values", 0], 7, "fit_p_value is 7"),
        (2, "efficiency", ["surface", "table", "headings", "values", 1], "p", "lacks the column p_value"),
        (2, "efficiency", ["surface", "table", "headings", "values", 2], "p", "the column fit_p_value"),
        (2, "block_flip", ["adjusted_p_values", "series", "column", "values", 0], 7, "p_values is 7"),
        (1, "normality", ["table", "table", "headings", "values", 3], "p", "p_value"),
        (2, "study", ["replications"], 0, "replications is 0"),
        (2, "study", ["separate"], [], "a subperiod lacks a result"),
        (2, "entry", ["period"], {"record": 1}, "the result of another"),
        (2, "entry", ["result"], {"record": -1}, "no earlier record -1"),
        (4, "outcome", ["p_value"], 0, "rests on no test"),
        (4, "verdict", ["lead"], None, "a verdict is unfinished"),
        (4, "verdict", ["dependence"], ["lr"], "no diagnostics test named 'lr'"),
        (4, "verdict", ["alphas", "table", "headings", "values", 0], "a", "lacks the alpha"),
        (4, "study", ["analysis"], "papers", "verdicts are not those"),
    ],
)
def test_each_format_is_validated(number, kind, path, value, message):
    put(first(document := fixture(number), kind), path, value)
    if "checksum" in document:
        document["checksum"] = checksum(document)
    with pytest.raises(ea.InputError, match=f"damaged or was edited .*{message}"):
        reopened(document)


@pytest.mark.parametrize(
    ("part", "name", "value"),
    [("settings", "mode", "x"), ("settings", "seed", "7"), ("settings", "level", 7), ("inputs", "excess", 7)],
)
def test_the_apps_choices_are_validated(part, name, value):
    put(document := fixture(2), ["workspace", "mapping", part, "mapping", name], value)
    with pytest.raises(ea.InputError, match=f"damaged or was edited .*{name}"):
        reopened(document)


def test_the_checksum_covers_the_whole_document_but_not_its_layout():
    study = ea.open_study(FILES / "format-2.eastudy")
    original = document_in(study_bytes(study))
    assert reopened(original, indent=2, ensure_ascii=False).summary() == study.summary()
    for change in (
        lambda document: first(document, "efficiency").update(p_value=0.5),
        lambda document: document.update(saved_by="0.0"),
        lambda document: document.update(format_version=2),
        lambda document: document.update(workspace={"mapping": {}}),
        lambda document: document.pop("checksum"),
    ):
        change(document := copy.deepcopy(original))
        with pytest.raises(ea.InputError, match="checksum"):
            reopened(document)


def test_a_new_class_of_results_is_checked_by_its_annotations_and_names():
    @dataclasses.dataclass
    class Novel:
        break_p_value: float | None = None
        dates: tuple[str, ...] = ()
        table: pd.DataFrame | None = None

    check_fields(Novel(0.5, ("1987",), pd.DataFrame({"step_p_value": [0.1, math.nan], "size": [7, 8]})))
    for faulty in (Novel(7), Novel(dates=(1,)), Novel(table=pd.DataFrame({"step_p_value": [7.0]}))):
        with pytest.raises(ValueError, match=r"p_value is 7|dates has the wrong type"):
            check_fields(faulty)


def mutate(document, chance):
    """Change one value: of a kind of record, a record of that kind, a field, and a part of the field."""
    kind = chance.choice(sorted({record["kind"] for record in document["records"]}))
    item = chance.choice([record for record in document["records"] if record["kind"] == kind])
    path = [kind]
    while True:
        path.append(key := chance.choice(list(item) if isinstance(item, dict) else range(len(item))))
        if not (isinstance(item[key], dict | list) and item[key]) or chance.random() < 0.15:
            break
        item = item[key]
    item[key] = chance.choice(STRANGE)
    return path, item[key]


def slimmed(document):
    """With two tests of the many, and the normal and t families, so that it exports quickly."""
    records = document["records"]
    for study in (record for record in records if record["kind"] == "study"):
        study["families"] = study["families"][:2]
        study["tests"] = [name for name in study["tests"] if name in ("lr", "engle", "sw", "sign_flip")]
        study["entries"] = [
            entry
            for entry in study["entries"]
            if (record := records[entry["record"]])["test"] in study["tests"]
            and record["family"] in study["families"]
        ]
    return document_in(study_bytes(reopened(document))) | {"format_version": 2}


def test_any_edit_is_refused_or_leaves_a_study_that_exports():
    document = slimmed(fixture(1))
    del document["checksum"]
    text, chance, refusals = json.dumps(document), random.Random(1), []
    for _ in range(20):
        print(mutate(edited := json.loads(text), chance))
        try:
            study = reopened(edited)
        except ea.InputError:
            refusals.append(True)
            continue
        refusals.append(False)
        csv_files(study)
        study.summary()
        for name in ("html", "latex", "script"):
            EXPORTS[name].make(study)
    assert 0 < sum(refusals) < len(refusals)


@pytest.mark.parametrize("kind", ["dropped portfolios", "untested gaps", "undated"])
def test_results_that_were_not_computed_pass_the_checks(kind):
    periods, tests = support.KINDS_OF_PERIODS[kind](), ["sw", "sign_flip", "block_flip"]
    periods.append(periods[0].between(end=periods[0].dates[1]))
    study = ea.run_study(periods, families=[ea.Normal()], tests=tests, replications=19)
    assert csv_files(ea.open_study(io.BytesIO(study_bytes(study)))) == csv_files(study)
