"""Rerun the bold Hosking cells of the 2008 paper's tables with many draws of the regressor."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import exactalpha as ea
from replication import pages
from replication.experiments import EXPERIMENTS, SerialCell, rates_of

TABLES = ("2008-1", "2008-2", "2008-3")
NOBS = 60
DRAWS = 20
ASYMPTOTIC_TRIALS = 1000  # as in the paper, since they cost next to nothing
MONTE_CARLO_TRIALS = 320
REPLICATIONS = 199
# Of the paper's κ = 2, …, 10 the heaviest tails decide the maximized test, at a third of the grid's cost.
LEAST_FAVOURABLE_KAPPA = 2


@dataclass(frozen=True)
class BoldCell:
    table: str
    published: float
    design: SerialCell


def bold_cells() -> list[BoldCell]:
    """The cells of `hosking` and `hosking_arch` that the generated tables set in bold."""
    cells = []
    for table in TABLES:
        for texts in pages.read_rows(table):
            row = {key: texts[key] for key in EXPERIMENTS[table].row_keys}
            for column, text in texts.items():
                if column.startswith("hosking") and text.startswith("**"):
                    published, _reproduced = text.strip("*").split(" / ")
                    cells.append(BoldCell(table, float(published), SerialCell.at(row, column)))
    return cells


def _trials(method: str, monte_carlo_trials: int) -> int:
    return ASYMPTOTIC_TRIALS if method == "asymptotic" else monte_carlo_trials


def rates_for_draw(cells: Sequence[SerialCell], draw: int, trials: int, replications: int) -> list[float]:
    """The rate of each cell. Draw 0 is the tables' regressor, and each draw has its own errors."""
    regressor = np.random.default_rng(draw).standard_normal(NOBS)
    sharing_a_run = defaultdict(list)
    for cell in cells:
        sharing_a_run[cell.errors, cell.nseries, cell.lags, cell.method].append(cell)
    rates: dict[SerialCell, float] = {}
    for (errors, nseries, lags, method), group in sharing_a_run.items():
        result = ea.size_and_power(
            regressor,
            [cell.truth for cell in group],
            portfolios=nseries,
            tests=sorted({cell.test for cell in group}),
            methods=method,
            family=ea.Normal() if errors == "normal" else ea.StudentT(LEAST_FAVOURABLE_KAPPA),
            lags=lags,
            trials=_trials(method, trials),
            replications=replications,
            seed=draw,
        )
        run_rates = rates_of(result)
        rates |= {cell: run_rates[str(cell.truth), cell.test, method] for cell in group}
    return [rates[cell] for cell in cells]


def summary_row(cell: BoldCell, rates: Sequence[float], trials: int) -> dict[str, str]:
    """One cell's line of the table, from its rate at each draw."""
    design, mean = cell.design, float(np.mean(rates))
    is_inside = min(rates) <= cell.published <= max(rates)
    return {
        "table": f"[{cell.table}]({cell.table}.md)",
        "test": f"{design.test} asymptotic" if design.method == "asymptotic" else design.test,
        "n": str(design.nseries),
        "G": str(design.lags),
        "truth": str(design.truth),
        "published": pages.figure(cell.published),
        "range": f"{pages.figure(min(rates))} to {pages.figure(max(rates))}",
        "mean": pages.figure(mean),
        "deviation": pages.figure(float(np.std(rates, ddof=1))),
        "trials": f"{trials:,}",
        "standard error": pages.figure(float(np.sqrt(mean * (1 - mean) / trials))),
        "verdict": "inside" if is_inside else "**unexplained**",
    }


def ranges(draws: int, trials: int, replications: int) -> str:
    """The range of each bold cell as Markdown. Progress goes to standard error."""
    cells = bold_cells()
    if not cells:
        return "No Hosking cell of the 2008 tables is bold."
    rates_by_draw = []
    for draw in range(draws):
        rates = rates_for_draw([cell.design for cell in cells], draw, trials, replications)
        print(f"draw {draw}:", *map(pages.figure, rates), file=sys.stderr, flush=True)
        rates_by_draw.append(rates)
    rates_by_cell = zip(*rates_by_draw, strict=True)
    rows = [
        summary_row(cell, cell_rates, _trials(cell.design.method, trials))
        for cell, cell_rates in zip(cells, rates_by_cell, strict=True)
    ]
    inside = sum(row["verdict"] == "inside" for row in rows)
    return (
        f"{len(rows)} bold cells, {draws} draws of the regressor. The published figure is inside the range "
        f"in {inside}, and outside it,\nso unexplained, in {len(rows) - inside}. The Monte Carlo tests have "
        f"N = {replications}, and under t errors assume κ = {LEAST_FAVOURABLE_KAPPA}.\n\n"
        "`mean` and `deviation` are the mean and the standard deviation of the rate over the draws. "
        "`trials` and\n`standard error` are those of one draw. Each draw has its own errors, so simulation "
        "noise widens the range: where the\ndeviation is near the standard error, the range is mostly noise."
        f"\n\n{pages.markdown_table(list(rows[0]), [list(row.values()) for row in rows])}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m replication.hosking", description=__doc__)
    parser.add_argument("--draws", type=int, default=DRAWS, help="of the regressor; by default %(default)s")
    parser.add_argument(
        "--trials",
        type=int,
        default=MONTE_CARLO_TRIALS,
        help="for each draw of a Monte Carlo cell; by default %(default)s",
    )
    parser.add_argument("--replications", type=int, default=REPLICATIONS, help="N; by default %(default)s")
    parser.add_argument("--write", action="store_true", help="put it in replication/tables/2008-hosking.md")
    arguments = parser.parse_args()
    if arguments.draws < 2:
        parser.error("a range needs at least 2 draws")
    try:
        body = ranges(arguments.draws, arguments.trials, arguments.replications)
    except ea.InputError as error:
        parser.error(str(error))
    print(body)
    if arguments.write:
        title = "Hosking's tests of the 2008 paper, over draws of the regressor"
        pages.write("2008-hosking", pages.page(title, f"{parser.prog} --write", body))


if __name__ == "__main__":
    main()
