"""What the user should know of the data before testing them. It stands right under the uploaders."""

from collections.abc import Sequence

import streamlit as st

from exactalpha import Sample
from exactalpha.errors import Doubt, cautions_in, counted, listing
from pages.ui import navigation
from pages.ui.data_input.inputs import Inputs
from pages.ui.data_input.origins import rivals
from pages.ui.widgets.basic import bullets, button_text, plain

_FOR_GAPS = {"portfolios": "Drop the portfolios", "dates": "Drop the dates", "": "Drop nothing"}


def rival_files(inputs: Inputs) -> None:
    """Ask which file is meant, where another has other values for the factors in use."""
    columns = inputs.settle()
    used = [*inputs.roles["factors"], *filter(None, [inputs.roles["risk_free"]])]
    with st.container():
        for rival in rivals(columns, used):
            other = columns.others[rival.position].name
            sources = dict.fromkeys(columns.offered[name].table.name for name in rival.columns)
            if other in sources:
                other = f"the other {other}"
            names = listing((columns.offered[name].name for name in rival.columns), 12)
            with st.container(horizontal=True, vertical_alignment="center"):
                st.warning(
                    plain(f"Taken from {listing(sources)}: {names}. There are other values in {other}.")
                )
                label = plain(f"Use {other}")
                st.button(label, key=f"rival-{rival.position}", on_click=inputs.prefer, args=(rival,))


def warnings(inputs: Inputs, sample: Sample, periods: Sequence[Sample]) -> None:
    """Show each warning about the sample or its subperiods, with a button for each remedy."""
    cautions = cautions_in(note for period in (sample, *periods) for note in period.notes)
    plain_cautions: list[str] = []
    by_remedies: dict[str, Doubt] = {}  # many windows may have one fault
    for note in cautions:
        if isinstance(note, Doubt) and note.remedies:
            by_remedies.setdefault(repr(note.remedies), note)
        else:
            plain_cautions.append(note)
    with st.container():
        for number, doubt in enumerate(by_remedies.values()):
            st.warning(plain(doubt.problem))
            with st.container(horizontal=True):
                for remedy in filter(inputs.can_take, doubt.remedies):
                    key = f"remedy-{number}-{remedy.flags}"
                    st.button(button_text(remedy.label), key=key, on_click=inputs.take, args=(remedy,))
        if plain_cautions:
            st.warning(bullets(plain_cautions))


def gaps(inputs: Inputs, periods: Sequence[Sample]) -> None:
    """Say what missing values do to the test, and offer the other ways to treat them."""
    with st.container():
        if not (with_gaps := [period for period in periods if period.has_gaps]):
            return
        where = counted(len(with_gaps), "subperiod") if len(periods) > 1 else "the sample"
        if inputs.gaps:
            tested = [period.without_gaps() for period in with_gaps]
            portfolios = count_range([period.returns.shape[1] for period in tested], "portfolio")
            dates = count_range([period.nobs for period in tested], "date")
            st.info(f"Without the {inputs.gaps} that have missing values, {where}: {portfolios} on {dates}.")
        else:
            missing = (
                table.columns[table.isna().any()] for p in with_gaps for table in (p.factors, p.returns)
            )
            names = listing(dict.fromkeys(name for columns in missing for name in columns), 5)
            st.warning(plain(f"Missing values in {names} keep {where} from being tested."))
        with st.container(horizontal=True):
            for choice, label in _FOR_GAPS.items():
                if choice != inputs.gaps:
                    st.button(label, on_click=setattr, args=(inputs, "gaps", choice))
            navigation.link(navigation.FUNDS, "Test each series on its own dates")


def count_range(counts: Sequence[int], noun: str) -> str:
    """Return "12 portfolios", or "9 to 12 portfolios"."""
    most = counted(max(counts), noun)
    return most if min(counts) == max(counts) else f"{min(counts):,} to {most}"
