"""A Python script that holds a study's data, runs it again, and checks and writes the results."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import jinja2
import pandas as pd

from exactalpha._version import is_built_in
from exactalpha.data.pooling import Pool, pooled
from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, InputError, printable
from exactalpha.families import Family
from exactalpha.procedures.base.registry import DEFINED_IN
from exactalpha.procedures.base.wording import period_text
from exactalpha.report.text.provenance import facts
from exactalpha.screening.estimates import series_of
from exactalpha.screening.result import AlphaScreen
from exactalpha.sorting.result import Sort
from exactalpha.study.results import Study
from exactalpha.study.tables.tidy import results_table

_KEYS = ["start", "end", "test", "portfolio", "family", "grid", "method", "p_value"]
_RATE = " risk-free rate "  # no column that was read has spaces around its name
# This is code and not HTML: all text of the user's goes through `literal`.
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("exactalpha.report.export"), trim_blocks=True, keep_trailing_newline=True
)
_TEMPLATES.filters["literal"] = repr


def script_text(study: Study) -> str:
    """Return a study's script. It calls only what is public, so that it works in later versions."""
    distinct = dict.fromkeys(_note_code(note) for period in study.periods for note in period.notes)
    notes = {code: number for number, code in enumerate(distinct)}
    data: list[dict[str, Any]] = []
    periods = []
    for pool, period in _with_pools(study.periods):
        if not data or data[-1]["pool"] is not pool:
            data.append(_data(pool.returns, pool.factors) | {"pool": pool})
        periods.append(f"DATA_{len(data)}, {_arguments(period, pool, notes)}")
    models = {}
    for name, model in study.models.items():
        if _has_own_factors(model, study):
            factors = pd.concat([period.factors for period in model.periods])
            factors = factors[~factors.index.duplicated()].sort_index()
            data.append(_data(factors[[]], factors))
            models[name] = (
                f"period(DATA_{len(data)}, range({len(factors)}), frequency={model.periods[0].frequency!r})"
            )
        else:
            models[name] = repr(list(model.periods[0].factors.columns))
    results = [results_table(part).dropna(subset="p_value") for part in (study, *study.models.values())]
    return _script(
        "script",
        modules=_modules(study),
        function=study.definition.function,
        families=list(map(_family_code, study.families)),
        facts=facts(study),
        settings=study.arguments,
        tests=study.further_tests,
        notes=notes,
        pools=data,
        periods=periods,
        models=models,
        titles=["The study", *(printable(f"Model {name}") for name in study.models)],
        recorded=[list(table[_KEYS].itertuples(index=False, name=None)) for table in results],
        keys=_KEYS,
    )


def screen_script(screen: AlphaScreen, provenance: list[tuple[str, str]]) -> str:
    sample, history = screen.sample, screen.factor_history
    p_values = {"screen": screen.table["p_value"], "luck": screen.luck["p_value"]}
    return _script(
        "screen",
        facts=provenance,
        settings=vars(screen.settings) | {"break_date": screen.settings.break_date or None},
        notes=list(map(_note_code, sample.notes)),
        frequency=sample.frequency,
        data=_data(series_of(sample), _factors_and_rate(sample)),
        history=None if history is None else _data(history[[]], history),
        excluded=_dates_code(sample.excluded),
        recorded={name: values.tolist() for name, values in p_values.items()},
    )


def sort_script(sort: Sort, provenance: list[tuple[str, str]]) -> str:
    """Return a sort's script. It holds the factors and the portfolios, and is given the stock file."""
    options, recipe = dict(sort.panel_options), asdict(sort.recipe)
    files = [] if options.pop("is_example", False) else ["STOCKS"]
    if options.pop("signal_file", ""):
        files.append("SIGNALS")
    if len(sort.recipe.by) == 1:
        [recipe["portfolios"]] = recipe["portfolios"]
    first = next(iter(sort.models.values()), None)
    rate = None if first is None or first.risk_free is None else first.risk_free.to_frame("RF")
    return _script(
        "sort",
        facts=provenance,
        files=files,
        options=options,
        recipe=recipe | {"seed": sort.seed, "forks": sort.forks is not None},
        returns=_data(sort.returns, sort.returns[[]]),
        factors=first and _data(first.factors[[]], first.factors if rate is None else rate),
        models={name: _data(model.factors[[]], model.factors) for name, model in sort.models.items()},
        recorded={
            "alphas": sort.alphas["alpha"].tolist(),
            "p_values": sort.verdicts["p_value"].fillna(-1).tolist(),
        },
    )


