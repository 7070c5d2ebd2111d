"""Which error families fit, and with which parameters."""

import functools

import streamlit as st

from exactalpha import Normal
from exactalpha.face import views
from exactalpha.face.catalog import ORDER_MATTERS, TESTS, percent
from pages.ui import navigation
from pages.ui.results import downloads, parts, pickers
from pages.ui.widgets.charts import chart

navigation.enter(
    navigation.FIT,
    "Which error distributions are consistent with the skewness and kurtosis of the residuals? The "
    "parameter values that are not rejected form a confidence set; an empty set rejects the family.",
)
study = parts.current_study("fit")
parts.offer_bundle(study, "fit", "the fit tests of the papers")
tests = study.tests_in("fit")
ordered = ", ".join(TESTS[test].heading for test in tests if TESTS[test].by_column)
by_column = f"{ORDER_MATTERS} They are {ordered}." if ordered else ""
one, normal, sets = st.tabs(["One test", "Normality, by every test", "Confidence sets, by several tests"])

with one:
    test = pickers.pick_test(st.selectbox, "fit test", tests, study.first_stage)
    parts.findings(study, test)
    downloads.tables(study, *downloads.OF_JOINT_TESTS)
    parts.surface(study, test)

with normal:
    if Normal() in study.families:
        for title, some in (
            ("Of all portfolios together", [test for test in tests if not TESTS[test].by_column]),
            ("Of single columns", [test for test in tests if TESTS[test].by_column]),
        ):
            if some:
                st.subheader(title, anchor=False)
                table = views.p_value_table(study, some, Normal(), closed_forms=True)
                parts.text_table(table, "P-values of normality by subperiod")
        st.caption(
            f"\\* rejected at the {percent(study.level)} level. The MC p-values are exact; the asymptotic "
            f"ones can be far off in short samples. {by_column}"
        )
        downloads.tables(study, "results", row="normality")
    else:
        st.info("Add Normal to the error families, then press **Run**.")

with sets:
    if grids := [family for family in study.families if family.varying]:
        left, right = st.columns(2)
        family = pickers.pick_family(left.selectbox, study, "family of sets", grids, 0)
        levels = [study.level, study.fit_level]
        level = pickers.pick(
            right.selectbox, "Confidence", "level", levels, format_func=lambda a: percent(1 - a)
        )
        if some := pickers.pick_tests(
            "Tests to compare", "tests of sets", tests, [study.first_stage, "csk_kd", "md", "jb_sim"]
        ):
            parts.text_table(views.sets_table(study, some, family, level), "Confidence sets by subperiod")
            st.caption(f"† cut off by the grid. With two parameters each column is a projection. {by_column}")
            shown = functools.partial(views.tidy_sets_at, study, some, family, level)
            downloads.offer({"These confidence sets": ("confidence_sets", shown)}, row="sets")
            if any(entry.result for entry in study.entries if entry.group == "fit"):
                chart(views.sets_figure(study, some, family, level), "Confidence sets through time")
    else:
        st.info(
            "A confidence set needs a family with a grid, such as Student t. Add one, then press **Run**."
        )
