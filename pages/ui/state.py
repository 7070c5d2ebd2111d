"""All that a session keeps. It lives outside the widgets, which forget when the page changes."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from exactalpha import PowerResult, Study
from pages.ui.experiment import Experiment
from pages.ui.inputs import Inputs
from pages.ui.jobs import Runs
from pages.ui.settings import Settings


@dataclass
class Workspace:
    inputs: Inputs = field(default_factory=Inputs)
    settings: Settings = field(default_factory=Settings)
    study: Runs[Study] = field(default_factory=Runs)
    experiment: Experiment = field(default_factory=Experiment)
    power: Runs[PowerResult] = field(default_factory=Runs)
    shown: dict[str, Any] = field(default_factory=dict)  # what the result pages show
    has_menu: bool = False

    @property
    def signature(self) -> str:
        """Differs whenever the data or a setting does."""
        return repr((self.inputs.signature, self.settings))


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
