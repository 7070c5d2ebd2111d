"""Monte Carlo p-values from given statistics."""

import numpy as np
import pytest

import exactalpha as ea
import reference
import support
from exactalpha.montecarlo.pvalues import count_below, inexact_level, p_values
from exactalpha.montecarlo.ranking import Replications
from exactalpha.montecarlo.streams import tie_breakers
from exactalpha.procedures.base.registry import TESTS
from exactalpha.statistics.measures import Measures, Plan


def test_a_tie_counts_when_its_uniform_is_larger():
    simulated = np.array([1.0, 2, 2, 2, 3])
    assert p_values(2, simulated, np.array([0.5, 0.9, 0.1, 0.6, 0.4, 0.0])) == 3 / 6
    assert p_values(9, simulated, np.zeros(6)) == 1 / 6
    assert p_values(0, simulated, np.zeros(6)) == 1


@pytest.mark.parametrize("size", [1, 2, 3, 4, 7, 8, 9, 999, 1024])
def test_counting_the_smaller_values_agrees_with_numpy(size):
    ordered = np.sort(np.random.default_rng(size).integers(size, size=size)).astype(float)  # with ties
    values = np.append(np.arange(-1, size + 1, 0.5), [-np.inf, np.inf, np.nan])
    assert np.array_equal(count_below(ordered, values), np.searchsorted(ordered, values))


def test_a_statistic_with_two_values_still_has_its_size():
    generator = np.random.default_rng(1)
    values = generator.integers(2, size=(4000, 20)).astype(float)
    rejections = sum(p_values(row[0], row[1:], tie_breakers(i, 19)) <= 0.05 for i, row in enumerate(values))
    support.assert_rate(rejections, 4000, 0.05)


@pytest.mark.parametrize("seed", range(20))
def test_three_stages_equal_the_literal_algorithm(seed):
    generator = np.random.default_rng(seed)
    batches = [generator.exponential(size=(size, 2)) for size in (1, 50, 39, 39)]
    ties = generator.random(40)
    observed, first, basic, ranking = (Measures.from_rows(batch.T[[0, 1, 1]], Plan(), 4) for batch in batches)
    found = TESTS["csk_m"].ranked.test(observed, Replications([basic, first, ranking], ties, 60, 4))
    expected = reference.three_stage(batches[0][0], *batches[1:], ties)
    assert (found.statistic[0], found.p_value[0]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cutoffs", "replications", "nearest"),
    [([0.05], 1000, 999), ([0.025], 99, 79), ([0.01, 0.04], 960, 999), ([0.05], 5, 19), ([0.003], 400, 999)],
)
def test_an_inexact_level_names_the_nearest_count_that_works(cutoffs, replications, nearest):
    assert inexact_level(cutoffs, replications).endswith(f" {nearest}.")
    assert inexact_level(cutoffs, nearest) is None


def test_only_the_deciding_cutoff_can_rule_out_rejection():
    assert "never reject" in inexact_level([0.0005], 999)
    assert "never reject" not in inexact_level([0.0495, 0.0005], 999)


def test_both_stages_of_csmmc_must_be_exact():
    sample = support.sample(1)
    assert not any("not exact" in note for note in ea.efficiency_test(sample, replications=99).notes)
    with pytest.warns(ea.InexactLevelWarning, match="0.025 is not exact") as caught:
        result = ea.efficiency_test(sample, family=ea.StudentT([5, 50]), replications=99)
    assert str(caught[0].message) in result.notes
    assert caught[0].filename == __file__
