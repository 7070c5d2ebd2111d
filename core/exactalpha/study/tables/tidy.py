"""A study as tidy tables at full precision. docs/command-line.md describes their columns."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.alphas import COSINE
from exactalpha.procedures.base.definition import TidyTable
from exactalpha.procedures.base.registry import FIT, TESTS, main_test
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, is_close, verdict
from exactalpha.procedures.joint.confidence import ConfidenceSet
from exactalpha.procedures.joint.definition import joint_test
from exactalpha.procedures.joint.entries import Entry
from exactalpha.study.analyses import Analysis
from exactalpha.study.results import Study
from exactalpha.study.tables import stamp
from exactalpha.study.tables.alphas import stacked_rows, tidy_alphas
from exactalpha.study.tables.models import SUMMARY, tidy_models
from exactalpha.study.tables.pairs import ADJUSTED, tidy_factor_spanning, tidy_pairs

# The parameters of any other family come last, and only in a study that has it, so that no column moves.
_PARAMETERS = ("kappa", "pi", "omega", "alpha_s", "beta_s")
_RESULTS = [
    *("start", "end", "nobs", "test", "portfolio", "family", "method", "statistic", "p_value", "cutoff"),
    *("verdict", *_PARAMETERS, "nportfolios", "nregressors", "grid", "replications", "seed", "note"),
    *("dropped_portfolios", "dropped_dates", "lags", "near_cutoff"),
]
_SURFACES = ["start", "end", "test", "family", *_PARAMETERS, "p_value", "in_set", "level", "refined", "grid"]
_OF_THE_SCREEN = ["method", "screened"]  # likewise last, in a study that has the shape test
_LABEL = "family_label"  # likewise, where two families have one name, as the symmetric and the full stable
_SETS = [
    "start",
    "end",
    "family",
    "test",
    "level",
    "parameter",
    "set",
    "cut_off_by_grid",
    "confidence",
    "grid",
]


def _dates(period: Sample) -> dict[str, str]:
    return {"start": period.start, "end": period.end}


def _late_columns(study: Study, table: str) -> list[str]:
    """Return the columns that only some studies have, or that the first release lacked. They come last."""
    own = {"surfaces": _OF_THE_SCREEN, "models": SUMMARY, "alphas": COSINE, "pairs": ADJUSTED}.get(table, [])
    return [*own, *other_parameters(study), _LABEL]


def other_parameters(study: Study) -> list[str]:
    names = dict.fromkeys(name for family in study.families for name in family.names)
    return [name for name in names if name not in _PARAMETERS]


def results_table(study: Study) -> pd.DataFrame:
    rows = []
    for position, (period, entries) in enumerate(study.by_period.items()):
        shared = _dates(period) | {
            "nobs": period.nobs,
            "nportfolios": period.returns.shape[1],
            "nregressors": period.factors.shape[1] + 1,
            "dropped_portfolios": "; ".join(period.dropped_portfolios),
            "dropped_dates": "; ".join(period.dropped_dates),
        }
        period_rows = [
            *_closed_form_rows(entries, study),
            *(_simulated_row(entry, study) for entry in entries),
        ]
        for test, results in study.by_separate_test.items():
            period_rows += test.rows(results[position])
        rows += [shared | row for row in period_rows]
    others = other_parameters(study)
    # As objects, a long seed is not rounded.
    table = pd.DataFrame(rows, columns=_RESULTS + others, dtype=object)
    kinds = dict.fromkeys(["statistic", "p_value", "cutoff", *_PARAMETERS, *others], "float64")
    kinds |= dict.fromkeys(["nobs", "nportfolios", "nregressors", "replications", "seed", "lags"], "Int64")
    table = table.astype(kinds).fillna(dict.fromkeys(["portfolio", "grid", "note"], ""))
    simulated = table[table["replications"].notna() & table["p_value"].notna()]
    close = [is_close(*row) for row in simulated[["p_value", "cutoff", "replications"]].to_numpy(float)]
    return table.assign(near_cutoff=pd.Series(close, simulated.index, dtype="boolean"))


def _closed_form_rows(entries: list[Entry], study: Study) -> Iterator[dict[str, Any]]:
    for name in dict.fromkeys(entry.test for entry in entries):
        first = next(entry for entry in entries if entry.test == name)
        shared = {"family": "normal", "lags": _lags(first, study)}
        for test, method, statistic, p_value in first.closed_forms:
            row = {"test": test, "method": method, "statistic": statistic, "p_value": p_value}
            yield shared | row | {"cutoff": study.level, "verdict": verdict(p_value, study.level)}
        if first.result is None:
            for test, method in joint_test(name).closed_form_names():
                yield shared | {"test": test, "method": method, "verdict": NOT_COMPUTED, "note": first.reason}


def _lags(entry: Entry, study: Study) -> int | None:
    test = joint_test(entry.test)
    if test.uses_newey_west:
        return study.options.robust_lags(entry.period.nobs)
    return study.lags if test.uses_lags else None


def _simulated_row(entry: Entry, study: Study) -> dict[str, Any]:
    row: dict[str, Any] = {
        "test": entry.test,
        "lags": _lags(entry, study),
        "family": entry.family.name,
        "method": entry.method,
        "grid": entry.family.grid_text(),
        "replications": study.replications,
        "seed": study.seed,
    }
    result = entry.result
    if result is None:
        return row | {"verdict": NOT_COMPUTED, "note": entry.reason}
    row |= {"statistic": result.statistic, "p_value": result.p_value, "cutoff": result.cutoff}
    return row | (result.sup_at or {}) | {"verdict": result.verdict, "note": " ".join(result.notes)}


def surfaces_table(study: Study) -> pd.DataFrame:
    """List each point once. For a fit test that is also a first stage, `in_set` is the first stage's."""
    parts, others = [], other_parameters(study)
    fit_last = (sorted(entries, key=lambda entry: entry.group == FIT) for entries in study.by_period.values())
    for entry in itertools.chain(*fit_last):
        result = entry.result
        if result is None:
            continue
        surface = result.surface.assign(
            **_dates(entry.period), family=entry.family.name, grid=entry.family.grid_text()
        )
        if result.confidence_set is None:
            parts.append(surface.drop(columns="in_set").assign(test=result.test))
            continue
        surface["level"] = result.confidence_set.level
        if "fit_p_value" in surface:
            parts.append(surface.assign(test=result.confidence_set.test, p_value=surface["fit_p_value"]))
        is_plain = METHODS[entry.method].fit_test is None  # else its surface is not that of the other methods
        parts.append(
            surface.assign(test=result.test, method="" if is_plain else entry.method).dropna(subset="p_value")
        )
    has_screen = any("screened" in part for part in parts)
    columns = _SURFACES + (_OF_THE_SCREEN if has_screen else []) + others
    table = stacked_rows(parts).reindex(columns=columns).astype({"in_set": "boolean"})
    surface_keys = ["start", "end", "test", "family", "grid"]
    if has_screen:
        table = table.fillna({"method": ""}).astype({"screened": "boolean"})
        surface_keys.append("method")
    table = table.drop_duplicates([*surface_keys, *_PARAMETERS, *others], ignore_index=True)
    # Points that only the fit test's own set refined are judged at the first stage's level too.
    level = table.groupby(surface_keys)["level"].transform("first")
    has_other_level = table["level"].notna() & (table["level"] != level)
    table["in_set"] = table["in_set"].mask(has_other_level, table["p_value"] > level)
    return table.assign(level=level)


