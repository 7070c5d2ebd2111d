"""Every registered exact test has its size under every registered family, to within two points."""

import numpy as np
import pytest
from scipy import stats

import exactalpha as ea
import reference
import support
from exactalpha.experiments.attempts import checked_attempts
from exactalpha.families.registry import FAMILIES
from exactalpha.montecarlo import ranking
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.methods import METHODS, ONE_STAGE
from exactalpha.montecarlo.ranking import Replications
from exactalpha.montecarlo.simulate import Batch, Target, simulate
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.procedures.base.registry import TESTS, names_in
from exactalpha.procedures.base.separate import DistributionFreeTest
from exactalpha.procedures.efficiency import LIKELIHOOD_RATIO
from exactalpha.procedures.joint.definition import joint_tests
from exactalpha.statistics.measures import Plan
from exactalpha.statistics.measuring import observe
from sharing import SharedSimulations, rate_and_error

FACTORS = np.column_stack([np.random.default_rng(1).standard_t(3, 24), np.eye(24)[:, 5]])
DESIGN, BARE = Design(FACTORS, 3), Design(FACTORS[:, :0], 3)
OPTIONS = SharedOptions(level=0.05, lags=3).checked()
REPLICATIONS, UNITS = 39, 48  # so a rank is worth 2.5 points
AWKWARD_LAWS = {"t": (3,), "mixture": (0.8, 3), "stable": (1.4, -0.7)}
JOINT = [test.name for test in joint_tests(TESTS) if test.is_listed]
FREE = [name for name, test in TESTS.items() if isinstance(test, DistributionFreeTest) and test.is_exact]
CHECKS = 500  # at most, in this file; they share one chance of a false alarm
Z = stats.norm.isf(support.FALSE_ALARM / CHECKS / 2)


def law_of(name):
    kind = FAMILIES[name]
    return kind(*AWKWARD_LAWS.get(name, [parameter.starting_value() for parameter in kind.parameters]))


class WithBetas(SharedSimulations):
    """With a triangular J, and betas that satisfy every null."""

    def returns(self, unit):
        errors, failures = super().returns(unit)
        returns = errors @ np.triu(np.ones((self.design.nseries, self.design.nseries)))
        if self.design.nregressors > 1:
            returns += self.design.factors @ np.outer(
                [1, -1], np.random.default_rng(unit).normal(size=self.design.nseries)
            )
        return returns, failures


def p_values(tests, truth, assumed=None, design=DESIGN, units=UNITS, methods=None, replications=REPLICATIONS):
    """By test and method, shaped (simulations, samples)."""
    family = assumed or truth
    attempts = checked_attempts(tests, methods, design, family, OPTIONS)
    simulated = [attempt for attempt in attempts if attempt.is_simulated]
    experiment = WithBetas(design, [ea.Truth(truth)], simulated, family, OPTIONS, replications, 1)
    return {key: values for key, [values] in experiment.p_values(units).items()}


def assert_size(rejections, size, what, *, at_most=False):
    rate, error = rate_and_error(rejections)
    gap, margin = rate - size, Z * error
    assert gap <= margin, f"{what} rejects too often: {rate:.4f} against {size}"
    assert at_most or gap >= -margin, f"{what} rejects too seldom: {rate:.4f} against {size}"


def assert_exact(found, levels=(0.025, 0.05, 0.5)):
    """At 2.5% this is the coverage of the 97.5% sets. The check must also refuse a true size of 7.5%."""
    sizes = [(values <= 0.05).mean() for values in found.values()]
    print(f"\nsizes of {len(sizes)} tests from {min(sizes):.3f} to {max(sizes):.3f}")
    for key, values in found.items():
        for level in levels:
            assert_size(values <= level, level, key)
        with pytest.raises(AssertionError, match="too often"):
            assert_size(values <= 0.075, 0.05, key)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_joint_test_has_its_size_and_every_set_its_coverage(family):
    found = p_values(JOINT, law_of(family))
    for key in [key for key in found if key[0] == "zero_beta"]:  # it maximizes over γ, so it is conservative
        values = found.pop(key)  # maximized over a parameter of the null; test_pricing_rates.py has its sets
        print(f"\nsize of {key}: {(values <= 0.05).mean():.3f}")
        for level in (0.025, 0.05, 0.5):
            assert_size(values <= level, level, key, at_most=True)
    assert_exact(found)


