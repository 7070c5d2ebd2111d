"""Which factor model? The efficiency test of each, on the same portfolios and the same dates."""

from collections.abc import Iterable
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.docstrings import documented
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.procedures.base.options import FIRST_STAGE
from exactalpha.study.results import ModelComparison
from exactalpha.study.running import run_study


@documented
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

    Each model is tested by itself: this is no test of the difference between two models.

    Args:
        {arguments: periods}
        models: A list of models, or a dict of them by name. A model is a preset such as "FF3" or a list of
            names, both taken from the factors of `periods`, or else another `Sample` whose factors it has.
        families: The laws of the errors to try. By default the normal alone.
        {arguments: level, fit_level, first_stage}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `ModelComparison`, whose `table` has a row for each subperiod, model and family.

    Raises:
        InputError: If a factor is unknown, the models share no dates, an option is out of range, or no model
            can be tested.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example(factors="FF3").between("1976-01", "1980-12")
        >>> ea.compare_models(sample, ["CAPM", "FF3"]).table["model"].tolist()
        ['CAPM', 'FF3']

    References:
        {references: stable, grs}
    """
    options = {name: value for name, value in locals().items() if name not in ("periods", "models")}
    options["families"] = [Normal()] if families is None else families
    return ModelComparison(run_study(periods, tests=(), models=models or [], **options).models)
