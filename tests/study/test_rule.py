"""Each row and column of the rule that picks the lead test, with the p-values and checks set by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import exactalpha as ea
import support
from exactalpha.report.outlines import outline_of
from exactalpha.study.answer.rule import decide, first_verdict

T, STABLE = ea.StudentT([5, 30]), ea.Stable([1.8, 1.95], [0, 1])
NAMES = {"t": T, "stable": STABLE}


@pytest.fixture(scope="module")
def study():
    """One in which both families fit."""
    study = ea.evaluate(support.sample(3, alpha=0.01), families=[T, STABLE], replications=199, cache=False)
    assert not any(entry.result.confidence_set.is_empty for entry in study.entries)
    return study


def judged(study, *, fit=("t", "stable"), t=0.01, stable=0.02, wild=0.03, checks=(), only=None, order=None):
    """`checks` are the diagnostics that reject, with their families; `only` the families simulated so far."""
    entries = []
    for entry in study.entries:
        name, result = entry.family.name, entry.result
        p_value = 0.05 if (entry.test, name) in checks else 0.051
        if entry.test == "lr":
            p_value = {"t": t, "stable": stable}[name]
        fitting = result.confidence_set if name in fit else replace(result.confidence_set, _members=())
        if only is None or name in only:
            entries.append(replace(entry, result=replace(result, p_value=p_value, confidence_set=fitting)))
    plan = replace(study, families=tuple(NAMES[name] for name in order or NAMES))
    separate = [
        replace(result, p_value=wild if isinstance(result, ea.WildBootstrapResult) else 0.9)
        for result in study.separate
    ]
    return decide(plan, first_verdict(plan, study.periods[0], separate), entries)


def row(study, **state):
    found = replace(study, judged=(judged(study, **state),)).verdicts.iloc[0]
    return found["test"], found["family"], found["p_value"], found["is_exact"]


ARCH, SERIAL = "ling_li", "hosking"
UNDER_T, UNDER_STABLE = ("lr", "t", 0.01, True), ("lr", "stable", 0.02, True)
WILD = ("wild_bootstrap", "symmetric", 0.03, False)


@pytest.mark.parametrize(
    ("state", "lead"),
    [
        ({}, UNDER_T),
        ({"fit": ["t"]}, UNDER_T),
        ({"checks": [(ARCH, "t")]}, WILD),
        ({"checks": [(SERIAL, "t")]}, WILD),
        ({"checks": [(ARCH, "t")], "t": 0.5, "stable": 0.6}, WILD),  # not the larger one
        ({"checks": [(ARCH, "stable"), (SERIAL, "stable")]}, UNDER_T),  # only the row's family counts
        ({"fit": ["stable"]}, UNDER_STABLE),
        ({"fit": ["stable"], "checks": [(ARCH, "t"), (SERIAL, "t")]}, UNDER_STABLE),
        ({"fit": ["stable"], "checks": [(ARCH, "stable")]}, WILD),
        ({"fit": ["stable"], "checks": [(SERIAL, "stable")], "stable": 0.2}, ("lr", "stable", 0.2, False)),
        ({"fit": []}, WILD),
        ({"fit": [], "checks": [(ARCH, "t"), (ARCH, "stable")], "t": 0.5, "stable": 0.6}, WILD),
        ({"order": ["stable", "t"]}, UNDER_STABLE),
        ({"order": ["stable", "t"], "fit": ["t"]}, UNDER_T),
    ],
    ids=str,
)
def test_which_test_leads(study, state, lead):
    assert row(study, **state) == lead


@pytest.mark.parametrize("has_dependence", [False, True])
def test_block_flips_lead_with_too_many_portfolios_and_firmness_is_not_checked(has_dependence):
    returns, factors = support.model(1, nobs=40, nseries=39, alpha=0.02)
    returns *= np.where(np.arange(40) < 20, 1, 8)[:, None] ** has_dependence
    sample = support.unread(returns, factors)
    study = ea.evaluate(sample)
    found = study.verdicts.iloc[0]
    assert (found["test"], found["p_value"]) == ("block_flip", ea.block_flip_test(sample).p_value)
    assert not found["is_exact"] and study.verdicts["is_firm"].isna().all() and math.isnan(found["ratio"])
    assert found["firmness"] == found["dependence"] == "not checked"
    assert "not checked" in support.answer(study)["How firm"]


def test_with_one_portfolio_fewer_the_bootstrap_leads_since_no_fit_can_be_checked():
    study = ea.evaluate(support.sample(1, nobs=40, nseries=38), families=[T], replications=39)
    assert study.verdicts[["test", "firmness"]].to_numpy().tolist() == [["wild_bootstrap", "not checked"]]
    table = next(iter(outline_of(study).details())).table
    assert set(table["Contradicted"].drop("Block flip")) == {"not checked"}


@pytest.mark.parametrize(
    ("state", "verdict", "differs"),
    [
        ({}, "rejected", ""),
        ({"t": 0.05, "stable": 0.05, "wild": 0.05}, "rejected", ""),
        ({"t": 0.3, "stable": 0.4, "wild": 0.5}, "not rejected", ""),
        ({"wild": 0.06}, "rejected", "wild_bootstrap"),
        ({"stable": 0.06}, "rejected", "stable"),
        ({"t": 0.06}, "not rejected", "wild_bootstrap; stable"),
        ({"stable": 0.06, "fit": ["t"]}, "rejected", ""),  # a family that does not fit has no say
        ({"t": 0.5, "fit": ["stable"]}, "rejected", ""),
        ({"t": 0.5, "stable": 0.5, "checks": [(ARCH, "t")]}, "rejected", ""),  # nor any, with dependence
        ({"fit": ["stable"], "checks": [(ARCH, "stable")], "wild": 0.3}, "not rejected", ""),
        ({"fit": ["stable"], "checks": [(ARCH, "stable")], "stable": 0.3}, "not rejected", "wild_bootstrap"),
        ({"fit": [], "t": 0.5, "stable": 0.5}, "rejected", ""),
    ],
    ids=str,
)
def test_when_it_is_firm(study, state, verdict, differs):
    """Block flips have p = 0.9 throughout, and decide nothing."""
    study = replace(study, judged=(judged(study, **state),))
    found = study.verdicts.iloc[0]
    assert (found["verdict"], found["differs"], found["is_firm"]) == (verdict, differs, not differs)
    assert ("is not firm" in support.answer(study)["How firm"]) == bool(differs)


def test_the_lower_bound_is_zero_where_the_lead_does_not_reject(study):
    ratio = ea.information_ratio(study.periods[0])
    assert ratio.low > 0
    for p_value, low in ((0.01, ratio.low), (0.3, 0.0)):
        found = judged(study, t=p_value)
        assert (found.ratio_low, found.ratio, found.ratio_high) == (low, ratio.estimate, ratio.high)
    said = support.answer(replace(study, judged=(found,)))["How large"]
    assert f"rule out only a ratio above {ratio.high:.2f}" in said


@pytest.mark.parametrize(
    ("state", "verdict", "firmness"),
    [
        ({"only": []}, "…", "…"),
        ({"only": ["t"]}, "rejected", "…"),
        ({"only": ["t"], "checks": [(ARCH, "t")]}, "rejected", "firm"),
        ({"only": ["t"], "fit": []}, "…", "…"),
    ],
    ids=str,
)
def test_during_a_run_it_waits_only_for_what_it_needs(study, state, verdict, firmness):
    found = judged(study, **state)
    assert (found.verdict, found.firmness) == (verdict, firmness)


def test_windows_are_pooled_without_the_whole_range_and_rolling_ones_are_not():
    sample, options = ea.load_example().between("1976", "1990"), {"families": [T], "replications": 99}
    windows = ea.evaluate(sample.windows(60), **options)
    expected = stats.combine_pvalues(windows.verdicts["p_value"], "fisher").pvalue
    assert windows.pooled_p_value == pytest.approx(expected, rel=1e-12)
    assert "zero in every one" in support.answer(windows)["Verdict"]
    for periods in ([sample, *sample.windows(60)], [*sample.windows(60), sample]):
        assert ea.evaluate(periods, **options).pooled_p_value == windows.pooled_p_value
    for periods in (sample, sample.windows(120, step=60), [sample, sample.windows(60)[0]]):
        assert ea.evaluate(periods, **options).pooled_p_value is None
