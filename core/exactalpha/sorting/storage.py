"""A sort's records in a saved file. Importing this module makes them known."""

import pandas as pd

from exactalpha.sorting import forks
from exactalpha.sorting.recipe import Recipe
from exactalpha.sorting.result import VERDICT_COLUMNS, Sort, portfolio_names
from exactalpha.study.storage.consistency import check_parts, is_numeric, require
from exactalpha.study.storage.records import FURTHER_KINDS

FURTHER_KINDS.update(sort=Sort, recipe=Recipe)


@check_parts.register
def _recipe(recipe: Recipe) -> None:
    require(recipe.breakpoints and recipe.weights, "a sort's recipe is unfinished")


@check_parts.register
def _sort(sort: Sort) -> None:
    months, names = sort.returns.index, portfolio_names(sort.recipe)
    require(isinstance(months, pd.PeriodIndex) and len(months), "a sort has no months")
    for table in (sort.returns, sort.counts, sort.sizes, sort.signals, sort.turnover):
        is_whole = table.index.equals(months) and list(table.columns) == names and is_numeric(table)
        require(is_whole, "a sort lacks a number for each month and portfolio")
    has_columns = list(sort.verdicts.columns) == VERDICT_COLUMNS
    require(has_columns and list(sort.verdicts["model"]) == list(sort.models), "a model lacks its verdict")
    if sort.forks is not None:
        has_columns = list(sort.forks.columns) == [*forks.CHOICES, *forks.FIGURES]
        require(has_columns and is_numeric(sort.forks[forks.FIGURES]), "the forks of a sort are faulty")
