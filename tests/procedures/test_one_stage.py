"""The shape test and the one-stage method: their literal formulas, the screen, level and power."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactalpha as ea
import reference
import support
from exactalpha.experiments.attempts import checked_attempts
from exactalpha.experiments.trials import Experiment
from exactalpha.montecarlo import units
from exactalpha.montecarlo.execution.simulation import Simulation
from exactalpha.montecarlo.ranking import Replications
from exactalpha.montecarlo.screen import is_screened
from exactalpha.montecarlo.simulate import Batch, Target, simulate
from exactalpha.montecarlo.streams import BlockStream
from exactalpha.procedures.base.design import Design
from exactalpha.procedures.base.options import SharedOptions
from exactalpha.statistics.measures import EXCESS, KURTOSIS, LOG_DISTANCE, ONE_SIDEDNESS, Measures, Plan
from exactalpha.statistics.measuring import measure, observe
from exactalpha.statistics.regression import regressor_basis

GRID = ea.Stable([1.2, 1.5, 1.7, 1.9, 2], [-1, 0, 1])
SAMPLE = support.sample(3, "stable", (1.8, 0), nseries=6, alpha=0.006)
BASIS = regressor_basis(SAMPLE.factors.to_numpy())


def literal_measures(returns, factors):
    """L, K, G and O."""
    z = reference.standardized(reference.residuals(returns, factors))
    d = z @ z.T
    distances = np.diag(d)[np.diag(d) > 1e-12]
    excess = (
        reference.restricted_wilks(
            returns, factors, np.eye(factors.shape[1] + 1)[:1], np.zeros((1, returns.shape[1]))
        )
        - 1
    )
    off_diagonal = (d - np.diag(np.diag(d))) ** 3
    return [excess, (distances**2).sum() / len(d), np.log(distances).mean(), off_diagonal.sum() / len(d) ** 2]


def literal_p_values(rows):
    """Of shape, the one-stage test and L alone, from the measures of the sample and then of its draws."""
    z = stats.norm.ppf(stats.rankdata(rows, axis=0) / (len(rows) + 1))
    keys = [(round(np.abs(row[1:]).max(), 9), round((row[1:] ** 2).sum(), 9)) for row in z]
    assert keys.count(keys[0]) == 1  # so that no uniform is needed
    tails, order = z[:, 2].copy(), np.argsort(rows[:, 2])
    away = np.abs(rows[:, 2] - np.median(rows[:, 2]))
    for end, neighbour in (order[:2], order[:-3:-1]):
        tails[end] *= away[end] / away[neighbour]
    joint = np.maximum(z[:, 0], 0) ** 2 + (tails**2 + z[:, 3] ** 2) / 2
    shape, one_stage = np.mean([key >= keys[0] for key in keys]), np.mean(joint >= joint[0])
    plain = np.mean(rows[:, 0] >= rows[0, 0])
    if len(rows) < 1000:
        return shape, one_stage, plain
    gaps = rows[:200, 2] - np.median(rows[:200, 2])
    if np.maximum(3 * gaps, -gaps).argmax() == 0:
        return 0.005, 0.005, 0
    return min(1, shape + 0.005), min(1, one_stage + 0.005), plain


@pytest.mark.parametrize("has_dummy", [False, True])
@pytest.mark.parametrize(("nobs", "nseries"), [(21, 1), (30, 7), (203, 5)])
def test_the_kernel_gives_the_literal_measures(nobs, nseries, has_dummy):
    returns, factors = support.model(1, "t", (3,), nobs=nobs, nseries=nseries)
    factors = np.column_stack([factors, np.eye(nobs)[:, 4]]) if has_dummy else factors
    found = observe(returns[None], regressor_basis(factors), Plan())
    values = [found[measure].item() for measure in (EXCESS, KURTOSIS, LOG_DISTANCE, ONE_SIDEDNESS)]
    assert values == pytest.approx(literal_measures(returns, factors), rel=1e-9)


@pytest.mark.parametrize("betas", [[0.3], np.linspace(0, 1, 11)], ids=["one point", "interpolated"])
@pytest.mark.parametrize(("alpha", "nobs", "nseries"), [(1.9, 241, 9), (1.1, 402, 14), (0.5, 123, 7)])
def test_shared_sums_keep_their_precision_on_the_heaviest_tails(alpha, nobs, nseries, betas):
    basis = regressor_basis(support.model(1, nobs=nobs, nfactors=2)[1])
    stream = BlockStream(1, [(0, block) for block in range(6)], nobs, nseries)
    [draws] = ea.Stable().draws(stream, [(alpha, beta) for beta in betas])
    draws.first[0, :2, 5, 0] = 1e13  # an outlier that two series share, on which W'MW loses every digit
    shared, careful = (measure(draws, basis, Plan(may_share=may_share)) for may_share in (True, False))
    assert (shared != careful).any()
    np.testing.assert_allclose(shared, careful, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("replications", [199, 999])
def test_the_p_values_are_the_literal_ones(replications):
    family = ea.Stable([1.2, 1.7, 1.9], [0, 1])
    result = ea.efficiency_test(SAMPLE, family=family, method="one_stage", replications=replications)
    observed = literal_measures(SAMPLE.returns.to_numpy(), SAMPLE.factors.to_numpy())
    [simulated] = simulate(
        family, family.points(), [Target(BASIS, [Batch(replications, Plan())])], 6, Simulation()
    )
    measures = (EXCESS, KURTOSIS, LOG_DISTANCE, ONE_SIDEDNESS)
    rows = [np.vstack([observed, np.vstack([batch[name] for name in measures]).T]) for [batch] in simulated]
    shape, one_stage, plain = np.transpose(list(map(literal_p_values, rows)))
    np.testing.assert_allclose(result.surface[["fit_p_value", "p_value"]].T, [shape, one_stage])
    assert result.p_value == pytest.approx(max(one_stage.max(), plain[shape.argmax()]))
    assert (result.cutoff, result.confidence_set.level, result.confidence_set.test) == (0.05, 0.05, "shape")
    assert list(result.surface["screened"]) == list(plain == 0)
    assert result.surface["screened"].any() == (replications == 999)
    assert any("loses power" in note for note in result.notes) == (replications == 199)


def test_the_screen_rules_out_exactly_one_of_any_two_hundred():
    values = -np.random.default_rng(1).standard_gamma(2, 200)
    outcomes = []
    for position, value in enumerate(values):
        draws = Measures({LOG_DISTANCE: np.delete(values, position)[None]})
        replications = Replications([draws], np.zeros(1000), 60, 4)
        outcomes.append(is_screened(Measures({LOG_DISTANCE: np.array([[value]])}), replications).item())
    assert sum(outcomes) == 1


def test_a_screened_law_gets_no_more_draws_and_the_others_are_cached(monkeypatch):
    sizes, simulate = [], units.simulate

    def recording(family, points, targets, *arguments):
        sizes.append((targets[0].batches[0].size, len(targets[0].batches), list(points)))
        return simulate(family, points, targets, *arguments)

    monkeypatch.setattr(units, "simulate", recording)
    result = ea.efficiency_test(SAMPLE, family=GRID, method="one_stage")
    passed = result.surface.query("not screened")[["alpha_s", "beta_s"]].itertuples(index=False, name=None)
    assert sizes == [(199, 1, sorted(GRID.laws(GRID.points()))), (999, 1, sorted(GRID.laws(passed)))]
    ea.efficiency_test(SAMPLE, family=GRID, method="one_stage", level=0.1)
    assert len(sizes) == 2


@pytest.mark.parametrize("nobs", [60, 240])
def test_nothing_but_the_data_and_the_seed_changes_a_surface(nobs):
    sample, other = (support.sample(seed, "stable", (1.8, 0), nobs=nobs, nseries=6) for seed in (3, 4))
    family = ea.Stable([1.3, 1.8], "0:1:0.2")

    def surface(study, family=family):
        [result] = [
            e.result
            for e in study.entries
            if (e.period, e.test, e.family, e.method) == (sample, "lr", family, "one_stage")
        ]
        return result.surface.set_index(family.names)[["p_value", "fit_p_value"]]

    options = {"methods": "one_stage", "cache": False}
    alone = surface(ea.run_study(sample, families=[family], **options))
    other = replace(
        other,
        returns=other.returns.set_axis(other.returns.index + nobs),
        factors=other.factors.set_axis(other.factors.index + nobs),
    )
    with ThreadPoolExecutor(2) as executor:
        for study in (
            ea.run_study([other, sample], families=[family], workers=1, **options),
            ea.run_study(sample, families=[family], scheduler=executor, **options),
            ea.run_study(
                sample,
                families=[family],
                tests=["lr", "ling_li"],
                methods=["csmmc", "one_stage"],
                cache=False,
            ),
        ):
            pd.testing.assert_frame_equal(surface(study), alone, check_exact=True)
    fewer = ea.Stable(1.8, [0, 0.4])
    part = surface(ea.run_study(sample, families=[fewer], **options), fewer)
    pd.testing.assert_frame_equal(part, alone.loc[part.index], check_exact=True)


def test_an_empty_set_gives_no_verdict_and_a_fixed_law_keeps_mc():
    empty = ea.efficiency_test(SAMPLE, family=ea.Stable([1.1, 1.15], 0), method="one_stage")
    assert (empty.p_value, empty.verdict, empty.critical_value) == (None, "no verdict", None)
    fixed = ea.efficiency_test(SAMPLE, family=ea.Stable(1.8, 0), method="one_stage")
    assert (fixed.method, fixed.p_value) == (
        "mc",
        ea.efficiency_test(SAMPLE, family=ea.Stable(1.8, 0)).p_value,
    )
    methods = [
        ea.efficiency_test(SAMPLE, family=family, method="recommended").method
        for family in (GRID, ea.StudentT([4, 8]), ea.Mixture(0.5, [1, 2]))
    ]
    assert methods == ["one_stage", "mmc", "mmc"]


def test_it_serves_restrictions_and_diagnostics():
    options = {"family": GRID, "method": "one_stage"}
    as_restriction = ea.restriction_test(SAMPLE, [[1, 0]], **options)
    assert as_restriction.p_value == ea.efficiency_test(SAMPLE, **options).p_value
    assert ea.restriction_test(SAMPLE, [[0, 1]], **options).verdict == "rejected"
    returns, factors = support.model(2, "stable", (1.9, 0), nobs=120)
    residuals = reference.residuals(returns, factors)
    for data, verdict in (
        (returns, "not rejected"),
        (returns + 0.7 * np.roll(residuals, 1, axis=0), "rejected"),
    ):
        assert (
            ea.diagnostic_test(ea.load(data, factors), test="hosking", lags=2, **options).verdict == verdict
        )


def test_the_critical_value_is_where_the_verdict_turns():
    """It may be too large by one simulated value, and never too small."""
    result = ea.efficiency_test(SAMPLE, family=GRID, method="one_stage")
    excess = np.expm1(result.statistic / SAMPLE.nobs)
    for share, verdict in ((1.001, "rejected"), (0.9, "not rejected")):
        scale = np.sqrt(share * result.critical_value / excess)
        moved = ea.load(SAMPLE.returns + (scale - 1) * result.alphas, SAMPLE.factors, excess=True)
        assert ea.efficiency_test(moved, family=GRID, method="one_stage").verdict == verdict


def test_a_default_grid_that_cuts_off_the_set_is_widened_and_a_given_one_is_not():
    sample = support.sample(1, "t", (1.5,))
    widened = ea.fit_test(sample, test="shape", family=ea.StudentT())
    assert widened.confidence_set.points["kappa"].min() < 2 and not widened.confidence_set.cut_off_by_grid
    assert any("added beyond it" in note for note in widened.notes)
    given = ea.fit_test(sample, test="shape", family=ea.StudentT("2:10:1"))
    assert given.surface["kappa"].min() == 2 and given.confidence_set.cut_off_by_grid == ("kappa",)
    assert ea.fit_test(sample, family=ea.StudentT()).surface["kappa"].min() == 2


def test_released_calls_do_not_gain_the_new_tests_but_a_blunt_result_names_them():
    study = ea.run_study(SAMPLE, families=[GRID], tests=["efficiency", "fit"], replications=199)
    assert "shape" not in study.tests and {entry.method for entry in study.entries} == {"mmc", "csmmc"}
    for alpha, has_note in ((0.0, True), (0.3, False)):
        result = ea.efficiency_test(support.sample(3, "stable", (1.8, 0), alpha=alpha), family=GRID)
        assert any("little power" in note and "one-stage" in note for note in result.notes) == has_note
    assert not any(
        "little power" in note for note in ea.efficiency_test(support.sample(3), family=ea.StudentT()).notes
    )


def test_a_trial_is_the_public_test():
    design, options = Design.of(SAMPLE), SharedOptions(level=0.05).checked()
    attempts = checked_attempts(["lr"], ["one_stage", "lmc"], design, GRID, options)
    experiment = Experiment(design, [ea.Truth(ea.Stable(1.7, 0), alpha=0.3)], attempts, GRID, options, 999, 1)
    found, (returns, _) = experiment.outcomes(0).p_values, experiment.returns(0)
    for trial, seed in enumerate(experiment.seeds(0)[:3]):
        sample = support.unread(returns[trial, 0], design.factors)
        for method in ("one_stage", "lmc"):
            result = ea.efficiency_test(sample, family=GRID, method=method, seed=seed)
            assert found["lr", method][trial, 0] == result.p_value
