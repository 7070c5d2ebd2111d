"""Whether the errors are independent over time."""

import streamlit as st

from exactalpha import DiagnosticResult, Normal
from exactalpha.face import views
from exactalpha.face.catalog import METHODS, diagnostic, percent
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import bullets, plain
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.DIAGNOSTICS,
    "Do the residuals show volatility clustering (ARCH) or serial correlation? The error families allow "
    "neither. Each p-value is for all portfolios jointly.",
)
study = parts.current_study("diagnostics")
tests = study.tests_in("diagnostics")
is_computed = any(map(study.any_result, tests))
st.markdown(plain(views.diagnostics_sentence(study)))
first = next((position for position, family in enumerate(study.families) if family != Normal()), 0)
family = pickers.pick_family(
    st.columns(3)[0].selectbox, study, "family of diagnostics", study.families, first
)
with st.container():
    if is_computed:
        chart(views.tests_heatmap(study, tests, family), "P-values of the diagnostics by subperiod")
with st.container():
    if lines := views.rejection_lines(study):
        with st.expander("Which reject, and under which errors"):
            st.markdown(bullets(lines))
offers.distribution_free(study)
if is_computed:
    parts.offer_bundle(study, "diagnostics", "all the diagnostics, exactly")

st.subheader("By subperiod", anchor=False)
used = {entry.method for entry in study.entries if entry.test in tests}
methods = [method for name, method in METHODS.items() if name in used]
groups: dict[str, list[str]] = {}
for test in map(diagnostic, tests):
    alternative = "ARCH" if test.finds_arch else "Serial correlation"
    groups.setdefault(f"{alternative}, {'by equation' if test.is_by_equation else 'system'}", []).append(
        test.name
    )
overview, *tabs = st.tabs(["All", *groups])
with overview:
    parts.text_table(views.p_value_table(study, tests, family), "P-values of the diagnostics")
for tab, names in zip(tabs, groups.values(), strict=True):
    with tab:
        parts.text_table(views.methods_table(study, names, family), "P-values by method")
parts.provenance(
    study,
    "diagnostics",
    f"* rejected at the {percent(study.level)} level, with {study.lags} lags. Bonferroni and asymptotic "
    f"p-values are approximations. {' '.join(method.legend(study.options) for method in methods)}",
)
downloads.tables(study, *downloads.OF_JOINT_TESTS, "equations")
if len(views.unchecked(study)) == len(study.periods):
    st.stop()

st.subheader("One test", anchor=False)
result = parts.surface(study, pickers.pick_test(st.selectbox, "diagnostic", tests), heading=False)
if isinstance(result, DiagnosticResult):
    st.subheader("Each portfolio", anchor=False)
    chart(views.autocorrelation_figure(result), "Autocorrelations by portfolio and lag")
    if result.equations is not None:
        parts.text_table(views.equations_text(result.equations), "The statistic of each equation")
        st.caption(
            f"{diagnostic(result.test).heading} of each portfolio. The Bonferroni p-value is n times the "
            "smallest asymptotic one; the Monte Carlo test ranks the largest standardized statistic."
        )