def _script(template: str, facts: list[tuple[str, str]], **values: Any) -> str:
    shown = [(name, printable(value)) for name, value in facts]
    return _TEMPLATES.get_template(f"{template}.py.jinja").render(facts=shown, rate=_RATE, **values)


def _has_own_factors(model: Study, study: Study) -> bool:
    """Say whether the script must hold a model's factors, because the study's subperiods lack them."""
    tables = {period_text(period): period.factors for period in study.periods}
    return not all(
        period.factors.equals(tables[period_text(period)].reindex_like(period.factors))
        for period in model.periods
    )


def _note_code(note: str) -> str:
    return f"Caution({str(note)!r})" if isinstance(note, Caution) else repr(note)


def _with_pools(periods: Sequence[Sample]) -> Iterator[tuple[Pool, Sample]]:
    """Yield each period with data from which it can be cut. All other series travel among the factors."""
    originals = {_with_rate(period): period for period in periods}
    for pool in pooled(list(originals)):
        for period in pool.periods:
            yield pool if _is_part(period, pool) else pooled([period])[0], originals[period]


def _with_rate(period: Sample) -> Sample:
    period = period.with_all_factors()
    return replace(period, factors=pd.concat([_factors_and_rate(period), _spreads(period)], axis=1))


def _factors_and_rate(sample: Sample) -> pd.DataFrame:
    if sample.risk_free is None:
        return sample.factors
    return sample.factors.assign(**{_RATE: sample.risk_free.to_numpy(float)})


def _spreads(period: Sample) -> pd.DataFrame:
    """Return the spreads under names that no factor has."""
    return period.returns[[]] if period.spreads is None else period.spreads.add_prefix(" ")


def _is_part(period: Sample, pool: Pool) -> bool:
    """Say whether a period can be cut from a pool. It cannot if the pool fills one of its missing values."""
    return not period.has_gaps or all(
        table.isna().equals(whole.reindex_like(table).isna())
        for table, whole in ((period.returns, pool.returns), (period.factors, pool.factors))
    )


def _modules(study: Study) -> list[str]:
    """Return the modules to import for the study's families, and for tests from outside the package."""
    of_families = [type(family).__module__ for family in study.families if not _is_exported(family)]
    of_tests = [DEFINED_IN[test] for test in (*study.tests, study.first_stage)]
    if "__main__" in (*of_families, *of_tests):
        raise InputError(
            "The script could not import a family or test that is defined in a notebook or in the running "
            "program. Move it to a module, and import it from there."
        )
    return sorted({*of_families, *(module for module in of_tests if not is_built_in(module))})


def _is_exported(family: Family) -> bool:
    return getattr(sys.modules["exactalpha"], type(family).__name__, None) is type(family)


def _family_code(family: Family) -> str:
    return f"{'ea' if _is_exported(family) else type(family).__module__}.{family!r}"


def _dates_code(index: pd.Index) -> str:
    if isinstance(index, pd.PeriodIndex):
        return f"pd.PeriodIndex({' '.join(index.astype(str))!r}.split(), freq={index.freqstr!r})"
    return f"pd.Index({(index if index.dtype.kind == 'i' else index.astype(str)).tolist()!r})"


def _data(returns: pd.DataFrame, factors: pd.DataFrame) -> dict[str, Any]:
    numbers = pd.concat([returns, factors], axis=1).to_numpy(float).tolist()
    return {
        "dates": _dates_code(returns.index),
        "portfolios": list(returns.columns),
        "factors": list(factors.columns),
        "numbers": "".join(",".join(map(repr, row)) + "\n" for row in numbers),
    }


def _arguments(period: Sample, pool: Pool, notes: dict[str, int]) -> str:
    rows, excluded = (
        pool.returns.index.get_indexer(dates).tolist() for dates in (period.returns.index, period.excluded)
    )
    run = range(rows[0], rows[-1] + 1) if rows else range(0)
    is_whole = period.returns.columns.equals(pool.returns.columns)
    optional = {
        "excluded": excluded,
        "notes": [notes[_note_code(note)] for note in period.notes],
        "non_traded": [] if period.non_traded is None else list(period.non_traded.columns),
        "spreads": list(_spreads(period).columns),
        "total_factors": period.total_factors,
        "frequency": period.frequency,
        "gaps": period.gaps,
        "dropped_portfolios": period.dropped_portfolios,
        "dropped_dates": period.dropped_dates,
    }
    parts = [repr(run if rows == list(run) else rows)]
    if not is_whole:
        parts.append(f"portfolios={list(period.returns.columns)!r}")
    return ", ".join([*parts, *(f"{name}={value!r}" for name, value in optional.items() if value)])
