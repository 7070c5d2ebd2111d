"""Which factor model? The efficiency test of each on the same data, and tests between them."""

from collections.abc import Iterable, Sized
from dataclasses import replace
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.families import Family, Normal
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.options import FIRST_STAGE, SharedOptions
from exactalpha.study.planning import plan_study
from exactalpha.study.results import ModelComparison
from exactalpha.study.running import complete


@documented
def compare_models(
    periods: Sample | Iterable[Sample],
    models: Any,
    *,
    families: Iterable[Family] | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = FIRST_STAGE,
    newey_west_lags: int | None = None,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> ModelComparison:
    """Test several factor models on the same portfolios and against each other, at the dates that all cover.

    Of two models the better has the higher squared Sharpe ratio. That is tested exactly if one has all the
    factors of the other, and asymptotically otherwise. The sample's ratio rises with the number of factors
    by chance, so read the `adjusted_` columns, which allow for that.

    Args:
        {arguments: periods}
        models: A list of models, or a dict of them by name. A model is a preset such as "FF3" or a list of
            names, both taken from the factors of `periods`, or else another `Sample` whose factors it has.
        families: The distributions of the errors to try. By default the normal alone. With an empty list
            nothing is simulated, and the tests are those that have a closed form.
        {arguments: level, fit_level, first_stage, newey_west_lags}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `ModelComparison`. Its `table` has a row for each subperiod, model and family, its `pairs` the tests
        between the models, and its `factor_spanning` each factor's alpha on the others.

    Raises:
        InputError: If a factor is unknown, the models share no dates, an option is out of range, or no model
            can be tested.

    Example:
        >>> import exactalpha as ea
        >>> sample = ea.load_example(factors="FF3")
        >>> pairs = ea.compare_models(sample, ["CAPM", "FF3"], families=[]).pairs
        >>> pairs[["nested", "better"]].to_numpy().tolist()
        [[True, 'FF3']]

    References:
        {references: stable, grs, comparison}
    """
    is_unsimulated = isinstance(families, Sized) and not len(families)
    if families is None or is_unsimulated:
        families = [Normal()]
    plan = plan_study(periods, families, (), models or [], SharedOptions.among(locals()), replications, seed)
    if is_unsimulated:
        return ModelComparison(
            {name: replace(model, families=(), tests=()) for name, model in plan.models.items()}
        )
    study = complete(plan, workers=workers, cache=cache, scheduler=scheduler, progress=progress)
    return ModelComparison(study.models, study.nested)
