"""The app tests what the user thinks it tests: each choice goes with its file, and a loss can be undone."""

import dataclasses
import io

import numpy as np
import pandas as pd
import pytest

import exactalpha as ea
import support
from capm import EXCESS, FACTORS, MONTHS, RATE, RETURNS, as_file
from exactalpha.report.export.formats import EXPORTS
from exactalpha.study.running import complete
from exactalpha.study.storage.archive import study_bytes
from pages.ui.data_input.origins import rivals
from pages.ui.workspace import saving
from pages.ui.workspace.limits import Limits
from pages.ui.workspace.state import Workspace
from pages.ui.workspace.store import Store


def factors(seed, *names):
    values = np.random.default_rng(seed).normal(0.003, 0.03, (60, len(names))).round(4)
    return pd.DataFrame(values, MONTHS, names)


THREE = FACTORS.join(factors(1, "SMB", "HML"))
FIVE = THREE.assign(SMB=factors(2, "SMB")).join(factors(3, "RMW", "CMA"))
EUROPE = factors(4, "Mkt-RF", "SMB", "HML").assign(RF=RATE)
Q = factors(5, "R_ME", "R_IA", "R_ROE").assign(R_MKT=FACTORS["Mkt-RF"], R_F=RATE)[12:]


def upload(space, role, name, content):
    file = as_file(content)
    file.name = name
    with space.changing_files():
        space.inputs.upload(role, [file])


def pick(space, role, value):
    space.inputs.settle()
    space.inputs.roles[role] = value
    space.inputs.choose(role)


def assert_factors(space, expected):
    np.testing.assert_array_equal(space.inputs.sample().factors, expected.drop(columns="RF", errors="ignore"))


@pytest.fixture
def space():
    space = Workspace()
    upload(space, "portfolios", "funds.csv", RETURNS)
    upload(space, "factors", "data.csv", THREE)
    space.settings.families = ["normal"]
    return space


def workbook(**sheets):
    return support.xlsx(
        **{name: support.rows_of(frame.to_timestamp().reset_index()) for name, frame in sheets.items()}
    )


def test_a_corrected_workbook_replaces_each_sheet_that_was_taken_from_it():
    space, momentum = Workspace(), factors(6, "Mom")
    upload(space, "portfolios", "funds.csv", RETURNS)
    for _ in range(2):
        upload(space, "factors", "factors.xlsx", workbook(Three=EUROPE, Momentum=-momentum))
    space.inputs.slots["factors"][1].options["sheet"] = "Momentum"
    upload(space, "factors", "factors.xlsx", workbook(Three=THREE, Momentum=momentum))
    assert_factors(space, THREE.join(momentum))
    space.undo()
    assert_factors(space, EUROPE.join(-momentum))


def test_two_files_of_one_name_are_both_kept_if_their_factors_differ(space):
    upload(space, "factors", "data.csv", factors(6, "Mom"))
    assert_factors(space, THREE.join(factors(6, "Mom")))
    assert space.discarded is None


def test_a_file_with_other_values_for_the_factors_can_be_preferred(space):
    upload(space, "factors", "Europe.csv", EUROPE)
    assert_factors(space, THREE)
    [rival] = rivals(space.inputs.settle(), space.inputs.roles["factors"])
    space.inputs.prefer(rival)
    assert_factors(space, EUROPE)
    assert list(space.inputs.sample().factors) == ["Mkt-RF", "SMB", "HML"]


def test_a_file_that_only_repeats_the_market_raises_no_question(space):
    upload(space, "factors", "q.csv", Q)
    assert list(rivals(space.inputs.settle(), space.inputs.roles["factors"])) == []


def test_the_model_stays_when_files_of_other_models_come_or_go(space):
    upload(space, "factors", "five.csv", FIVE)
    upload(space, "factors", "q.csv", Q)
    assert_factors(space, THREE)
    assert space.inputs.roles["preset"] == "FF3"
    pick(space, "preset", "FF5")
    space.inputs.remove("factors", space.inputs.slots["factors"][0])
    assert_factors(space, FIVE)


def test_custom_stays_chosen(space):
    pick(space, "preset", "")
    space.inputs.settle()
    assert space.inputs.roles["preset"] == ""


