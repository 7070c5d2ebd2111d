"""A study as tidy tables at full precision. docs/command-line.md describes their columns."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from exactalpha._version import __version__
from exactalpha.data.sample import Sample
from exactalpha.families import PARAMETERS
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.inversion import FIT_TEST
from exactalpha.procedures.result import verdict
from exactalpha.report.overview import efficiency_overview
from exactalpha.report.wording import NOT_COMPUTED
from exactalpha.study import Entry, Study

_TEST_NAMES = {"efficiency": EfficiencyResult.test, "fit": FitResult.test}
_RESULTS = [
    *("start", "end", "nobs", "test", "portfolio", "family", "method", "statistic", "p_value", "cutoff"),
    *("verdict", *PARAMETERS, "nportfolios", "nregressors", "grid", "replications", "seed", "note"),
    *("dropped_portfolios", "dropped_dates"),
]
_SURFACES = ["start", "end", "test", "family", *PARAMETERS, "p_value", "in_set", "level", "refined"]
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
_ESTIMATES = ["start", "end", "portfolio", "coefficient", "factor", "estimate"]


def _dates(period: Sample) -> dict[str, str]:
    return {"start": period.start, "end": period.end}


def results_table(study: Study) -> pd.DataFrame:
    rows = []
    for period in study.periods:
        entries = [entry for entry in study.entries if entry.period is period]
        shared = _dates(period) | {
            "nobs": period.nobs,
            "nportfolios": period.returns.shape[1],
            "nregressors": period.factors.shape[1] + 1,
            "dropped_portfolios": "; ".join(period.dropped_portfolios),
            "dropped_dates": "; ".join(period.dropped_dates),
        }
        own = [*_closed_form_rows(entries, study.level), *(_simulated_row(entry, study) for entry in entries)]
        rows += [shared | row for row in own]
    table = pd.DataFrame(rows, columns=_RESULTS, dtype=object)  # as objects, a long seed is not rounded
    kinds = dict.fromkeys(["statistic", "p_value", "cutoff", *PARAMETERS], "float64")
    kinds |= dict.fromkeys(["nobs", "nportfolios", "nregressors", "replications", "seed"], "Int64")
    return table.astype(kinds).fillna(dict.fromkeys(["portfolio", "grid", "note"], ""))


def _closed_form_rows(entries: list[Entry], level: float) -> Iterator[dict[str, Any]]:
    first = next((entry for entry in entries if entry.test == "efficiency"), None)
    if first is None:
        return
    result = first.result
    for test, method in (("lr", "asymptotic"), ("grs", "exact")):
        row = {"test": test, "family": "normal", "method": method}
        if not isinstance(result, EfficiencyResult):
            yield row | {"verdict": NOT_COMPUTED, "note": first.reason}
            continue
        statistic = result.statistic if test == "lr" else result.grs
        p_value = result.asymptotic_p_value if test == "lr" else result.grs_p_value
        yield row | {
            "statistic": statistic,
            "p_value": p_value,
            "cutoff": level,
            "verdict": verdict(p_value, level),
        }


def _simulated_row(entry: Entry, study: Study) -> dict[str, Any]:
    row: dict[str, Any] = {
        "test": _TEST_NAMES[entry.test],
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
    """Each point once. Where both tests ran, `in_set` is that of the efficiency test's first stage."""
    parts = []
    for entry in study.entries:
        result = entry.result
        if result is None:
            continue
        surface = result.surface.assign(**_dates(entry.period), family=entry.family.name)
        if result.confidence_set is None:
            parts.append(surface.drop(columns="in_set").assign(test=result.test))
            continue
        surface["level"] = result.confidence_set.level
        if isinstance(result, EfficiencyResult):
            parts.append(surface.assign(test=FIT_TEST, p_value=surface["fit_p_value"]))
        parts.append(surface.assign(test=result.test))
    table = pd.concat(parts, ignore_index=True).reindex(columns=_SURFACES).astype({"in_set": "boolean"})
    return table.drop_duplicates(["start", "end", "test", "family", *PARAMETERS], ignore_index=True)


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


def settings_table(study: Study) -> pd.DataFrame:
    """What it takes to run the study again."""

    def distinct(values: Iterator[Any]) -> list[str]:
        return list(dict.fromkeys(map(str, values)))

    settings = {
        "version": [__version__],
        "test": list(study.tests),
        "family": [f"{family.name} {family.grid_text()}".strip() for family in study.families],
        **{name: [str(getattr(study, name))] for name in ("level", "fit_level", "replications", "seed")},
        "portfolio": distinct(name for period in study.periods for name in period.returns.columns),
        "factor": distinct(name for period in study.periods for name in period.factors.columns),
        "gaps": distinct(period.gaps for period in study.periods if period.gaps),
        "excluded": distinct(date for period in study.periods for date in period.excluded),
        "data": distinct(note for period in study.periods for note in period.notes),
    }
    rows = [(name, value) for name, values in settings.items() for value in values]
    return pd.DataFrame(rows, columns=["setting", "value"])


TABLES = {
    "results": results_table,
    "surfaces": surfaces_table,
    "confidence_sets": confidence_sets_table,
    "estimates": estimates_table,
    "summary": efficiency_overview,
    "settings": settings_table,
}