def confidence_sets_table(study: Study) -> pd.DataFrame:
    return tidy_sets((entry, entry.confidence_set) for entry in study.entries)


def tidy_sets(sets: Iterable[tuple[Entry, ConfidenceSet | None]]) -> pd.DataFrame:
    rows = []
    for entry, fitting in sets:
        if fitting is None:
            continue
        rows += [
            _dates(entry.period)
            | {
                "family": entry.family.name,
                "test": fitting.test,
                "level": fitting.level,
                "parameter": name,
                "set": fitting.describe(name),
                "cut_off_by_grid": name in fitting.cut_off_by_grid,
                "confidence": round(1 - fitting.level, 12),
                "grid": entry.family.grid_text(),
            }
            for name in entry.family.names
        ]
    return pd.DataFrame(rows, columns=_SETS).drop_duplicates(ignore_index=True)


def settings_table(study: Study) -> pd.DataFrame:
    """Return what it takes to run the study again."""

    def distinct(values: Iterator[Any]) -> list[str]:
        return list(dict.fromkeys(map(str, values)))

    settings = {
        "version": [study.version],
        "fingerprint": [study.fingerprint],
        "units": [stamp.units(study)],
        "test": list(study.tests),
        "drop": list(study.drop),
        "model": list(study.models),
        "family": stamp.grids(study),
        **{
            name: [str(value)]
            for name, value in study.arguments.items()
            if isinstance(value, int | float | str)
        },
        "analysis": [study.analysis] if study.judged else [],
        "method": list(study.methods),
        "portfolio": distinct(name for period in study.periods for name in period.returns.columns),
        "factor": distinct(name for period in study.periods for name in period.factors.columns),
        "non_traded": distinct(
            name for period in study.periods if period.non_traded is not None for name in period.non_traded
        ),
        "gaps": distinct(period.gaps for period in study.periods if period.gaps),
        "excluded": distinct(date for period in study.periods for date in period.excluded),
        "data": distinct(note for period in study.periods for note in period.notes),
    }
    rows = [(name, value) for name, values in settings.items() for value in values]
    return pd.DataFrame(rows, columns=["setting", "value"])