def test_marks_go_with_the_file_that_they_were_made_for(space):
    space.inputs.excess, space.inputs.gaps = True, "dates"
    pick(space, "spreads", ["AAA"])
    pick(space, "total_factors", ["Mkt-RF"])
    upload(space, "portfolios", "funds.csv", RETURNS)
    upload(space, "factors", "data.csv", THREE)
    sample = space.inputs.sample()
    assert sample.gaps is None
    np.testing.assert_allclose(sample.returns, EXCESS)
    assert_factors(space, THREE)


@pytest.mark.parametrize("slip", ["factors as portfolios", "sample data", "remove", "saved study"])
def test_what_is_discarded_comes_back_with_its_settings(space, slip):
    space.inputs.excess = True
    pick(space, "factors", ["HML"])
    before = space.inputs.sample().fingerprint
    if slip == "factors as portfolios":
        upload(space, "portfolios", "three.csv", THREE)
    elif slip == "saved study":
        other = ea.run_study(support.sample(0), families=[ea.Normal()], replications=19)
        saving.restore(space, io.BytesIO(study_bytes(other)))
    else:
        with space.changing_files():
            if slip == "remove":
                space.inputs.remove("factors", space.inputs.slots["factors"][0])
            else:
                space.inputs.open_example("industries")
    assert "funds.csv" in space.discarded.notice or slip in ("remove", "saved study")
    space.undo()
    assert space.inputs.sample().fingerprint == before


def test_only_the_examples_own_range_is_emptied(space):
    assert (space.settings.start, space.settings.end) == ("", "")
    space.settings.start, space.settings.end = "1976-01", "1995-12"
    upload(space, "factors", "q.csv", Q)
    assert (space.settings.start, space.settings.end) == ("1976-01", "1995-12")


def test_a_cancelled_runs_notice_goes_with_its_data(space):
    space.study.was_cancelled = True
    upload(space, "portfolios", "other.csv", RETURNS)
    assert not space.study.was_cancelled


def run(space):
    space.run()
    space.study.job.wait(300)
    space.collect()
    return space.study.result


def reopened(study, workspace):
    other = Workspace()
    saving.restore(other, io.BytesIO(study_bytes(study, workspace)))
    return other


@pytest.mark.parametrize("saved", ["stale", "with a level out of range", "by the library"])
def test_each_model_keeps_its_own_smb_through_saving(space, saved):
    upload(space, "factors", "five.csv", FIVE)
    space.settings.models, space.settings.replications = ["FF3", "FF5"], 19
    study = run(space)
    space.settings.start = "2004-01"
    if saved == "with a level out of range":
        space.settings.level = 5.0
    other = reopened(study, None if saved == "by the library" else saving.snapshot(space))
    assert other.changes() == (["data or subperiods"] if saved == "stale" else [])
    other.settings.start = ""
    again = complete(other.plan())
    pd.testing.assert_series_equal(again.comparison.table["grs"], study.comparison.table["grs"])


def test_an_experiment_is_saved_and_reported(space):
    space.settings.replications, space.settings.newey_west_lags = 19, 7
    space.experiment.tests, space.experiment.trials, space.experiment.replications = (
        ["hac", "efficiency"],
        8,
        19,
    )
    prepared = space.experiment.prepare(space.inputs.sample(), space.settings)
    assert prepared.keywords["newey_west_lags"] == 7
    space.power.adopt(prepared(), space.experiment_signature)
    study = dataclasses.replace(run(space), experiment=space.power.result)

    other = reopened(study, saving.snapshot(space))
    assert other.experiment == space.experiment
    assert other.power.request == other.experiment_signature
    pd.testing.assert_frame_equal(other.power.result.table, space.power.result.table, check_dtype=False)
    np.testing.assert_array_equal(other.power.result.design.factors, space.power.result.design.factors)
    assert study.tables()["size_and_power"]["rate"].equals(space.power.result.table["rate"])
    for kind in ("html", "latex"):
        assert b"Rejection rates at the 5" in EXPORTS[kind].make(study)


def test_the_tabs_of_one_browser_know_of_each_other():
    store = Store(Limits())
    first, second, third, strangers = (store.create() for _ in range(4))
    store.relate([second, first, "forgotten"])
    store.relate([third, second])
    assert set(store.relatives(first)) == {second, third}
    assert store.relatives(strangers) == []
