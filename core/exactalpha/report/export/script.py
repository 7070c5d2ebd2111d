"""A Python script that holds a study's data, runs it again, and checks and writes the results."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import jinja2
import pandas as pd

from exactalpha.data.pooling import Pool, pooled
from exactalpha.data.sample import Sample
from exactalpha.errors import Caution, printable
from exactalpha.families import Family
from exactalpha.procedures.base.registry import DEFINED_IN
from exactalpha.report.tables.tidy import results_table
from exactalpha.report.text.provenance import facts
from exactalpha.study.results import SETTINGS, Study

_KEYS = ["start", "end", "test", "portfolio", "family", "grid", "method", "p_value"]
_OPTIONS = ("tests", "drop", "methods", "quick_checks", "analysis")
_RATE = " risk-free rate "  # no column that was read has spaces around its name
# This is code and not HTML: all text of the user's goes through `literal`.
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("exactalpha.report.export"), trim_blocks=True, keep_trailing_newline=True
)
_TEMPLATES.filters["literal"] = repr


def script_text(study: Study) -> str:
    parts = [study, *study.models.values()]
    distinct = dict.fromkeys(
        _note_code(note) for part in parts for period in part.periods for note in period.notes
    )
    notes = {code: number for number, code in enumerate(distinct)}
    data: list[dict[str, Any]] = []
    plans = []
    for part in parts:
        periods = []
        for pool, period in _with_pools(part.periods):
            if not data or data[-1]["pool"] is not pool:
                data.append(_data(pool))
            periods.append(f"DATA_{len(data)}, {_arguments(period, pool, notes)}")
        results = results_table(part).dropna(subset="p_value")
        plans.append(
            {
                "periods": periods,
                "options": {name: getattr(part, name) for name in _OPTIONS},
                "recorded": list(results[_KEYS].itertuples(index=False, name=None)),
            }
        )
    template = _TEMPLATES.get_template("script.py.jinja")
    return template.render(
        modules=_modules(study),
        families=list(map(_family_code, study.families)),
        facts=[(name, printable(value)) for name, value in facts(study)],
        settings={name: getattr(study, name) for name in SETTINGS},
        notes=notes,
        pools=data,
        plans=plans,
        models=list(study.models),
        titles=["The study", *(printable(f"Model {name}") for name in study.models)],
        keys=_KEYS,
        rate=_RATE,
    )


def _note_code(note: str) -> str:
    return f"Caution({str(note)!r})" if isinstance(note, Caution) else repr(note)


def _with_pools(periods: Sequence[Sample]) -> Iterator[tuple[Pool, Sample]]:
    """Each period after data from which it can be cut. The risk-free rate travels among the factors."""
    originals = {_with_rate(period): period for period in periods}
    for pool in pooled(list(originals)):
        for period in pool.periods:
            yield pool if _is_part(period, pool) else pooled([period])[0], originals[period]


def _with_rate(period: Sample) -> Sample:
    if period.risk_free is None:
        return period
    return replace(period, factors=period.factors.assign(**{_RATE: period.risk_free.to_numpy(float)}))


def _is_part(period: Sample, pool: Pool) -> bool:
    """It is not if another period has a value where it has a gap."""
    return not period.has_gaps or all(
        table.isna().equals(whole.reindex_like(table).isna())
        for table, whole in ((period.returns, pool.returns), (period.factors, pool.factors))
    )


def _is_built_in(module: str) -> bool:
    return module.partition(".")[0] == "exactalpha"


def _modules(study: Study) -> list[str]:
    """Those to import for the study's families, and for tests that are defined outside the package."""
    of_families = [type(family).__module__ for family in study.families if not _is_exported(family)]
    of_tests = [DEFINED_IN[test] for test in (*study.tests, study.first_stage)]
    return sorted({*of_families, *(module for module in of_tests if not _is_built_in(module))})


def _is_exported(family: Family) -> bool:
    return type(family).__name__ in sys.modules["exactalpha"].__all__ and _is_built_in(
        type(family).__module__
    )


def _family_code(family: Family) -> str:
    return f"{'ea' if _is_exported(family) else type(family).__module__}.{family!r}"


def _data(pool: Pool) -> dict[str, Any]:
    index = pool.returns.index
    if isinstance(index, pd.PeriodIndex):
        dates = f"pd.PeriodIndex({' '.join(index.astype(str))!r}.split(), freq={index.freqstr!r})"
    else:
        dates = f"pd.Index({(index if index.dtype.kind == 'i' else index.astype(str)).tolist()!r})"
    numbers = pd.concat([pool.returns, pool.factors], axis=1).to_numpy(float).tolist()
    return {
        "pool": pool,
        "dates": dates,
        "portfolios": list(pool.returns.columns),
        "factors": list(pool.factors.columns),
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
        "frequency": period.frequency,
        "gaps": period.gaps,
        "dropped_portfolios": period.dropped_portfolios,
        "dropped_dates": period.dropped_dates,
    }
    parts = [repr(run if rows == list(run) else rows)]
    if not is_whole:
        parts.append(f"portfolios={list(period.returns.columns)!r}")
    return ", ".join([*parts, *(f"{name}={value!r}" for name, value in optional.items() if value)])
