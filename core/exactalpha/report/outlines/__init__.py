"""One outline for each analysis. The terminal, the reports and the app's Overview only lay it out."""

from exactalpha.report.outlines.papers import PapersOutline
from exactalpha.report.outlines.recommended import RecommendedOutline
from exactalpha.report.outlines.study import StudyOutline
from exactalpha.study.analyses import EVALUATION, PAPERS
from exactalpha.study.results import Study

_OUTLINES = {EVALUATION: RecommendedOutline, PAPERS: PapersOutline}


def outline_of(study: Study) -> StudyOutline:
    return _OUTLINES[study.definition](study)
