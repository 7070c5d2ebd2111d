"""The screen of funds that a workspace's data and settings describe."""

import contextlib
from dataclasses import replace

from exactalpha import AlphaScreen, InputError, Sample
from exactalpha.face.engine import RANGE, WHOLE, ScreenSettings, run_screen, series_of
from pages.ui.workspace.state import Workspace

SHARED = ("level", "replications", "seed")  # the settings that come from the sidebar


def request(space: Workspace) -> tuple[Sample, ScreenSettings]:
    """Return the sidebar's whole range and the checked settings."""
    mode = WHOLE if space.settings.mode == WHOLE else RANGE
    [sample] = space.periods(mode=mode)
    settings = replace(space.screening, **{name: getattr(space.settings, name) for name in SHARED})
    if series_of(sample).shape[1] > 1:
        settings.break_date = ""
    settings.check()
    return sample, settings


def start(space: Workspace) -> None:
    sample, settings = request(space)
    space.choices_of_run = space.choices()
    space.screen.start(lambda job: run_screen(sample, settings, job.report), None)


def is_stale(space: Workspace, screen: AlphaScreen) -> bool:
    with contextlib.suppress(InputError):
        sample, settings = request(space)
        return settings != screen.settings or sample.fingerprint != screen.sample.fingerprint
    return True
