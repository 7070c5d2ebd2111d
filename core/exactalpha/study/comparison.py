"""Which factor model? The efficiency test of each, on the same portfolios and the same dates."""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.simulate import Progress
from exactalpha.procedures.result import Summarized
from exactalpha.statistics.catalog import FIRST_STAGE
from exactalpha.study.results import Study, run_study

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

NOT_A_RANKING = (
    "Each model is tested by itself. This is not a test of the difference between models: a larger p-value "
    "may only mean noisier residuals, and one rejection beside one non-rejection does not show that they "
    "differ."
)


@dataclass(frozen=True, eq=False, repr=False)
class ModelComparison(Summarized):
    """The outcome of `compare_models`. `studies` has each model's own `Study`, by name."""

    studies: Mapping[str, Study]

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        """A row for each subperiod, model and family, with GRS, the p-value and the size of the alphas."""
        from exactalpha.report.tables.models import tidy_models

        return tidy_models(self.studies)

    @property
    def notes(self) -> tuple[str, ...]:
        from exactalpha.report.tables.models import model_notes

        return (NOT_A_RANKING, *model_notes(self.studies))

    def plot(self, subperiod: int = 0) -> "Figure":
        """The p-values, mean absolute alphas and Sharpe-ratio gains in one subperiod, counted from 0."""
        from exactalpha.report.tables.models import models_figure

        return models_figure(self.studies, subperiod)


def compare_models(
    periods: Sample | Iterable[Sample],
    models: Any,
    *,
    families: Iterable[Family] | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> ModelComparison:
    """Test each of several factor models on the same portfolios, at the dates that all of them cover.

    Args:
        models: A list of models, or a dict of them by name. A model is a preset such as "FF3" or a list of
            names, both taken from the factors of `periods`, or else another `Sample` whose factors it has.
        families: By default the normal alone.

    The other options are those of `efficiency_test`.
    """
    options = {name: value for name, value in locals().items() if name not in ("periods", "models")}
    options["families"] = [Normal()] if families is None else families
    return ModelComparison(run_study(periods, tests=(), models=models or [], **options).models)
