"""The columns by which a table says where its numbers came from, even when it travels alone."""

import pandas as pd

from exactalpha.data.subperiods import excluded_dates
from exactalpha.data.tables.table import UNDATED
from exactalpha.errors import listing
from exactalpha.study.results import Study


def units(study: Study) -> str:
    kinds = dict.fromkeys(
        "" if period.frequency == UNDATED else f"{period.frequency} " for period in study.periods
    )
    return f"decimal {'and '.join(kinds)}excess returns"


def exclusions(study: Study) -> str:
    no_january, dates = excluded_dates(study.periods)
    parts = ["every January", *dates] if no_january else dates
    for kind in ("portfolios", "dates"):
        lost = dict.fromkeys(name for period in study.periods for name in getattr(period, f"dropped_{kind}"))
        if lost:
            parts.append(f"{kind} with missing values: {listing(lost, 12)}")
    return "; ".join(parts) or "none"


def grids(study: Study) -> list[str]:
    return [f"{family.name} {family.grid_text()}".strip() for family in study.families]


def stamp(study: Study) -> dict[str, str | int]:
    """Return the columns of provenance that every table must carry."""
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
    """Return the table with a column for each part of the stamp that it lacks."""
    present = {*table.columns, "grids"} if "grid" in table else set(table.columns)
    return table.assign(**{name: value for name, value in stamp(study).items() if name not in present})
