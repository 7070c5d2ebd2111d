"""The recommended analysis: what to run on a factor model if nothing else is asked for."""

from collections.abc import Iterable
from typing import Any

from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.families.registry import FAMILIES
from exactalpha.montecarlo.execution.progress import Progress
from exactalpha.procedures.base.docstrings import documented
from exactalpha.procedures.base.idle import warn_of
from exactalpha.procedures.base.options import DEFAULT_LAGS, SharedOptions
from exactalpha.study.analyses import EVALUATION
from exactalpha.study.planning import idle_in, plan_study
from exactalpha.study.results import Study
from exactalpha.study.running import complete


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
    first_stage: str = EVALUATION.first_stage,
    lags: int = DEFAULT_LAGS,
    newey_west_lags: int | None = None,
    replications: int = 999,
    seed: int = 1,
    workers: int | None = None,
    cache: bool = True,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> Study:
    """Say whether the factors leave an alpha, how large it is, and how firm that verdict is.

    One test leads in each period, and checks of the residuals alone choose it. Where no dependence over time
    is found, it is the exact Monte Carlo test under the first family that fits. Otherwise it is the wild
    bootstrap of GRS, and with too many portfolios block flips. The other tests say how firm the verdict is.
    Block flips, the one-stage test under stable errors and the shape test of fit are exactalpha's own, and
    are not peer reviewed; `run_study` has the procedure of the papers.

    Args:
        {arguments: periods}
        families: The distributions of the errors to try, in this order. By default `StudentT()` and
            `Stable()`.
        tests: Further tests to run, by name or by group, such as "spanning" or "diagnostics". They never
            change the verdict.
        {arguments: drop, models}
        methods: How to deal with a family that has a grid, as `method` of `efficiency_test`. By default in
            the way that each family recommends, which the verdict uses in any case.
        {arguments: level, fit_level, first_stage, lags, newey_west_lags}
        {arguments: replications, seed, workers, cache, scheduler, progress}

    Returns:
        A `Study`, which prints its answer. `verdicts` has that as a table, `pooled_p_value` pools the
        windows, and `summary(details=True)` adds every test and check.

    Raises:
        InputError: If a name is unknown, an option is out of range, or no test can be computed at all.

    Example:
        >>> import exactalpha as ea
        >>> study = ea.evaluate(ea.load_example().between("1981-01", "1985-12"))
        >>> study.verdicts[["verdict", "family", "is_exact"]].to_numpy().tolist()
        [['rejected', 't', True]]

    References:
        {references: grs, maximized, stable, wild}
    """
    shared = SharedOptions.among(locals())
    if families is None:
        families = [FAMILIES[name]() for name in EVALUATION.families]
    plan = plan_study(periods, families, tests, models, shared, replications, seed, EVALUATION)
    warn_of(idle_in(plan))
    return complete(plan, workers=workers, cache=cache, scheduler=scheduler, progress=progress)
