"""A study as tidy tables at full precision. docs/command-line.md describes their columns."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from exactalpha.data.sample import Sample
from exactalpha.families import PARAMETERS
from exactalpha.procedures.diagnostics import DiagnosticResult
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.entries import Entry
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.result import NOT_COMPUTED, verdict
from exactalpha.procedures.sign_flip import SignFlipResult
from exactalpha.report.tables.by_subperiod import efficiency_overview, headlines
from exactalpha.report.tables.models import tidy_models
from exactalpha.report.tables.verdicts import is_close
from exactalpha.report.text import provenance
from exactalpha.statistics.catalog import DIAGNOSTICS, FIT, SIGN_FLIP, TESTS
from exactalpha.study.results import SETTINGS, Study

_RESULTS = [
    *("start", "end", "nobs", "test", "portfolio", "family", "method", "statistic", "p_value", "cutoff"),
    *("verdict", *PARAMETERS, "nportfolios", "nregressors", "grid", "replications", "seed", "note"),
    *("dropped_portfolios", "dropped_dates", "lags", "near_cutoff"),
]
_SURFACES = ["start", "end", "test", "family", *PARAMETERS, "p_value", "in_set", "level", "refined", "grid"]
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
_EQUATIONS = ["start", "end", "test", "portfolio", "statistic", "asymptotic_p_value", "standardized"]
_INTERVALS = [
    *("start", "end", "family", "method", "portfolio", "alpha", "low", "high"),
    *("usual_low", "usual_high", "confidence", "grid"),
]
_ESTIMATES = ["start", "end", "portfolio", "coefficient", "factor", "estimate"]


def _dates(period: Sample) -> dict[str, str]:
    return {"start": period.start, "end": period.end}


def results_table(study: Study) -> pd.DataFrame:
    rows = []
    normality = {result.sample: result for result in study.normality}
    flips = {result.sample: result for result in study.sign_flips}
    for period, entries in study.by_period.items():
        shared = _dates(period) | {
            "nobs": period.nobs,
            "nportfolios": period.returns.shape[1],
            "nregressors": period.factors.shape[1] + 1,
            "dropped_portfolios": "; ".join(period.dropped_portfolios),
            "dropped_dates": "; ".join(period.dropped_dates),
        }
        own = [*_closed_form_rows(entries, study), *(_simulated_row(entry, study) for entry in entries)]
        own += _normality_rows(normality[period]) if normality else []
        own += _sign_flip_rows(flips[period]) if flips else []
        rows += [shared | row for row in own]
    table = pd.DataFrame(rows, columns=_RESULTS, dtype=object)  # as objects, a long seed is not rounded
    kinds = dict.fromkeys(["statistic", "p_value", "cutoff", *PARAMETERS], "float64")
    kinds |= dict.fromkeys(["nobs", "nportfolios", "nregressors", "replications", "seed", "lags"], "Int64")
    table = table.astype(kinds).fillna(dict.fromkeys(["portfolio", "grid", "note"], ""))
    simulated = table[table["replications"].notna() & table["p_value"].notna()]
    close = [is_close(*own) for own in simulated[["p_value", "cutoff", "replications"]].to_numpy(float)]
    return table.assign(near_cutoff=pd.Series(close, simulated.index, dtype="boolean"))


def _closed_form_rows(entries: list[Entry], study: Study) -> Iterator[dict[str, Any]]:
    for name in dict.fromkeys(entry.test for entry in entries):
        first = next(entry for entry in entries if entry.test == name)
        shared = {"family": "normal", "lags": _lags(first, study)}
        for test, method, statistic, p_value in first.result.closed_forms if first.result else ():
            row = {"test": test, "method": method, "statistic": statistic, "p_value": p_value}
            yield shared | row | {"cutoff": study.level, "verdict": verdict(p_value, study.level)}
        lost = [(first.test, TESTS[first.test].closed_form), *[("grs", "exact")] * (first.test == "lr")]
        for test, method in () if first.result else lost:
            if method:
                yield shared | {"test": test, "method": method, "verdict": NOT_COMPUTED, "note": first.reason}


def _lags(entry: Entry, study: Study) -> int | None:
    return study.lags if entry.group == DIAGNOSTICS else None


def _normality_rows(result: NormalityResult) -> Iterator[dict[str, Any]]:
    exact = {"method": "mc", "replications": result.replications, "seed": result.seed}
    note = " ".join(result.notes)
    for own in result.table.itertuples():
        row = {"test": own.test, "portfolio": own.portfolio, "family": "normal"}
        if own.reason:
            yield row | exact | {"verdict": NOT_COMPUTED, "note": own.reason}
            continue
        row |= {"statistic": own.statistic, "cutoff": result.level}
        if not pd.isna(usual := own.textbook_p_value):
            yield row | {
                "method": TESTS[own.test].closed_form,
                "p_value": usual,
                "verdict": verdict(usual, result.level),
            }
        yield row | exact | {"p_value": own.p_value, "verdict": own.verdict, "note": note}


def _sign_flip_rows(result: SignFlipResult) -> Iterator[dict[str, Any]]:
    """Both rows have the one verdict that the two p-values give together."""
    row = {"test": SIGN_FLIP, "family": "symmetric", "statistic": result.statistic, "cutoff": result.level}
    row |= {"replications": result.replications, "seed": result.seed, "verdict": result.verdict}
    row["note"] = result.reason or " ".join(result.notes)
    yield row | {"method": "local", "p_value": result.local_p_value}
    yield row | {"method": "bounds", "p_value": result.bounds_p_value}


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
    """Each point once. For a fit test that is also a first stage, `in_set` is that of the first stage."""
    parts = []
    for entry in (e for own in study.by_period.values() for e in sorted(own, key=lambda e: e.group == FIT)):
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
        if entry.group != FIT:
            parts.append(surface.assign(test=result.confidence_set.test, p_value=surface["fit_p_value"]))
        parts.append(surface.assign(test=result.test))
    table = (
        (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame())
        .reindex(columns=_SURFACES)
        .astype({"in_set": "boolean"})
    )
    surface_keys = ["start", "end", "test", "family", "grid"]
    table = table.drop_duplicates([*surface_keys, *PARAMETERS], ignore_index=True)
    # Points that only the fit test's own set refined are judged at the first stage's level too.
    level = table.groupby(surface_keys)["level"].transform("first")
    table["in_set"] = table["in_set"].mask(
        table["level"].notna() & (table["level"] != level), table["p_value"] > level
    )
    return table.assign(level=level)


def confidence_sets_table(study: Study) -> pd.DataFrame:
    rows = []
    for entry in study.entries:
        found = entry.result.confidence_set if entry.result else None
        if found is None:
            continue
        rows += [
            _dates(entry.period)
            | {
                "family": entry.family.name,
                "test": found.test,
                "level": found.level,
                "parameter": name,
                "set": found.describe(name),
                "cut_off_by_grid": name in found.cut_off_by_grid,
                "confidence": round(1 - found.level, 12),
                "grid": entry.family.grid_text(),
            }
            for name in entry.family.names
        ]
    return pd.DataFrame(rows, columns=_SETS).drop_duplicates(ignore_index=True)


def estimates_table(study: Study) -> pd.DataFrame:
    results = {e.period: e.result for e in study.entries if isinstance(e.result, EfficiencyResult)}
    rows = []
    for period, result in results.items():
        for portfolio, alpha in result.alphas.items():
            terms = [("alpha", "", alpha), *(("beta", *beta) for beta in result.betas.loc[portfolio].items())]
            rows += [(period.start, period.end, portfolio, *term) for term in terms]
    return pd.DataFrame(rows, columns=_ESTIMATES)


def intervals_table(study: Study) -> pd.DataFrame:
    rows = [
        (
            period.start,
            period.end,
            family.name,
            entry.method,
            *own,
            round(1 - study.level, 12),
            family.grid_text(),
        )
        for period, row in headlines(study, "lr").items()
        for family, entry in row.items()
        if isinstance(entry.result, EfficiencyResult)
        for own in entry.result.intervals.itertuples()
    ]
    return pd.DataFrame(rows, columns=_INTERVALS)


def equations_table(study: Study) -> pd.DataFrame:
    """The per-equation statistics behind the combined diagnostics."""
    results = {(e.period, e.test): e.result for e in study.entries if isinstance(e.result, DiagnosticResult)}
    rows = [
        (period.start, period.end, test, *own)
        for (period, test), result in results.items()
        if result.equations is not None
        for own in result.equations.itertuples()
    ]
    return pd.DataFrame(rows, columns=_EQUATIONS)


def settings_table(study: Study) -> pd.DataFrame:
    """What it takes to run the study again."""

    def distinct(values: Iterator[Any]) -> list[str]:
        return list(dict.fromkeys(map(str, values)))

    settings = {
        "version": [study.version],
        "fingerprint": [study.fingerprint],
        "units": [provenance.units(study)],
        "test": list(study.tests),
        "drop": list(study.drop),
        "model": list(study.models),
        "family": provenance.grids(study),
        **{name: [str(getattr(study, name))] for name in SETTINGS},
        "portfolio": distinct(name for period in study.periods for name in period.returns.columns),
        "factor": distinct(name for period in study.periods for name in period.factors.columns),
        "gaps": distinct(period.gaps for period in study.periods if period.gaps),
        "excluded": distinct(date for period in study.periods for date in period.excluded),
        "data": distinct(note for period in study.periods for note in period.notes),
    }
    rows = [(name, value) for name, values in settings.items() for value in values]
    return pd.DataFrame(rows, columns=["setting", "value"])


TABLES: dict[str, Callable[[Study], pd.DataFrame]] = {
    "results": results_table,
    "surfaces": surfaces_table,
    "confidence_sets": confidence_sets_table,
    "estimates": estimates_table,
    "intervals": intervals_table,
    "equations": equations_table,
    "models": lambda study: tidy_models(study.models),
    "summary": efficiency_overview,
    "settings": settings_table,
}