def summary_table(study: Study) -> pd.DataFrame:
    """Return the main test across subperiods, in numbers."""
    rows = []
    for period, entries in study.headlines().items():
        row: dict[str, Any] = _dates(period) | {"nobs": period.nobs}
        for form in next(iter(entries.values())).closed_forms:
            row |= {form.test: form.statistic, f"{form.test}_p_value": form.p_value}
        for family, entry in entries.items():
            label, fitting = study.labels[family], entry.confidence_set
            for name in ("method", "p_value", "cutoff", "verdict"):
                row[f"{label}: {name}"] = getattr(entry, name)
            if family.varying:
                row[f"{label}: set"] = NOT_COMPUTED if fitting is None else str(fitting)
        rows.append(row)
    fixed = ["start", "end", "nobs"]
    for test, _ in joint_test(main_test()).closed_form_names():
        fixed += [test, f"{test}_p_value"]
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*fixed, *(name for row in rows for name in row)])))


def _defined_table(table: TidyTable, study: Study) -> pd.DataFrame:
    """Return a tidy table that a test's definition describes."""
    by_test = [study.reported(name) for name in study.tests if table in TESTS[name].tidy_tables]
    rows = []
    for period in study.periods:
        for reported in by_test:
            results = reported[period] if table.by_family else reported[period][:1]
            for result in results:
                rows += [(period.start, period.end, *row) for row in table.rows(result)]
    return pd.DataFrame(rows, columns=["start", "end", *table.columns])


def tidy_table(study: Study, name: str) -> pd.DataFrame:
    table = _makers()[name](study)
    has_namesakes = len({family.name for family in study.families}) < len(study.families)
    if has_namesakes and {"family", "grid"} <= set(table):
        labels = {(family.name, family.grid_text()): study.labels[family] for family in study.families}
        table[_LABEL] = [labels.get(key, key[0]) for key in zip(table["family"], table["grid"], strict=True)]
    return table


def table_names(analysis: Analysis, has_experiment: bool = False) -> list[str]:
    is_present = {"verdicts": analysis.gives_verdicts, "size_and_power": has_experiment}
    return [name for name in _makers() if is_present.get(name, True)]


def tables_of(study: Study) -> list[str]:
    return table_names(study.definition, study.experiment is not None)


def _makers() -> dict[str, Callable[[Study], pd.DataFrame]]:
    defined = [table for test in TESTS.values() for table in test.tidy_tables]
    return {
        "verdicts": lambda study: study.verdicts,
        "results": results_table,
        "surfaces": surfaces_table,
        "confidence_sets": confidence_sets_table,
        **{table.name: functools.partial(_defined_table, table) for table in defined},
        "models": lambda study: tidy_models(study.models),
        "alphas": tidy_alphas,
        "pairs": lambda study: tidy_pairs(study.comparison),
        "factor_spanning": lambda study: tidy_factor_spanning(study.comparison),
        "size_and_power": _experiment_table,
        "summary": summary_table,
        "settings": settings_table,
    }


def _experiment_table(study: Study) -> pd.DataFrame:
    """Return the rates with the experiment's own settings, which may differ from the study's."""
    result = study.experiment
    assert result is not None
    nobs, nseries = result.design.shape
    settings = {name: getattr(result, name) for name in ("level", "replications", "seed")}
    return result.table.assign(nobs=nobs, portfolios=nseries, grid=result.family.grid_text(), **settings)


def stamped_table(study: Study, name: str) -> pd.DataFrame:
    """Return one of the tidy tables, which says where it came from even when it travels alone."""
    table = tidy_table(study, name)
    if name == "settings":
        return table
    table, last = stamp.stamped(table, study), _late_columns(study, name)
    return table[sorted(table.columns, key=lambda column: column in last)]
