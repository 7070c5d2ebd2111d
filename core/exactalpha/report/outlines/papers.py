"""The outline of the papers' analysis: the verdict under each error family, beside that of GRS."""

from collections.abc import Iterator
from functools import partial

from exactalpha.errors import listing
from exactalpha.procedures.base.registry import TESTS, main_test, wide_test
from exactalpha.procedures.base.separate import SeparateTest
from exactalpha.procedures.base.wording import capitalized, period_text
from exactalpha.report.figures.findings import findings_figure
from exactalpha.report.outlines.outline import Chart, Finding, paragraphs
from exactalpha.report.outlines.study import StudyOutline
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.printed import joint_results
from exactalpha.report.text import dependence, families
from exactalpha.report.text.caveats import OVERLAP, close_call_sentence
from exactalpha.report.text.conclusions import by_family
from exactalpha.report.text.numbers import sizes_text
from exactalpha.report.writeups.joint import featured, joint_writeup
from exactalpha.report.writeups.separate import writeup_of


class PapersOutline(StudyOutline):
    is_brief = False

    def headline(self) -> list[Finding]:
        return self._answer()[:1]

    def findings(self) -> list[Finding]:
        return self._answer()[1:]

    def _answer(self) -> list[Finding]:
        study = self.study
        if not (study.entries or study.separate or any(model.entries for model in study.models.values())):
            return []  # nothing has run yet
        model = {
            "The model": [*families.on_the_model(study), *families.untested(study)],
            "The errors": families.on_the_errors(study),
            "Against GRS": families.against_grs(study),
        }
        caveats = {
            "Close calls": [close_call_sentence(study)],
            "Dependence": [*families.on_dependence(study), OVERLAP if study.overlaps else ""],
        }
        return [*paragraphs(model), *self.further_findings(), *paragraphs(caveats)]

    def charts(self) -> list[Chart]:
        study = self.study
        if study.any_result(main_test()) or any(study.distribution_free.values()):
            return [Chart("P-values of zero alphas", partial(findings_figure, study))]
        tested = [test.name for test in featured(study) if study.any_result(test.name)]
        return [Chart("P-values", partial(findings_figure, study, name)) for name in tested[:1]]

    def details(self) -> Iterator[Finding | Exhibit]:
        study = self.study
        for position, (period, entries) in enumerate(study.by_period.items()):
            lines = [f"Not computed. {entry.reason}" for entry in entries if entry.reason]
            lines += [
                writeup_of(test).sentence(results[position])
                for test, results in study.by_separate_test.items()
            ]
            title = f"{period_text(period)}: {sizes_text(period)}"
            yield Exhibit(title, joint_results(study, period), "\n".join(dict.fromkeys(lines)))
        yield from self.printed_exhibits()
        lines = ["", *(by_family(study, main_test()) if main_test() in study.tests else ())]
        lines += dependence.rejection_lines(study)
        if dependence.has_arch(study) and not study.distribution_free:
            lines.append(
                f"{capitalized(wide_test().title)} allows volatility clustering: add it to the tests."
            )
        lines += [f"Note: {note}" for note in self.notes()]
        factors = listing(study.periods[0].factors.columns, 30) or "none"
        yield Finding("", "\n".join([*lines, f"Factors: {factors}. Level {study.level:g}."]))

    def methods(self) -> tuple[str, list[str]]:
        study = self.study
        over = "the values that a test of the residuals' skewness and kurtosis does not reject"
        if study.methods:
            over = "a grid of their values"
        paragraph = (
            "We regress excess returns on a constant and the factors. Under the null hypothesis the "
            "distribution of each statistic depends on the factors and the error family alone, so we "
            f"simulate it, and the p-value is the observed statistic's rank among {study.replications:,} "
            "simulated ones. That is exact at any sample size if the errors are independent over time and "
            "follow the family. Where the family has unknown parameters, we report the largest p-value "
            f"over {over}, which is exact for parameters on the grid. We used exactalpha {study.version} "
            f"with seed {study.seed}."
        )
        cited = [main_test(), study.first_stage, *study.tests]
        return paragraph, list(dict.fromkeys(filter(None, map(_citation, cited))))


def _citation(name: str) -> str:
    test = TESTS[name]
    return (writeup_of(test) if isinstance(test, SeparateTest) else joint_writeup(name)).citation
