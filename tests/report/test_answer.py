"""The overview's sentences and grid, and the closer looks at a surface."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.procedures.base.verdicts import is_close
from exactalpha.procedures.base.wording import p_text
from exactalpha.procedures.joint import explore
from exactalpha.report.figures.explorer import null_figure, paired_figure
from exactalpha.report.figures.timeline import timeline_figure
from exactalpha.report.tables import verdicts
from exactalpha.report.text.conclusions import finer_sentence
from exactalpha.report.text.windows import rejecting_windows
from exactalpha.study.settings import Settings
from support import answer, table_csv

EXAMPLE = ea.load_example().between("1976", "1980")
STABLE = ea.Stable([1.4, 1.6, 1.9], [-1, 0, 1])


def said(sample, families, tests=("efficiency",)):
    return answer(ea.run_study(sample, families=families, tests=tests))


def test_it_says_what_fits_what_is_rejected_where_grs_differs_and_what_casts_doubt():
    found = said(EXAMPLE, [ea.Normal(), ea.StudentT([6, 10]), STABLE], ["efficiency", "engle", "hosking"])
    assert "rejected under Student t errors, and not rejected under stable errors" in found["The model"]
    assert (
        found["The errors"]
        == "Student t and stable errors fit the residuals. Normal errors do not fit the residuals."
    )
    assert (
        found["Against GRS"]
        == "GRS rejects the model, yet it is not rejected under stable errors, which fit."
    )
    assert "is rejected by Engle's ARCH test." in found["Dependence"]
    assert "accept" not in str(found)


def test_a_family_that_does_not_fit_decides_nothing():
    found = said(EXAMPLE, [ea.Normal()])
    assert found["The model"].startswith("No error family that was tried fits")
    assert "Against GRS" not in found
    assert "was not checked" in found["Dependence"]


def test_subperiods_are_named_and_too_many_portfolios_lead_to_the_sign_flip_test():
    returns, factors = support.frames(nobs=126, nseries=6)
    returns.iloc[:60] += 0.05
    found = said(ea.load(returns, factors).windows(), [ea.StudentT([4, 6])])
    assert found["The model"] == (
        "In 1981-01 to 1985-12 the factor model is rejected under Student t errors. "
        "In 1986-01 to 1990-12 the factor model is not rejected under Student t errors. "
        "In 1991-01 to 1991-06 there are too many portfolios for GRS and the error families. "
        "The sign-flip test allows that: add it to the tests."
    )
    assert found["Against GRS"] == (
        "In 1986-01 to 1990-12 GRS rejects the model, yet it is not rejected under Student t errors, which "
        "fit. "
        "In 1986-01 to 1990-12 that is only because the cut-off is 0.025, not 0.05."
    )
    assert "same verdict" in said(ea.load(returns[:60], factors), [ea.StudentT([4, 6])])["Against GRS"]


def test_two_grids_of_one_family_are_told_apart():
    families = [ea.Stable([1.6, 1.9], [0, 1]), ea.Stable([1.8, 1.9], [0, 0.1])]
    for order in (families, families[::-1]):
        found = said(EXAMPLE, order)["The model"]
        assert (
            "rejected under stable [alpha_s=1.8,1.9; beta_s=0,0.1] errors, and not rejected under stable ["
            in found
        )


def test_without_a_fit_test_nothing_is_said_to_fit():
    study = ea.run_study(EXAMPLE.between(end="1977-02"), families=[ea.StudentT([4, 8])])
    assert "too few dates to test the fit" in answer(study)["The model"]
    assert "0.025" not in verdicts.grid_legend(study, verdicts.verdict_grid(study))


def test_a_p_value_is_flagged_within_two_standard_errors_of_its_cutoff():
    assert [is_close(p, 0.05, 999) for p in (0.036, 0.037, 0.063, 0.064)] == [False, True, True, False]
    assert not is_close(0.06, 0.05, 9999)
    assert [verdicts.more_replications(count) for count in (999, 99_999, 999_999)] == [9999, 999_999, None]
    p_value = ea.efficiency_test(sample := support.sample(1)).p_value
    for level, calls in ((p_value, ["Normal in 0 to 59"]), (0.001, [])):
        study = ea.run_study(sample, families=[ea.Normal()], level=level)
        assert re.findall(r"replications: (.+)\. Another seed", answer(study).get("Close calls", "")) == calls
        assert ("Close calls" in answer(study)) == bool(calls)
        assert study.tables()["results"]["near_cutoff"].sum() == len(calls)


@pytest.mark.parametrize(
    "test",
    [
        ea.efficiency_test,
        ea.spanning_test,
        lambda sample, **options: ea.diagnostic_test(sample, test="engle", lags=3, **options),
    ],
)
def test_the_null_distribution_is_the_one_behind_the_surface(test):
    result = test(EXAMPLE, family=STABLE)
    null = explore.null_distribution(result, (1.6, -1))
    expected = result.surface.query("alpha_s == 1.6 and beta_s == -1")["p_value"].item()
    assert null.p_value == expected == (1 + (null.values >= result.statistic).sum()) / 1000
    below, above = null_figure(null).data
    assert (sum(below.y), sum(above.y)) == (round(1000 * (1 - expected)), round(1000 * expected) - 1)


@pytest.mark.parametrize("point", [(1.6, -1), (1.9, 0), (1.1, 0)])
def test_for_the_one_stage_test_it_is_that_of_the_one_stage_statistic(point):
    result = ea.efficiency_test(EXAMPLE, family=ea.Stable([1.1, 1.6, 1.9], [-1, 0]), method="one_stage")
    null = explore.null_distribution(result, point)
    on_the_surface = result.surface.set_index(["alpha_s", "beta_s"]).loc[point]
    assert null.p_value == on_the_surface["p_value"] and on_the_surface["screened"] == (point[0] == 1.1)
    if not on_the_surface["screened"]:
        assert null.p_value == pytest.approx((1 + (null.values >= null.observed).sum()) / 1000 + 0.005)
    assert "tails" in null_figure(null).layout.xaxis.title.text


def test_no_sentence_says_of_two_subperiods_what_holds_in_one():
    periods = [EXAMPLE, ea.load_example().between("1986", "1990")]
    study = ea.run_study(periods, families=[ea.StudentT([4, 40]), STABLE], level=0.03)
    assert list(study.tables()["summary"]["Student t: verdict"]) == ["rejected", "not rejected"]
    assert answer(study)["Against GRS"].startswith(
        "In 1976-01 to 1980-12 GRS rejects the model, yet it is not rejected under stable errors, which fit. "
        "In 1986-01 to 1990-12 GRS rejects the model, yet it is not rejected under Student t or stable errors"
    )


def test_the_timeline_marks_every_test_whose_assumption_fails_and_the_windows_that_reject_are_named():
    returns, factors = support.frames(nobs=480, nseries=8, name="stable", point=(1.3, 1))
    study = ea.evaluate(
        ea.load(returns, factors).windows(240), families=[ea.StudentT([2, np.inf])], replications=199
    )
    symbols = {trace.name: trace.marker.symbol for trace in timeline_figure(study).data}
    assert all(symbol.endswith("-open") for name in ("GRS", "Block flip") for symbol in symbols[name])
    assert "GRS: rejected in 1981-01 to 2000-12 and 2001-01 to 2020-12." in rejecting_windows(study)


@pytest.mark.parametrize(("end", "offered"), [("1995", (60, 12)), ("1978", (18, 3)), ("1977-03", None)])
def test_rolling_windows_are_offered_only_where_they_fit(end, offered):
    assert Settings("range", "1976", end).rolling_windows(ea.load_example()) == offered


def test_p_values_have_three_decimals_and_never_seem_to_reject_when_they_do_not():
    values = (0.00004, 0.0009, 0.001, 0.0059, 0.0496, 0.05, 0.0504, 0.4364)
    assert list(map(p_text, values)) == [
        "<0.001",
        "<0.001",
        "0.001",
        "0.006",
        "0.050",
        "0.050",
        ">0.050",
        "0.436",
    ]


def test_the_symmetric_and_the_full_stable_family_are_told_apart():
    families = [ea.Stable([1.6, 1.9], 0), STABLE]
    study = ea.run_study(EXAMPLE, families=families, replications=39)
    assert re.search(r"Likelihood ratio +symmetric stable +MMC", study.summary())
    for name in ("results", "surfaces", "confidence_sets", "intervals"):
        table = pd.read_csv(io.StringIO(table_csv(study, name))).query("family == 'stable'")
        assert list(table)[-1] == "family_label" and set(table["family_label"]) == {
            "Symmetric stable",
            "Stable",
        }


def test_a_finer_grid_keeps_the_old_points_and_says_when_the_verdict_would_change():
    result = ea.efficiency_test(EXAMPLE, family=ea.Stable([1.3, 1.9], [0, 1]))
    family = explore.finer_family(result, {"alpha_s": (1.3, 1.9)}, 6)
    finer = explore.on_grid(result, family)
    assert finer.surface.equals(ea.efficiency_test(EXAMPLE, family=family, cache=False).surface)
    assert len(finer.surface.merge(result.surface)) == 4
    assert (result.verdict, finer.verdict) == ("rejected", "not rejected")
    assert "would be not rejected" in finer_sentence(result, finer)
    for region, message in (
        ((1.9, 1.3), "runs from 1.9 to 1.3"),
        ((0.8, 1.3), "no mean"),
        ((1.5, 2.5), "out of range"),
    ):
        with pytest.raises(ea.InputError, match=message):
            explore.finer_family(result, {"alpha_s": region}, 6)


@pytest.mark.parametrize(("fit_level", "scales"), [(None, 1), (0.01, 2)])
def test_the_two_surfaces_share_a_scale_that_breaks_at_the_cutoff(fit_level, scales):
    result = ea.efficiency_test(EXAMPLE, family=STABLE, fit_level=fit_level)
    figure = paired_figure(result)
    maps = [trace for trace in figure.data if trace.type == "heatmap"]
    assert len({item.coloraxis for item in maps}) == scales
    for item, column, cutoff in zip(
        maps, ("fit_p_value", "p_value"), (result.confidence_set.level, result.cutoff), strict=True
    ):
        np.testing.assert_allclose(
            10 ** np.array(item.z), result.surface.pivot(index="beta_s", columns="alpha_s", values=column)
        )
        axis = figure.layout[item.coloraxis]
        assert cutoff < 10 ** (axis.cmin * (1 - axis.colorscale[1][0])) < cutoff + 0.001
