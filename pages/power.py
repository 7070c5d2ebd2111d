"""How often each test rejects under a chosen truth."""

import contextlib

import streamlit as st

from exactalpha import InputError
from exactalpha.errors import counted
from exactalpha.face import views
from pages.ui import navigation, power_form
from pages.ui.results import downloads, parts, pickers
from pages.ui.widgets import status
from pages.ui.widgets.basic import bullets, plain
from pages.ui.widgets.charts import chart
from pages.ui.workspace import startup
from pages.ui.workspace.tab import workspace

navigation.enter(
    navigation.POWER,
    "How often does each test reject when you know the truth? Where its null holds, the rate is the test's "
    "size and should be the level; elsewhere it is its power. The level, lags and seed are under "
    "**Advanced**.",
)
space = workspace()
experiment, runs = space.experiment, space.power
periods = []
with contextlib.suppress(InputError):  # the sidebar gives the reason
    periods = space.periods()
design = power_form.design(experiment, periods)
with contextlib.suppress(InputError):  # the reason stands under the button
    experiment.suit_alphas_to(design or "")
power_form.truth(experiment)
power_form.tests(experiment)

signature = space.experiment_signature
pressed = st.button("Simulate", type="primary", icon=":material/play_arrow:", disabled=bool(runs.job))
with st.container():
    try:
        if design is None:
            raise InputError(
                "There are no data of your own yet. Load them, or choose a design of the papers."
            )
        run, assumed = experiment.prepare(design, space.settings), experiment.assumed()
        seconds = experiment.forecast(design, space.settings) + startup.seconds_to_compile()
    except InputError as error:
        st.error(plain(error.problem))
    else:
        points = counted(assumed.count_laws(assumed.points()), "assumed distribution")
        st.caption(
            f"{counted(experiment.trials, 'trial')}, each with {experiment.replications:,} replications at "
            f"{points}. {status.forecast_text(seconds)}"
        )
        if pressed and runs.job is None:
            runs.start(lambda job: run(progress=job.report), signature, seconds)
            st.rerun()
status.show(runs, "power")
if runs.job is not None or (result := runs.result) is None:
    st.stop()

st.subheader("Rejection rates", anchor=False)
parts.stale(runs.request != signature, "These rates are from earlier settings. Press **Simulate**.")
st.markdown(plain(views.power_sentence(result)))
names = [name for name in result.table["test"].unique() if name]
drawn = names
if result.table["truth"].nunique() > 1:
    drawn = pickers.pick_tests(
        "Tests to draw", f"tests drawn of {names}", names, views.most_rejecting(result.table, 4)
    )
chart(result.plot(drawn), "Rejection rates with their intervals")
parts.exhibit(views.rates_exhibit(result))
if result.notes:
    st.info(bullets(result.notes))
downloads.offer({"Rates": ("size_and_power", result.table.copy)})
