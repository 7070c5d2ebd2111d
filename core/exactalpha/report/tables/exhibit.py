"""The form in which every table to be read reaches the terminal, the exports and the app."""

from typing import NamedTuple

import pandas as pd


class Exhibit(NamedTuple):
    """A table as it goes into a paper."""

    title: str
    table: pd.DataFrame  # of text, with an index to show and one or two rows of headings
    legend: str


def by_row(rows: dict[str, dict], heading: str = "Subperiod") -> pd.DataFrame:
    """Return a table of the rows, with their names under `heading` and a dash for any missing cell."""
    return pd.DataFrame.from_dict(rows, orient="index").fillna("–").rename_axis(heading)
