"""An option that has no effect gets a warning, which names the one meant."""

import warnings

import pytest

import exactalpha as ea
import support
from exactalpha.errors import IdleOptionWarning

SAMPLE = support.sample(0)
QUICK = {"families": [ea.Normal()], "replications": 39}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tests": ["hac"], "lags": 6}, "^lags has no effect.* set newey_west_lags"),
        ({"tests": ["engle"], "newey_west_lags": 6}, "^newey_west_lags has no effect.* set lags"),
        ({"tests": ["sign_flip"], "fit_level": 0.01}, "^fit_level has no effect.* set level"),
        ({"tests": ["sign_flip"], "first_stage": "md"}, "^first_stage has no effect"),
    ],
)
def test_the_warning_points_at_the_call(options, words):
    with pytest.warns(IdleOptionWarning, match=words) as caught:
        ea.run_study(SAMPLE, **QUICK, **options)
    assert caught[0].filename == __file__


def test_options_that_count_get_none():
    with warnings.catch_warnings(action="error", category=IdleOptionWarning):
        study = ea.run_study(SAMPLE, tests=["hac", "engle"], lags=6, newey_west_lags=2, **QUICK)
        ea.evaluate(SAMPLE, lags=6, newey_west_lags=2, **QUICK)
    assert set(study.tables()["alphas"]["lags"]) == {2}


def test_an_experiment_uses_its_newey_west_lags():
    options = {"tests": "hac", "methods": "asymptotic", "trials": 200}
    few, many = (
        ea.size_and_power("2003-I", newey_west_lags=lags, **options).table["rate"][0] for lags in (0, 12)
    )
    assert many > few + 0.2  # more lags make the χ² p-value far too small
    with pytest.warns(IdleOptionWarning, match="set newey_west_lags"):
        ea.size_and_power("2003-I", lags=6, **options)


def test_lagging_yields_where_there_are_none():
    with pytest.warns(IdleOptionWarning, match="no column was read as a yield"):
        ea.read(support.frames()[0], lag_yields=True)


def test_the_command_line_names_flags(tmp_path):
    files = support.write_french_zips(tmp_path)
    said = support.invoke(
        "run", *files, "--tests=hac", "--lags=6", "--family=normal", "--out", tmp_path / "out"
    ).stderr
    assert said.count("--lags has no effect") == 1
    assert "set --newey-west-lags" in said
