"""What every export says of where its numbers came from."""

import pandas as pd

from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import counted, listing
from exactalpha.report.text.wording import period_text
from exactalpha.statistics.catalog import DIAGNOSTICS
from exactalpha.study.results import Study


def units(study: Study) -> str:
    kinds = dict.fromkeys("" if own.frequency == UNDATED else f"{own.frequency} " for own in study.periods)
    return f"decimal {'and '.join(kinds)}excess returns"


def excluded_dates(study: Study) -> tuple[bool, list[str]]:
    """Whether every January is excluded, and which other dates are by choice and not for missing values."""
    dated = [period for period in study.periods if period.frequency != UNDATED]
    has_januaries = any((period.excluded.month == 1).sum() > 1 for period in dated)
    no_january = has_januaries and not any((period.returns.index.month == 1).any() for period in dated)
    dates = (
        str(date)
        for period in study.periods
        for date in period.excluded
        if str(date) not in period.dropped_dates and not (no_january and getattr(date, "month", 0) == 1)
    )
    return no_january, list(dict.fromkeys(dates))


def exclusions(study: Study) -> str:
    no_january, dates = excluded_dates(study)
    parts = ["every January"] * no_january + dates
    for kind in ("portfolios", "dates"):
        lost = dict.fromkeys(name for period in study.periods for name in getattr(period, f"dropped_{kind}"))
        parts += [f"{kind} with missing values: {listing(lost, 12)}"] * bool(lost)
    return "; ".join(parts) or "none"


def grids(study: Study) -> list[str]:
    return [f"{family.name} {family.grid_text()}".strip() for family in study.families]


def stamp(study: Study) -> dict[str, str | int]:
    """The least that a table must carry."""
    return {
        "fingerprint": study.fingerprint,
        "units": units(study),
        "exclusions": exclusions(study),
        "grids": " | ".join(grids(study)),
        "replications": study.replications,
        "seed": study.seed,
        "version": study.version,
    }


def stamped(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    """With a column for each part of the stamp that it lacks."""
    present = {*table.columns, *["grids"] * ("grid" in table)}
    return table.assign(**{name: value for name, value in stamp(study).items() if name not in present})


def facts(study: Study) -> list[tuple[str, str]]:
    """The stamp and the other settings, for people to read."""

    def names(role: str) -> str:
        return listing(
            dict.fromkeys(n for period in study.periods for n in getattr(period, role).columns), 60
        )

    levels = f"α = {study.level:g}; confidence sets by {study.first_stage} at α₁ = {study.fit_level:g}"
    found = [
        ("Portfolios", names("returns")),
        ("Factors", names("factors") or "none"),
        ("Subperiods", f"{len(study.periods):,}: {listing(map(period_text, study.periods), 8)}"),
        ("Units", units(study)),
        ("Exclusions", exclusions(study)),
        *(("Grid", grid) for grid in grids(study) if " " in grid),
        ("Levels", levels + f"; {counted(study.lags, 'lag')}" * (DIAGNOSTICS in study.groups)),
        ("Replications", f"N = {study.replications}"),
        ("Seed", str(study.seed)),
        ("Data fingerprint", study.fingerprint),
        ("Version", f"exactalpha {study.version}"),
    ]
    return found + [("Data", note) for note in dict.fromkeys(n for own in study.periods for n in own.notes)]
