"""Spanning, and whether factors can be dropped."""

import contextlib

import streamlit as st

from exactalpha import InputError
from exactalpha.errors import listing
from exactalpha.procedures.restrictions import benchmark_warning
from exactalpha.report.tables import by_subperiod, verdicts
from exactalpha.report.text import conclusions
from exactalpha.statistics.catalog import DROP, RESTRICTIONS, SPANNING
from pages.ui import navigation
from pages.ui.results import offers, parts
from pages.ui.widgets.basic import bullets, plain
from pages.ui.workspace.state import workspace

navigation.enter(
    navigation.RESTRICTIONS,
    "**Spanning**: do the portfolios leave the frontier of the benchmarks where it is? The factors must "
    "then be "
    "returns, not long-short factors. **Dropping factors**: are all betas on some factors zero?",
)
space, factors, unfit = workspace(), [], ""
with contextlib.suppress(InputError):  # the sidebar gives the reason
    factors = list(space.inputs.sample().factors.columns)
    unfit = benchmark_warning(space.inputs.sample())
offers.add_test("Test spanning", SPANNING, disabled=bool(unfit))
with st.container():
    if unfit:
        st.caption(plain(unfit))
left, right = st.columns(2, vertical_alignment="bottom")
explanation = "Of the factors chosen at the left. They are tested together."
parts.choose_among(
    left, "Can these factors be dropped?", "drop", factors, placeholder="None", help=explanation
)
with right:
    offers.run_with("Test dropping them", disabled=not space.settings.drop)

if space.study.result is None or RESTRICTIONS not in space.study.result.groups:
    st.stop()
study = parts.current_study()
for test in study.tests_in(RESTRICTIONS):
    st.subheader(plain(f"Dropping {listing(study.drop)}") if test == DROP else "Spanning", anchor=False)
    result = next((entry.result for entry in study.entries if entry.test == test and entry.result), None)
    if result is not None:
        st.markdown(plain(f"The null hypothesis is that {result.null}."))
        for note in conclusions.restriction_notes(result):
            (st.caption if test == DROP else st.warning)(plain(note))
    st.markdown(bullets(conclusions.findings(study, test)))
    parts.verdict_grid(study, verdicts.verdict_grid(study, test), test)
    with st.expander("Statistics and confidence sets"):
        parts.text_table(by_subperiod.display_table(study, test), "P-values and confidence sets by subperiod")
        st.caption(plain(by_subperiod.table_legend(study, test)))
parts.downloads(study, RESTRICTIONS)