def test_every_normality_test_has_its_size():
    found = p_values(names_in("normality"), ea.Normal())
    two_sided = found.pop(("dagostino", "mc"))  # its p-values move by two ranks at a time
    assert_exact(found)
    assert_size(two_sided <= 0.05, 0.05, "dagostino")
    assert Z * stats.sem((two_sided <= 0.05).mean(axis=1)) < 0.02


@pytest.mark.slow
def test_every_distribution_free_test_has_its_size_without_factors():
    assert_exact(p_values(FREE, ea.StudentT(2), design=BARE))


def test_a_wrong_null_with_a_size_of_seven_and_a_half_percent_fails(monkeypatch):
    right = ranking.Statistic.null_values

    def without_its_largest(self, replications):
        values = right(self, replications).copy()
        values[values.argmax()] = -np.inf
        return values

    monkeypatch.setattr(ranking.Statistic, "null_values", without_its_largest)
    for key, values in p_values(["lr", "csk_m", "engle"], ea.Normal()).items():
        assert_size(values <= 0.05, 0.075, key)
        with pytest.raises(AssertionError, match="too often"):
            assert_size(values <= 0.05, 0.05, key)


def test_a_wrong_family_fails():
    [values] = p_values(["eku_m"], ea.StudentT(8), ea.Normal(), units=12).values()
    with pytest.raises(AssertionError, match="too often"):
        assert_size(values <= 0.05, 0.05, "eku_m")


def test_maximized_tests_keep_their_level():
    found = p_values(JOINT, ea.StudentT(2), ea.StudentT([2, np.inf]))
    assert {method for _, method in found} == {"mmc", "csmmc"}
    for (test, method), values in found.items():
        rejections = values <= METHODS[method].cutoff(OPTIONS)
        assert_size(rejections, 0.05, (test, method), at_most=True)
        assert Z * stats.sem(rejections.mean(axis=1)) < 0.02


def test_the_one_stage_statistic_has_its_size_at_a_law():
    law, source = ea.Stable(1.4, 1), np.random.default_rng(1)
    statistic, *_ = ONE_STAGE.versions(LIKELIHOOD_RATIO)
    found = []
    for seed in range(8 * UNITS):
        samples = reference.errors(source, "stable", (1.4, 1), 40 * 24, 3).reshape(40, 24, 3)
        target = Target(DESIGN.basis, [Batch(REPLICATIONS, Plan())])
        [[batches]] = simulate(law, law.points(), [target], 3, Simulation(REPLICATIONS, seed, 1))
        replications = Replications(batches, tie_breakers(seed, REPLICATIONS), 24, 3)
        found.append(statistic.test(observe(samples, DESIGN.basis, Plan()), replications).p_value)
    assert_exact({"one_stage": np.array(found)})


@pytest.mark.parametrize("truth", [ea.Stable(1.1, 1), ea.Stable(1.1, 0), ea.Stable(2, 0)], ids=repr)
def test_behind_the_screen_the_level_holds_at_the_corners(truth):
    grid = ea.Stable([1.1, 2], [0, 1])
    [values] = p_values(["lr"], truth, grid, units=8, methods="one_stage", replications=999).values()
    assert_size(values <= 0.05, 0.05, truth, at_most=True)
    [values] = p_values(["shape"], truth, units=10, replications=999).values()
    assert_size(values <= 0.05, 0.05, truth, at_most=True)
    assert_size(values <= 0.005, 0.005, truth, at_most=True)
    with pytest.raises(AssertionError, match="too often"):
        assert_size(values <= 0.1, 0.05, truth, at_most=True)
