"""The recommended analysis: what to run on a factor model if nothing else is asked for."""

from collections.abc import Iterable
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.docstrings import documented
from exactalpha.families import Family, Stable, StudentT
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.montecarlo.methods import RECOMMENDED
from exactalpha.montecarlo.scores import SHAPE
from exactalpha.procedures.base.options import DEFAULT_LAGS
from exactalpha.study.planning import plan_study
from exactalpha.study.results import EVALUATION, Study
from exactalpha.study.running import complete

RECOMMENDED_FAMILIES = (StudentT, Stable)


@documented
def evaluate(
    periods: Sample | Iterable[Sample],
    *,
    families: Iterable[Family] | None = None,
    tests: Iterable[str] = (),
    drop: str | Iterable[str] = (),
    models: Any = None,
    methods: str | Iterable[str] | None = None,
    level: float = 0.05,
    fit_level: float | None = None,
    first_stage: str = SHAPE.key,
    lags: int = DEFAULT_LAGS,
    newey_west_lags: int | None = None,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Study:
    """Test that the factors leave no alpha in several ways, and check what each of them assumes.

    The tests are GRS, block flips, the maximized Monte Carlo test under Student t errors and the one-stage
    test under stable errors. The checks are the shape test of both families, and quick ones of volatility
    clustering and serial correlation. Block flips, the one-stage test and the shape test are exactalpha's
    own, and are not peer reviewed; `run_study` has the procedure of the papers.

    Args:
        {arguments: periods}
        families: The laws of the errors to try. By default `StudentT()` and `Stable()`.
        tests: Further tests to run, by name or by group, such as "spanning" or "diagnostics".
        {arguments: drop, models}
        methods: How to deal with a family that has a grid, as `method` of `efficiency_test`. By default in
            the way that each family recommends.
        {arguments: level, fit_level, first_stage, lags, newey_west_lags}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `Study`. It prints as its `summary()`: the verdict, the tests behind it, the assumptions that the
        data contradict, and the portfolios with an alpha.

    Raises:
        InputError: If a name is unknown, an option is out of range, or no test can be computed at all.

    Example:
        >>> import exactalpha as ea
        >>> study = ea.evaluate(ea.load_example().between("1981-01", "1985-12"))
        >>> results = study.tables()["results"]
        >>> results.query("method == 'one_stage'")["verdict"].tolist()
        ['rejected']

    References:
        {references: grs, stable}
    """
    plan = plan_study(
        periods,
        [kind() for kind in RECOMMENDED_FAMILIES] if families is None else families,
        tests,
        drop=drop,
        models=models,
        methods=methods or RECOMMENDED,
        level=level,
        fit_level=fit_level,
        first_stage=first_stage,
        lags=lags,
        newey_west_lags=newey_west_lags,
        replications=replications,
        seed=seed,
        analysis=EVALUATION,
    )
    return complete(plan, workers=workers, cache=cache, scheduler=scheduler, progress=progress)
