"""What the buttons of the Data page do, without a browser."""

import numpy as np
import pytest

from capm import EXCESS, FACTORS, MONTHS, RATE, RETURNS, TOTAL_MARKET, as_file, assert_clean, doubts
from pages.ui.data_input.inputs import Inputs

DEAD = RETURNS.assign(X=RETURNS["AAA"].where(MONTHS < "2005-01", 0))


def uploaded(returns, *factor_frames):
    inputs, files = Inputs(example=""), [as_file(frame) for frame in (returns, *factor_frames)]
    for number, file in enumerate(files):
        file.name = f"{number}.csv"
    inputs.upload("portfolios", files[:1])
    inputs.upload("factors", files[1:])
    return inputs


@pytest.mark.parametrize(
    ("frames", "button"),
    [
        ([EXCESS.add_suffix("-RF"), FACTORS], 0),
        ([np.log1p(RETURNS).add_prefix("log "), FACTORS], 0),
        ([RETURNS, TOTAL_MARKET.rename("SPY"), RATE], 0),
        ([RETURNS, FACTORS[["Mkt-RF"]], 1200 * RATE], 0),
        ([DEAD, FACTORS], 1),
    ],
    ids=["excess", "logs", "total", "yield", "leave out"],
)
def test_a_button_mends_the_sample_for_good(frames, button):
    inputs = uploaded(*frames)
    inputs.take(doubts(inputs.sample())[0].remedies[button])

    assert_clean(Inputs.restored(inputs.snapshot()).sample())


def test_masked_zeros_are_saved_and_older_snapshots_restore():
    inputs = uploaded(DEAD, FACTORS)
    inputs.take(doubts(inputs.sample())[0].remedies[0])
    saved = inputs.snapshot()
    assert Inputs.restored(saved).sample().returns["X"].count() == 24
    del saved["mask_zeros"]
    assert Inputs.restored(saved).sample().returns["X"].count() == 60
