"""Separate tests resume from the cache, which changes no result."""

import contextlib
import dataclasses

import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.errors import Caution, Doubt
from exactalpha.montecarlo import sweep
from exactalpha.montecarlo.execution import cache
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.separate import separate_tests
from exactalpha.report.export.csv_files import csv_files

SAMPLE = ea.load(*support.frames(nobs=60))
NAMES = [test.name for test in separate_tests(TESTS)]


@pytest.fixture
def assessed(monkeypatch):
    """The samples that separate tests are computed on."""
    seen = []

    def recording(assess):
        def call(test, names, sample, *others):
            seen.append(sample)
            return assess(test, names, sample, *others)

        return call

    for test in separate_tests(TESTS):
        monkeypatch.setattr(type(test), "assess", recording(type(test).assess))
    return seen


def run(periods=SAMPLE, tests="sw", **options):
    return ea.run_study(periods, families=[ea.StudentT(5)], tests=tests, **{"replications": 39} | options)


@pytest.mark.parametrize("name", NAMES)
def test_an_interrupted_run_goes_on_and_gives_the_same_files(name, assessed):
    def interrupt(share):
        if len(assessed) == 2:
            raise KeyboardInterrupt

    windows = SAMPLE.windows(29)  # the last is too short
    with pytest.raises(KeyboardInterrupt):
        run(windows, name, progress=interrupt)
    cache._cache_in.cache_clear()
    resumed = run(windows, name)
    assert assessed.count(windows[0]) == 1
    assessed.clear()
    again = run(windows, name)
    assert assessed == []
    uncached = run(windows, name, cache=False)
    assert assessed == windows
    assert csv_files(again) == csv_files(resumed) == csv_files(uncached)


def test_without_the_cache_nothing_is_kept(cache_folder):
    run(tests=NAMES, cache=False)
    assert not cache_folder.exists()


def test_all_that_a_result_depends_on_is_in_the_key(assessed, monkeypatch):
    changes = [
        {},
        {"seed": 2},
        {"replications": 59},
        {"level": 0.1},
        {"tests": ["sw", "ad"]},
        *(
            {"periods": dataclasses.replace(SAMPLE, **change)}
            for change in (
                {"returns": SAMPLE.returns + 1e-9},
                {"returns": SAMPLE.returns.rename(columns=str.lower)},
                {"factors": SAMPLE.factors + 1e-9},
                {"risk_free": SAMPLE.risk_free + 1e-9},
                {"notes": ("Odd.",)},
                {"notes": (Caution("Odd."),)},
                {"dropped_portfolios": ("E",)},
                {"excluded": SAMPLE.dates[:1] - 1},
            )
        ),
    ]
    for change in changes * 2:
        run(**change)
    monkeypatch.setattr(sweep, "ALGORITHM_VERSION", sweep.ALGORITHM_VERSION + 1)
    run()
    assert len(assessed) == len(changes) + 1


@pytest.mark.parametrize("name", [*NAMES, "dagostino"])
def test_a_cached_result_warns_and_doubts_as_a_new_one(name):
    doubt = Doubt.of("Odd.")
    has_replications = name != "wild_bootstrap"
    for _ in range(2):
        with pytest.warns(ea.InexactLevelWarning) if has_replications else contextlib.nullcontext():
            study = run(dataclasses.replace(SAMPLE, notes=(doubt,)), name, replications=40)
        assert any(note is doubt for note in study.separate[0].notes)


def test_a_result_that_a_record_would_alter_is_computed_each_time(assessed, monkeypatch):
    kind = type(TESTS["sw"])
    assess = kind.assess

    def with_a_blank(*arguments):
        result = assess(*arguments)
        return dataclasses.replace(result, table=result.table.assign(remark=pd.NA))

    monkeypatch.setattr(kind, "assess", with_a_blank)
    assert all(run().separate[0].table["remark"].isna().all() for _ in range(2))
    assert len(assessed) == 2
