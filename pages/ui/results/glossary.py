"""A line on each term that a user of GRS may not know."""

import streamlit as st

from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.separate import DistributionFreeTest

TERMS = {
    "Lead test": "It gives the verdict. Checks of the residuals choose it, never its own result.",
    "Firm": "The wild bootstrap agrees and, unless dependence over time is found, so does each family that "
    "fits.",
    "Information ratio": "The alpha of the best mix of the portfolios, divided by its residual volatility.",
    "Cosine t": "A t-statistic of one alpha that allows serial correlation and changing volatility.",
    "Error family": "The laws that the errors may follow: all but the normal have heavy tails.",
    "Fit": "A law fits if a test of the shape of the residuals does not reject it.",
    "Grid": "The values of a family's unknown parameters that are tried.",
    "Confidence set": "The parameter values that fit, such as the degrees of freedom κ of Student t.",
    "Monte Carlo (MC) p-value": "The statistic's rank among simulated ones. It is exact at any sample size.",
    "Maximized MC (MMC)": "The largest MC p-value over the family's whole grid of parameter values.",
    "CSMMC": "The largest MC p-value over the confidence set, compared with α − α₁. The papers report it.",
    "One-stage test": "A test of the alphas and the error law together, maximized over the grid. Under "
    "stable errors it has far more power than CSMMC.",
    "Screen": "A first look at 199 replications, which rules out laws with quite other tails.",
    "Cut-off": "A p-value at or below it rejects.",
    "Not rejected": "The data do not contradict the hypothesis, which does not show that it is true.",
    "No verdict": "No law of the family fits, so the family says nothing about the model.",
    "Monte Carlo error": "How much a p-value varies with the seed. "
    "Ten times the replications cut it to a third.",
    "Stable law": "Its tail index αₛ runs up to 2, the normal; smaller is heavier. βₛ is its skewness.",
}


def show() -> None:
    with st.expander("What the terms mean"):
        free = {
            test.label: test.in_brief for test in TESTS.values() if isinstance(test, DistributionFreeTest)
        }
        st.markdown("\n".join(f"- **{term}.** {line}" for term, line in (TERMS | free).items()))
