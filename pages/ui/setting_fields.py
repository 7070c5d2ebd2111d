"""The sidebar's field for each setting: its widget, its label and what its help says."""

from collections.abc import Callable
from typing import Any

from exactalpha.face.catalog import OPTION_LABELS, capitalized
from exactalpha.face.engine import RANGE, ROLLING, WHOLE, WINDOWS, Settings
from pages.ui.widgets.basic import bound
from pages.ui.workspace.tab import workspace

MODES = {WINDOWS: "Fixed windows", ROLLING: "Rolling windows", RANGE: "One date range", WHOLE: "Whole sample"}
LABELS = {name: capitalized(label) for name, label in OPTION_LABELS.items()} | {
    "mode": "Subperiods",
    "start": "From",
    "end": "To",
    "window": "Months in a window",
    "step": "Step in months",
    "with_whole": "Test the whole range too",
    "exclude": "Exclude dates",
    "exclude_january": "Exclude January",
    "families": "Error families",
}
_HELP = {
    "analysis": "The recommended one gives one verdict for each period, and says how firm it is. The papers' "
    "is that of Beaulieu, Dufour and Khalaf, with a verdict for each error family. Switching resets the "
    "families and tests.",
    "mode": "Each is tested by itself, with its own betas and error distribution.",
    "start": "Such as 1961-01.",
    "end": "Such as 2000-12.",
    "window": "Windows count from the first date. Five years are usual, so that betas stay put.",
    "step": "How far each window moves on. Overlapping windows are not independent tests.",
    "with_remainder": "It is far shorter than the other windows, so it is left out of them unless you ask.",
    "exclude": "Years, months or days, separated by commas.",
    "exclude_january": "Leaves out the January effect.",
    "families": "The distributions that the errors may follow. All but the normal have heavy tails; Stable "
    "adds skewness. The recommended analysis tries them in this order.",
    "tests": "Each fills its page under More. What was simulated before is reused.",
    "level": "The largest chance of rejecting a true hypothesis.",
    "fit_level": "The part of α that the papers' procedure spends on finding which parameters fit.",
    "first_stage": "The fit test that gives the confidence set of the efficiency test and the diagnostics.",
    "lags": "How many dates back they look for dependence.",
    "newey_west_lags": "Of the alphas' t-statistics and the robust Wald test. Choose them before you look.",
    "replications": "How many samples are simulated. Numbers such as 999 and 9999 keep the tests exact.",
    "seed": "The same seed gives the same p-values. Choose it before you look.",
}


def field(widget: Callable[..., Any], settings: Settings, name: str, label: str = "", **options: Any) -> None:
    # Each job has widgets of its own: one that moves within the sidebar can fall back to its default value.
    options.setdefault("key", f"{name}-{workspace().shown['job']}")
    label = label or LABELS.get(name, capitalized(name))
    bound(widget, label, settings, name, help=_HELP.get(name), **options)
