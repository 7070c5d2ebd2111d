"""The library's settings as the app starts them, and with the loaded files behind them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactalpha import Study
from exactalpha.errors import InputError
from exactalpha.face.catalog import BUNDLES, EVALUATION, FAMILY_CHOICES, PAPERS, TESTS, Analysis, wide_test
from exactalpha.face.engine import WINDOWS, Settings
from pages.ui.data_input.inputs import Inputs

EXAMPLE_RANGE = ("1976-01", "1995-12")  # four windows, so that the first run is short
_IN_THE_APP: dict[Analysis, Callable[[], dict[str, Any]]] = {
    EVALUATION: lambda: {"with_whole": True},
    PAPERS: lambda: {
        "with_whole": False,  # which would take minutes
        "families": ["normal", "t", "symmetric_stable", "stable"],
        "tests": [*BUNDLES, wide_test().name],
    },
}


def initial_settings() -> Settings:
    start, end = EXAMPLE_RANGE
    settings = Settings(WINDOWS, start, end, analysis=EVALUATION.name, with_remainder=False)
    take_analysis(settings)
    return settings


def take_analysis(settings: Settings) -> None:
    """Fill in what the app runs by default for the analysis that has just been chosen."""
    vars(settings).update(
        vars(settings.for_analysis(settings.definition)), **_IN_THE_APP[settings.definition]()
    )


def plan_for_inputs(settings: Settings, inputs: Inputs) -> Study:
    """A choice of factors that the files no longer have is passed over."""
    sample = inputs.sample()
    if sample.with_all_factors().factors.shape[1] == 0:
        raise InputError("No factors are chosen. Upload a factor file, or pick the factors below.")
    if not settings.families:
        raise InputError("No error family is chosen. Pick at least one below.")
    if not (settings.tests or settings.definition.own_tests):
        raise InputError("No test is chosen. Pick at least one below.")
    presets, columns = inputs.presets(), inputs.possible_factors()
    models = {name: presets[name] for name in settings.models if name in presets}
    if custom := [name for name in settings.custom if name in columns]:
        models[" + ".join(custom)] = custom
    usable = replace(settings, drop=[name for name in settings.drop if name in sample.factors.columns])
    return usable.plan(sample, {name: inputs.sample_with(factors) for name, factors in models.items()})


def family_label(name: str) -> str:
    return FAMILY_CHOICES[name].family({}).label


def choice_label(name: str) -> str:
    """Return the label of a test or a bundle of tests."""
    return TESTS[name].heading if name in TESTS else name.capitalize()
