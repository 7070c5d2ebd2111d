"""The outline of the recommended analysis: one verdict for each period, how firm it is, and how large."""

from collections.abc import Iterator
from functools import partial

from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import NOT_REJECTED, PENDING, REJECTED
from exactalpha.procedures.base.wording import evidence, p_text
from exactalpha.report.figures.answer import alphas_figure, verdicts_figure
from exactalpha.report.outlines.outline import Chart, Finding, KeyFigure, paragraphs
from exactalpha.report.outlines.study import StudyOutline
from exactalpha.report.tables import answer as tables
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.text import caveats, one_period, windows
from exactalpha.report.text.methods import methods_paragraph
from exactalpha.report.text.numbers import time_unit, yearly
from exactalpha.study.results import Study


class RecommendedOutline(StudyOutline):
    """The outline of a finished study, or of a run in progress: its plan with the verdicts so far."""

    is_brief = True

    def __init__(self, study: Study) -> None:
        super().__init__(study)
        self.main = next((found for found in study.judged if found.period is study.main_period), None)
        self.windows = [found for found in study.judged if found is not self.main]
        self.leading = [self.main] if self.main else self.windows
        self.has_leads = all(found.verdict != PENDING for found in self.leading)
        self.is_settled = not any(found.awaited for found in self.leading)

    def headline(self) -> list[Finding]:
        study, main = self.study, self.main
        if main is None:
            verdict, firmness = windows.verdicts(study, self.windows), windows.firmness(study, self.windows)
        else:
            verdict, firmness = one_period.verdict(study, main), one_period.firmness(study, main)
        findings = [
            Finding("Verdict", verdict, self.has_leads),
            Finding("How firm", firmness, self.is_settled),
        ]
        return [finding for finding in findings if finding.text]

    def key_figures(self) -> list[KeyFigure]:
        figures, main, pooled = [], self.main, self.study.pooled_p_value
        if main is not None and main.lead is not None:
            kind = f"{tables.lead_label(self.study, main)}, {'exact' if main.is_exact else 'approximate'}"
            figures.append(KeyFigure("p-value", p_text(main.lead.p_value), "", kind))
        outcomes = [found.verdict for found in self.windows]
        if outcomes and PENDING not in outcomes:
            count, remark = outcomes.count(REJECTED), "" if pooled is None else f"pooled {evidence(pooled)}"
            tested = f"of {count + outcomes.count(NOT_REJECTED):,}"
            figures.append(KeyFigure("Windows rejected", f"{count:,}", tested, remark))
        sized = [found for found in self.leading if len(found.alphas)]
        if sized:
            period, unit = sized[0].period, time_unit(sized[0].period)
            mean = yearly(sum(found.mean_absolute_alpha for found in sized) / len(sized), period)
            name, largest = max((found.largest for found in sized), key=lambda pair: abs(pair[1]))
            figures.append(KeyFigure("Mean absolute alpha", f"{mean}%", unit, "" if main else "on average"))
            figures.append(KeyFigure("Largest alpha", f"{yearly(largest, period)}%", unit, name))
        if main is not None and main.grs_p_value is not None and main.lead is not None:
            bounds = f"{one_period.confidence(main)} bounds {tables.bounds(main)}"
            figures.append(KeyFigure("Information ratio", f"{main.ratio:.2f}", unit, bounds))
        return figures

    def charts(self) -> list[Chart]:
        charts = []
        if self.main is not None and len(self.main.alphas):
            charts.append(Chart("Alphas with their intervals", partial(alphas_figure, self.main)))
        if any(found.lead for found in self.windows):
            charts.append(Chart("Verdicts through time", partial(verdicts_figure, self.study, self.windows)))
        return charts

    def findings(self) -> list[Finding]:
        study, main = self.study, self.main
        if not self.has_leads:
            return []
        topics: dict[str, list[str]] = {}
        if main is None:
            topics["Why"] = windows.leads(study, self.windows)
            topics["How large"] = windows.size(self.windows)
            topics["Which portfolios"] = windows.portfolios(self.windows)
        else:
            if self.windows:
                topics["Windows"] = [
                    windows.verdicts(study, self.windows),
                    windows.firmness(study, self.windows),
                ]
            topics["How large"] = one_period.size(main)
            topics["Which portfolios"] = one_period.portfolios(main)
            topics["Long-short"] = one_period.spreads(study, main)
        topics["Close call"] = [caveats.close_call_sentence(study)]
        topics["Rule"] = [caveats.BY_TODAYS_RULE] if study.judged[0].is_added_later else []
        if not study.entries:  # the run has not ended
            return paragraphs(topics)
        groups = dict.fromkeys(TESTS[name].group for name in study.further_tests)
        lacking = dict.fromkeys(reason for group in groups for reason in caveats.reasons(study, group))
        return [*paragraphs(topics), *self.further_findings(), *paragraphs({"Not computed": [*lacking][:2]})]

    def table(self) -> Exhibit | None:
        return tables.verdicts_exhibit(self.study) if self.windows else None

    def checks(self) -> list[Exhibit]:
        return [tables.checks_exhibit(self.study)]

    def details(self) -> Iterator[Finding | Exhibit]:
        yield tables.tests_exhibit(self.study)
        yield from self.checks()
        shown = list(self.printed_exhibits())
        yield from shown
        yield from (Finding("Not computed", reason) for reason in caveats.reasons(self.study))
        for note in self.notes():
            if not any(note in exhibit.legend for exhibit in shown):
                yield Finding("Note", note)
        yield from self.method_findings()

    def methods(self) -> tuple[str, list[str]]:
        return methods_paragraph(self.study)
