"""One outline for each analysis. The terminal, the exports and the app only lay it out."""

import functools

from exactalpha.presentation import Reported
from exactalpha.report.outlines.outline import Outline
from exactalpha.report.outlines.papers import PapersOutline
from exactalpha.report.outlines.recommended import RecommendedOutline
from exactalpha.report.outlines.screen import ScreenOutline, SheetOutline
from exactalpha.report.outlines.sort import SortOutline
from exactalpha.screening.result import AlphaScreen
from exactalpha.sorting.result import Sort
from exactalpha.study.analyses import EVALUATION, PAPERS
from exactalpha.study.results import Study

_OF_STUDIES = {EVALUATION: RecommendedOutline, PAPERS: PapersOutline}


@functools.singledispatch
def outline_of(result: Reported) -> Outline:
    raise TypeError(f"No outline is registered for a {type(result).__name__}.")


@outline_of.register
def _of_study(study: Study) -> Outline:
    return _OF_STUDIES[study.definition](study)


@outline_of.register
def _of_screen(screen: AlphaScreen) -> Outline:
    return ScreenOutline(screen) if screen.sheet is None else SheetOutline(screen)


outline_of.register(Sort, SortOutline)


def first_chart(result: Reported) -> object:
    return outline_of(result).charts()[0].draw()
