"""The first screen: the three jobs, and then the portfolios and factors and how they were understood."""

import functools

import streamlit as st

from exactalpha import InputError
from pages.ui import navigation, start
from pages.ui.data_input import files, notices, understood
from pages.ui.data_input.inputs import FACTORS, PORTFOLIOS
from pages.ui.widgets.basic import problem
from pages.ui.workspace import saving
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.DATA,
    "**exactalpha** tests for alphas on short samples and heavy-tailed returns, where the usual tests "
    "mislead. It gives one verdict, says how firm it is, and writes the tables for your paper.",
    heading="Is there an alpha?",
)
start.offer_jobs(workspace())
inputs = workspace().inputs

st.subheader(navigation.DATA, anchor=False)
st.caption("Upload files as they are: French's zips, CRSP exports, CSV, Excel, Stata, SAS or Parquet.")
left, right = st.columns(2)
with left:
    files.uploader(
        inputs,
        PORTFOLIOS,
        "Portfolio returns",
        "One file, of portfolios or funds. It may hold the factors as well.",
    )
with right:
    explanation = "Any number of files, such as five factors and momentum."
    files.uploader(inputs, FACTORS, "Factors and risk-free rate", explanation)
beside_uploaders = st.container()
for role, column in zip((PORTFOLIOS, FACTORS), st.columns(2), strict=True):
    with column:
        files.cards(inputs, role)
left, right = st.columns(2)
with left:
    files.example_picker(inputs)
with right:
    saving.opener()

if not inputs.slots[PORTFOLIOS]:
    beside_uploaders.info("Upload the portfolio returns to go on.")
    st.stop()
try:
    inputs.settle()
except InputError:
    st.stop()  # the file's card gives the reason
understood.role_pickers(inputs)
with beside_uploaders:
    notices.rival_files(inputs)
    try:
        sample = inputs.sample()
    except InputError as error:
        problem(error, functools.partial(setattr, inputs), "sample")
        st.stop()
    try:
        periods, windows = workspace().periods(), workspace().periods(with_whole=False)
    except InputError:
        periods = windows = []  # the sidebar gives the reason
    notices.warnings(inputs, sample, periods)
    notices.gaps(inputs, windows)
understood.show(sample)
