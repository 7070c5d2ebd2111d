"""All that a session keeps. It lives outside the widgets, which forget when the page changes."""

from dataclasses import dataclass, field

import streamlit as st

from exactalpha import Study
from pages.ui.inputs import Inputs
from pages.ui.jobs import Job
from pages.ui.settings import Settings


@dataclass
class Workspace:
    inputs: Inputs = field(default_factory=Inputs)
    settings: Settings = field(default_factory=Settings)
    job: Job | None = None
    problem: str = ""  # why the last run gave no study
    study: Study | None = None
    study_signature: str = ""
    shown: dict[str, object] = field(default_factory=dict)  # which surface the result pages show
    has_menu: bool = False

    @property
    def signature(self) -> str:
        """Differs whenever the data or a setting does."""
        return repr((self.inputs.signature, self.settings))

    def collect(self) -> None:
        """Take over what a finished job made. A failed or cancelled job leaves the earlier study in place."""
        if self.job is not None and self.job.is_finished:
            job, self.job = self.job, None
            self.problem = job.problem
            if job.study is not None:
                self.study, self.study_signature = job.study, job.signature


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
