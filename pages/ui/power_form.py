"""The widgets that describe a size and power experiment."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from exactalpha import Sample
from exactalpha.experiments.designs import DESIGNS
from exactalpha.experiments.power import MAX_TRIALS
from exactalpha.montecarlo.execution.simulation import MAX_REPLICATIONS
from exactalpha.report.text.wording import period_text, sizes_text
from exactalpha.statistics.catalog import GROUPS, TESTS
from pages.ui.widgets.basic import bound
from pages.ui.workspace.experiment import DEPENDENCE, LAWS, OWN, Experiment
from pages.ui.workspace.settings import FAMILY_CHOICES


def _field(widget: Callable[..., Any], label: str, experiment: Experiment, name: str, **options: Any) -> None:
    bound(widget, label, experiment, name, key=f"experiment-{name}", **options)


def design(experiment: Experiment, periods: list[Sample]) -> Sample | str | None:
    """The chosen design. None if it is the user's own, and there are no data."""
    left, right = st.columns(2)
    names = {OWN: "My own factors and number of portfolios", **DESIGNS}
    _field(
        left.selectbox,
        "Design",
        experiment,
        "design",
        options=list(names),
        format_func=names.get,
        help="The dates, factors and number of portfolios of each trial.",
    )
    if experiment.design != OWN:
        return experiment.design
    own = {f"{period_text(period)}: {sizes_text(period)}": period for period in periods}
    if not own:
        return None
    if experiment.period not in own:
        experiment.period = next(iter(own))
    bound(
        right.selectbox,
        "Subperiod",
        experiment,
        "period",
        key=f"design-{hash(tuple(own))}",
        options=list(own),
    )
    return own[experiment.period]


def truth(experiment: Experiment) -> None:
    st.subheader("The truth", anchor=False)
    left, middle, right = st.columns(3)
    _field(
        left.selectbox,
        "Errors",
        experiment,
        "law",
        options=list(LAWS),
        format_func=LAWS.get,
        help="The law from which the errors are really drawn.",
    )
    _field(
        middle.selectbox,
        "Dependence",
        experiment,
        "dependence",
        options=list(DEPENDENCE),
        format_func=DEPENDENCE.get,
        help="AR is serial correlation, and GARCH volatility clustering.",
    )
    explanation = "How many of the first equations have the dependence and the alpha."
    options = {"min_value": 0, "value": None, "placeholder": "all", "help": explanation}
    _field(right.number_input, "Equations affected", experiment, "equations", **options)
    parameters = experiment.parameters()
    for column, own in zip(st.columns(max(3, len(parameters))), parameters, strict=False):
        label = f"{own.symbol}, {own.meaning}" if len(parameters) < 4 else own.symbol
        bound(column.text_input, label, experiment.values, own.name, key=f"truth-{own.name}")
    st.caption("For a power curve, give one field several values: a list, or from:to:step.")


def tests(experiment: Experiment) -> None:
    st.subheader("The tests", anchor=False)
    names = {group: f"All of {group}" for group in GROUPS} | {"efficiency": "Efficiency"}
    options = [*GROUPS, *(name for name, test in TESTS.items() if name != "lr" and test.group in GROUPS)]
    _field(
        st.multiselect,
        "Tests to try",
        experiment,
        "tests",
        options=options,
        format_func=lambda name: names.get(name, name),
    )
    left, middle, right = st.columns(3)
    explanation = "The error family of the joint Monte Carlo tests. The normality tests assume normal errors."
    _field(
        left.selectbox, "They assume", experiment, "family", options=list(FAMILY_CHOICES), help=explanation
    )
    _field(
        middle.number_input,
        "Trials",
        experiment,
        "trials",
        min_value=1,
        max_value=MAX_TRIALS,
        step=500,
        help="How many samples are drawn and tested.",
    )
    limits = {
        "min_value": 1,
        "max_value": MAX_REPLICATIONS,
        "step": 200,
        "help": "N of each Monte Carlo test.",
    }
    _field(right.number_input, "Replications in a trial", experiment, "replications", **limits)
    kind, fixed = FAMILY_CHOICES[experiment.family]
    for column, own in zip(st.columns(3), (p for p in kind.parameters if p.name not in fixed), strict=False):
        explanation = (
            "One value, or a grid for the MMC and CSMMC tests. Each point takes as long as one value."
        )
        bound(
            column.text_input,
            f"Assumed {own.symbol}",
            experiment.grids,
            own.name,
            key=f"assumed-{own.name}",
            help=explanation,
        )
