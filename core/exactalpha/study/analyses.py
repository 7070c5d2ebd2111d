"""The two analyses of a factor model. All that tells them apart before a report is written is here."""

from dataclasses import dataclass

from exactalpha.families import Stable, StudentT
from exactalpha.montecarlo.methods import CSMMC, MMC, RECOMMENDED
from exactalpha.montecarlo.scores import SHAPE
from exactalpha.procedures.base.options import FIRST_STAGE
from exactalpha.procedures.base.registry import EFFICIENCY, TESTS


@dataclass(frozen=True, kw_only=True)
class Analysis:
    name: str  # in settings and saved studies
    label: str  # in the app
    function: str  # the public function that runs it
    # Its defaults. No families means all of them, and no methods those of the papers.
    families: tuple[str, ...]
    tests: tuple[str, ...]
    first_stage: str
    methods: tuple[str, ...]
    gives_verdicts: bool  # one for each period, by the rule of answer/rule.py

    @property
    def own_tests(self) -> list[str]:
        """Return the tests that it runs whichever others are asked for."""
        return [name for name, test in TESTS.items() if self.gives_verdicts and test.is_recommended]

    @property
    def quick_checks(self) -> list[str]:
        """Return the diagnostics that it runs at the best-fitting distribution."""
        return [name for name, test in TESTS.items() if self.gives_verdicts and test.is_quick_check]

    @property
    def methods_text(self) -> str:
        return ",".join(self.methods or (MMC.name, CSMMC.name))


EVALUATION = Analysis(
    name="recommended",
    label="Recommended",
    function="evaluate",
    families=(StudentT.name, Stable.name),
    tests=(),
    first_stage=SHAPE.key,
    methods=(RECOMMENDED,),
    gives_verdicts=True,
)
PAPERS = Analysis(
    name="papers",
    label="The papers'",
    function="run_study",
    families=(),
    tests=(EFFICIENCY,),
    first_stage=FIRST_STAGE,
    methods=(),
    gives_verdicts=False,
)
ANALYSES = {analysis.name: analysis for analysis in (EVALUATION, PAPERS)}
