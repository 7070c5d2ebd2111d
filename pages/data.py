"""Load portfolios and factors, and see how they were understood."""

import functools

import streamlit as st

from exactalpha import InputError
from pages.ui import navigation
from pages.ui.data_input import files, notices, understood
from pages.ui.data_input.inputs import FACTORS, PORTFOLIOS
from pages.ui.widgets.basic import problem
from pages.ui.workspace import saving
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.DATA,
    "Is a factor model rejected once heavy tails and skewness are allowed for? **exactalpha** tests that "
    "exactly, at any sample size. Press **Run** to see on the sample data, or upload your own as they are: "
    "French's files, CRSP exports, CSV, Excel, Stata, SAS or Parquet.",
)
inputs = workspace().inputs

left, right = st.columns(2)
with left:
    files.uploader(inputs, PORTFOLIOS, "Portfolio returns", "One file. It may hold the factors as well.")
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
    notices.doubts(inputs, sample, periods)
    notices.gaps(inputs, windows)
understood.show(sample)
