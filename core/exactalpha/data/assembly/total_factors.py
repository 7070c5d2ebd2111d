"""Which factors are total returns, and so lose the risk-free rate as the portfolios do."""

from exactalpha.data.assembly.checks.facts import joining, marking_factor
from exactalpha.data.assembly.roles import Columns, Names
from exactalpha.data.names import MARKET, is_named_excess, is_unclear_market
from exactalpha.errors import Caution, Doubt, InputError, listing

_MOST_REMEDIES = 3


def total_factors_of(
    columns: Columns, factors: list[str], stated: Names, rate: str | None, excess: bool, notes: list[str]
) -> list[str]:
    """Return the factors from which the rate is to be subtracted."""
    total = columns.default_total(factors, excess) if stated is None else columns.find(stated)
    if stray := [name for name in total if name not in factors]:
        raise InputError(
            f"{listing(stray)} is marked as a total return, but is not a factor. Choose it as one."
        )
    if stated is None:
        notes += _guessed_kinds(columns, factors, total, has_rate=rate is not None)
    if total and rate is None:
        problem = f"There is no risk-free rate to subtract from the total return {listing(total)}."
        if stated is not None:
            raise InputError(f"{problem} Add a file that has one.")
        notes.append(Caution(f"{problem} Factors should be excess returns: add a file that has the rate."))
        return []
    if total:
        notes.append(f"{rate} was subtracted from {listing(total)}, as a total return.")
    return total


def _guessed_kinds(columns: Columns, factors: list[str], total: list[str], has_rate: bool) -> list[Doubt]:
    """Doubts about the factors whose names leave open whether they are total or excess returns."""

    def doubt(problem: str, names: list[str]) -> Doubt:
        possible = [name for name in names[:_MOST_REMEDIES] if has_rate or name in total]
        return Doubt.of(problem, *(marking_factor(name, total if has_rate else []) for name in possible))

    doubts = []
    if benchmarks := [
        name for name in total if columns.is_benchmark(name) and not columns.is_surely_total(name)
    ]:
        problem = (
            f"Taken as total returns, like the portfolios in the same file: {listing(benchmarks)}. They may "
            "be excess returns."
        )
        others = [name for name in total if name not in benchmarks]
        remedy = joining(f"mark {listing(benchmarks, 3)} as excess", "total_factors", others)
        doubts += [Doubt.of(problem, remedy)] if has_rate else []
    for name in factors:
        is_open = is_unclear_market(columns.offered[name].name) and name not in benchmarks
        if is_open and not columns.is_surely_total(name) and (has_rate or name not in total):
            taken, other = ("a total", "an excess") if name in total else ("an excess", "a total")
            doubts.append(doubt(f"{name} was taken as {taken} return, but may be {other} return.", [name]))
    unknown = [name for name in factors if not columns.meant(name) and not is_named_excess(name)]
    if has_rate and unknown and not total and MARKET not in map(columns.meant, factors):
        problem = (
            f"Taken as excess or long-short returns: {listing(unknown)}. An index may be a total return."
        )
        doubts.append(doubt(problem, unknown))
    return doubts
