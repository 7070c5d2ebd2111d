"""Which factor model is better, and how each does on the same portfolios and dates."""

import streamlit as st

from exactalpha import InputError
from exactalpha.face import views
from exactalpha.face.datasets import compared_dates
from pages.ui import navigation
from pages.ui.results import downloads, offers, parts, pickers
from pages.ui.widgets.basic import bullets, plain
from pages.ui.widgets.charts import chart
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.MODELS,
    "Of two models, the better is the one whose factors give the higher Sharpe ratio. If one has all the "
    "factors of the other, the test of that is exact.",
)
space = workspace()
settings = space.settings
try:
    presets, columns = list(space.inputs.presets()), space.inputs.possible_factors()
except InputError:
    navigation.link(navigation.DATA, "Load the data first")
    st.stop()

left, right = st.columns(2)
explanation = "The presets whose factors the data have. More factor files give more."
pickers.choose_among(left, "Models", "models", presets, placeholder="None yet", help=explanation)
explanation = "Any factors, tested as one more model."
pickers.choose_among(right, "A custom model", "custom", columns, placeholder="None", help=explanation)
if settings.models or settings.custom:
    offers.run_with("Compare the models", kind="primary")
else:
    offers.run_with(
        f"Compare {', '.join(presets) or 'the models'}", kind="primary", disabled=not presets, models=presets
    )

if space.study.result is None or not space.study.result.models:
    if space.study.job is not None and space.study.job.request.models:
        st.caption("The models are compared after the other tests of this run.")
    st.stop()
study = parts.current_study()
compared, comparison = study.models, study.comparison
assert comparison is not None
periods = next(iter(compared.values())).periods
position = periods.index(pickers.pick_period(periods, compared_dates))
not_a_ranking, *notes = comparison.notes
with st.container():
    if notes:
        st.warning(bullets(notes))
    if between := views.pairs_exhibit(comparison, position):
        st.markdown(plain(views.ranking_sentence(comparison, position)))
        parts.exhibit(between)

st.subheader("Each model on the portfolios", anchor=False)
_, table, legend = views.models_exhibit(compared, position)
parts.exhibit(views.Exhibit("The models side by side", table, f"{legend} {not_a_ranking}"))
chart(comparison.plot(position), "The models side by side")
with st.container():
    if across := views.alphas_across(compared, position):
        parts.exhibit(across, titled=True)
with st.container():
    if len(periods) > 1:
        st.subheader("Rejections, of the subperiods with a verdict", anchor=False)
        parts.text_table(views.rejections_table(compared), "Rejections of each model")
with st.container():
    if by_model := list(views.factor_spanning_exhibits(comparison, position)):
        st.subheader("Which factors are needed?", anchor=False)
    for exhibit in by_model:
        parts.exhibit(exhibit, titled=True)
downloads.tables(study, "pairs", "models", "factor_spanning")
