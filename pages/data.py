"""Load portfolios and factors, and see how they were understood."""

import pandas as pd
import streamlit as st

from exactalpha import InputError
from exactalpha.errors import Caution
from pages.ui import files, navigation, status
from pages.ui.inputs import FACTORS, PORTFOLIOS
from pages.ui.state import workspace
from pages.ui.widgets import bullets, cautions, plain

navigation.enter(navigation.DATA)
st.markdown(
    "Is a factor model rejected once heavy tails and skewness are allowed for? Press **Run** to see on the "
    "sample data, or upload your own: French's CSV and zip files as downloaded, or any CSV with dates."
)
status.show()
inputs = workspace().inputs

left, right = st.columns(2)
with left:
    files.file_panel(inputs, PORTFOLIOS, "Portfolio returns")
with right:
    files.file_panel(inputs, FACTORS, "Factors and risk-free rate")
with st.container():
    files.refusal(inputs)
with st.container():
    files.example_picker(inputs)

try:
    files.column_pickers(inputs)
    sample = inputs.sample()
except InputError as error:
    st.error(plain(str(error)))
    st.stop()

st.subheader("What was understood", anchor=False)
cautions(sample)
routine = [note for note in sample.notes if not isinstance(note, Caution)]
st.markdown(bullets([f"{sample.nobs:,} dates, from {sample.start} to {sample.end}.", *routine]))
preview = pd.concat({"Factors": sample.factors, "Excess returns": sample.returns}, axis=1)
st.dataframe(
    preview.set_axis(preview.index.astype(str)), height=320, alt="Factors and excess returns, in decimals"
)
