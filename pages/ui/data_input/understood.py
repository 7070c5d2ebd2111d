"""The lower part of the Data page: the roles of the columns, and the sample that results."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from exactalpha import Sample
from exactalpha.errors import counted, routine_notes
from exactalpha.face import views
from exactalpha.face.datasets import COMPOUNDABLE
from pages.ui.data_input.inputs import Inputs
from pages.ui.widgets.basic import bound, bullets
from pages.ui.widgets.charts import chart

_MOST_CELLS_SHOWN = 200_000
_MOST_SERIES_SHOWN = 1000


def role_picker(inputs: Inputs, widget: Callable[..., Any], label: str, role: str, **options: Any) -> None:
    key = inputs.key(f"{role}-{hash(tuple(options['options']))}")
    bound(widget, label, inputs.roles, role, key=key, then=functools.partial(inputs.choose, role), **options)


def role_pickers(inputs: Inputs) -> None:
    columns = inputs.settle()
    rate, factors = inputs.roles["risk_free"], inputs.roles["factors"]
    st.subheader("Roles", anchor=False)
    everything = f"All {len(columns.default_portfolios([rate, *factors])):,}; or pick some"
    names = list(columns.first.values.columns)
    role_picker(inputs, st.multiselect, "Portfolios", "portfolios", options=names, placeholder=everything)
    left, right = st.columns(2)
    role_picker(
        inputs,
        left.selectbox,
        "Risk-free rate",
        "risk_free",
        options=list(columns.offered) if rate else ["", *columns.offered],
        format_func=lambda name: name or "None was found",
        help="It is subtracted from the portfolios, and from the factors that are total returns.",
    )
    role_picker(
        inputs,
        right.multiselect,
        "Factors that are total returns",
        "total_factors",
        options=factors,
        placeholder="None: all are excess or long-short",
        help="Such as CRSP's vwretd. French's Mkt-RF is an excess return already.",
    )
    role_picker(
        inputs,
        left.multiselect,
        "Portfolios that are long-short or excess returns",
        "spreads",
        options=names,
        placeholder="Those that are the difference of two others",
        disabled=inputs.excess,
        help="The rate is not subtracted from them.",
    )
    bound(left.checkbox, "The portfolios are excess returns already", inputs, "excess")
    role_picker(
        inputs,
        right.multiselect,
        "Factors that are not returns",
        "non_traded",
        options=inputs.possible_factors(),
        placeholder="None",
        help="Such as consumption growth. They count for the risk premia, but not for the tests of alphas. "
        "If one was left out as a price or count, state its file's units.",
    )
    if inputs.compound or any(table.frequency in COMPOUNDABLE for table in (columns.first, *columns.others)):
        bound(left.checkbox, "Compound daily and weekly returns to months", inputs, "compound")
    if inputs.mask_zeros:
        bound(left.checkbox, "Long runs of zero returns are missing values", inputs, "mask_zeros")


def show(sample: Sample) -> None:
    st.subheader("What was understood", anchor=False)
    st.markdown(bullets([views.overview(sample)]).removeprefix("- "))
    st.dataframe(views.sources_table(sample), hide_index=True, alt="The files, and their rows used")
    routine = routine_notes(sample.notes)
    described = {match.table.describe() for match in sample.matches}
    st.markdown(bullets(note for note in routine if note not in described))

    # Only the open tab is drawn, so that the first page does not wait for Plotly to load.
    for tab, draw in zip(
        st.tabs(list(_TABS), key="understood", on_change="rerun"), _TABS.values(), strict=True
    ):
        if tab.open:
            with tab:
                draw(sample)


def _first_series(sample: Sample) -> Sample:
    """Return the sample with no more series than a page can show at every click, and say so."""
    count = sample.returns.shape[1]
    if count <= _MOST_SERIES_SHOWN:
        return sample
    st.caption(f"These are the first {_MOST_SERIES_SHOWN:,} of {count:,} series.")
    return replace(sample, returns=sample.returns.iloc[:, :_MOST_SERIES_SHOWN])


def _statistics(sample: Sample) -> None:
    table = views.statistics_table(_first_series(sample))
    formats: dict = {
        name: st.column_config.NumberColumn(format="%.2f") for name in table.select_dtypes(float)
    }
    st.dataframe(table, hide_index=True, column_config=formats, alt="Summary statistics of each column")
    st.caption("Excess returns, not annualized. The kurtosis of a normal distribution is 3.")


def _growth(sample: Sample) -> None:
    chart(views.cumulative_figure(sample), "Cumulative excess returns")


def _preview(sample: Sample) -> None:
    values = views.preview_table(_first_series(sample))
    shown = values.iloc[: _MOST_CELLS_SHOWN // values.shape[1]]
    st.dataframe(shown, height=400, alt="Factors and excess returns, in decimals")
    st.caption(f"In decimals; {counted(len(shown), 'row')} of {len(values):,}.")


_TABS = {"Statistics and missing values": _statistics, "Cumulative returns": _growth, "Preview": _preview}
