"""The tables that follow a study's verdicts in a terminal. They are kept narrow; the files have it all."""

from collections.abc import Iterator

from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.wording import period_text
from exactalpha.procedures.joint.definition import JointTest
from exactalpha.report.tables import exhibits
from exactalpha.report.tables.alphas import all_alphas
from exactalpha.report.tables.pairs import ranking_sentence
from exactalpha.study.results import Study

_MOST_PORTFOLIOS = 50


def terminal_exhibits(study: Study) -> Iterator[Exhibit]:
    """The alphas are shown where one subperiod covers the whole study."""
    lead = study.periods[0] if len(study.periods) == 1 else study.whole
    shown: list[Exhibit] = []
    if lead is not None and lead.returns.shape[1] <= _MOST_PORTFOLIOS:
        shown += (table for alphas in all_alphas(study, [lead]) for table in exhibits.of_alphas(alphas))
    for name in study.further_tests:
        shown += (
            table for result in exhibits.in_detail(study, name) for table in TESTS[name].exhibits_of(result)
        )
    if study.comparison is not None:
        shown += exhibits.of_models(study.comparison)
    for exhibit in shown:
        yield exhibit._replace(table=exhibit.table.loc[:, [name[0] != "Betas" for name in exhibit.table]])


def addenda(study: Study, test: JointTest) -> Iterator[str]:
    """What its results have besides their verdicts."""
    for result in exhibits.in_detail(study, test.name):
        if sentence := test.addendum(result):
            yield f"{period_text(result.sample)}: {sentence}" if len(study.periods) > 1 else sentence


def ranking(study: Study) -> str:
    comparison = study.comparison
    if comparison is None or len(study.models) < 2:
        return ""
    first = next(iter(study.models.values()))
    return " ".join(
        ranking_sentence(comparison, first.periods.index(period))
        for period in exhibits.detailed_periods(first)
    )
