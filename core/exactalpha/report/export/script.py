"""A Python script that holds a study's data and settings, runs it again and compares the p-values."""

import sys
from typing import Any

import jinja2
import pandas as pd

from exactalpha.data.pooling import Pool, pooled
from exactalpha.data.sample import Sample
from exactalpha.families import Family
from exactalpha.procedures.base.registry import DEFINED_IN
from exactalpha.report.tables.tidy import results_table
from exactalpha.report.text.provenance import facts
from exactalpha.study.results import SETTINGS, Study

_KEYS = ["start", "end", "test", "portfolio", "family", "grid", "method", "p_value"]
# This is code and not HTML: all text of the user's goes through `literal`.
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("exactalpha.report.export"), trim_blocks=True, keep_trailing_newline=True
)
_TEMPLATES.filters["literal"] = repr


def script_text(study: Study) -> str:
    pools: list[dict[str, Any]] = []
    runs = []
    for title, part in (
        ("The study", study),
        *((f"Model {name}", model) for name, model in study.models.items()),
    ):
        results = results_table(part).dropna(subset="p_value")
        tested = set(zip(results["start"], results["end"], strict=True))
        periods = []
        for pool in pooled([period for period in part.periods if (period.start, period.end) in tested]):
            pools.append(_data(pool))
            periods += [f"DATA_{len(pools)}, {_arguments(period, pool)}" for period in pool.periods]
        if periods:
            optional = {"drop": list(part.drop), "methods": list(part.methods)}
            options = {"tests": part.further_tests} | {
                name: value for name, value in optional.items() if value
            }
            recorded = list(results[_KEYS].itertuples(index=False, name=None))
            runs.append(
                {
                    "title": title,
                    "periods": periods,
                    "function": "evaluate" if part.is_evaluation else "run_study",
                    "options": options,
                    "recorded": recorded,
                }
            )
    settings = {name: getattr(study, name) for name in SETTINGS}
    template = _TEMPLATES.get_template("script.py.jinja")
    return template.render(
        modules=_modules(study),
        families=list(map(_family_code, study.families)),
        facts=facts(study),
        settings=settings,
        pools=pools,
        runs=runs,
        keys=_KEYS,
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
        "dates": dates,
        "portfolios": list(pool.returns.columns),
        "factors": list(pool.factors.columns),
        "numbers": "".join(",".join(map(repr, row)) + "\n" for row in numbers),
    }


def _arguments(period: Sample, pool: Pool) -> str:
    rows, excluded = (
        pool.returns.index.get_indexer(dates).tolist() for dates in (period.dates, period.excluded)
    )
    run = range(rows[0], rows[-1] + 1)
    parts = [repr(run if rows == list(run) else rows)]
    if excluded:
        parts.append(f"excluded={excluded}")
    if not period.returns.columns.equals(pool.returns.columns):
        parts.append(f"portfolios={list(period.returns.columns)!r}")
    return ", ".join(parts)
