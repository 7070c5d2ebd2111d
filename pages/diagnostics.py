"""Whether the errors are independent over time."""

import streamlit as st

from exactalpha import DiagnosticResult, Normal
from exactalpha.report.figures.portfolios import autocorrelation_figure
from exactalpha.report.tables import side_by_side
from exactalpha.report.text import conclusions
from pages.ui import navigation
from pages.ui.results import offers, parts
from pages.ui.widgets.basic import bullets, plain
from pages.ui.widgets.charts import chart

TABS = {
    "ARCH, by equation": ["engle", "lee_king"],
    "ARCH, system": ["hosking_arch", "ling_li"],
    "Serial correlation, by equation": ["ljung_box", "variance_ratio"],
    "Serial correlation, system": ["hosking"],
}

navigation.enter(
    navigation.DIAGNOSTICS,
    "Do the residuals show volatility clustering (ARCH) or serial correlation? No test here allows serial "
    "correlation, and only the sign-flip test allows ARCH. Each p-value is for all portfolios jointly.",
)
study = parts.current_study("diagnostics")
tests = study.tests_in("diagnostics")
st.markdown(f"{plain(conclusions.diagnostics_sentence(study))}\n{bullets(conclusions.dependence(study))}")
offers.sign_flip(study)

st.subheader("By subperiod", anchor=False)
first = next((position for position, family in enumerate(study.families) if family != Normal()), 0)
family = parts.pick_family(st.selectbox, study, "family of diagnostics", study.families, first)
groups = {title: own for title, names in TABS.items() if (own := [name for name in names if name in tests])}
overview, *tabs = st.tabs(["All", *groups])
with overview:
    parts.text_table(side_by_side.p_value_table(study, tests, family), "P-values of the diagnostics")
for tab, own in zip(tabs, groups.values(), strict=True):
    with tab:
        parts.text_table(side_by_side.methods_table(study, own, family), "P-values by method")
parts.provenance(
    study,
    "diagnostics",
    f"* rejected at the {100 * study.level:g}% level, with {study.lags} lags. Bonferroni and asymptotic "
    "p-values are approximations. Normal is the Monte Carlo p-value under normal errors; MMC is the "
    "largest on the grid; CSMMC is the largest on the confidence set, with the cut-off "
    f"{study.level - study.fit_level:.12g}. It gives no verdict if the set is empty, which rejects the "
    "family.",
)
parts.downloads(study, "diagnostics")
if len(conclusions.unchecked(study)) == len(study.periods):
    st.stop()

st.subheader("P-value surface", anchor=False)
result = parts.surface(study, parts.pick_test(st.selectbox, "diagnostic", tests), heading=False)
if isinstance(result, DiagnosticResult):
    st.subheader("Each portfolio", anchor=False)
    chart(autocorrelation_figure(result), "Autocorrelations by portfolio and lag")
    if result.equations is not None:
        parts.text_table(side_by_side.equations_text(result.equations), "The statistic of each equation")
        st.caption(
            f"{result.test} of each portfolio. The Bonferroni p-value is n times the smallest asymptotic "
            "one; the Monte Carlo test ranks the largest standardized statistic."
        )
