"""Rerun the papers' simulation tables and set them beside the published figures."""

import argparse
import csv
import time
import warnings
from pathlib import Path

import numpy as np

from exactalpha import InexactLevelWarning
from replication import pages
from replication.experiments import EXPERIMENTS, PAPERS

PUBLISHED = Path(__file__).parent / "published"
FAR = 4  # standard errors of the difference; chance alone passes it in 1 cell of 16,000


def _is_far(published: float, paper_trials: int, reproduced: float, trials: int) -> bool:
    rate = np.clip((published + reproduced) / 2, 0.005, 0.995)  # at 0 or 1 the error would vanish
    error = np.sqrt(rate * (1 - rate) * (1 / trials + 1 / paper_trials))
    return bool(abs(reproduced - published) > FAR * error)


def compare(name: str, trials: int) -> str:
    """One table as Markdown: a sentence on its gaps, then each cell as published / reproduced."""
    experiment = EXPERIMENTS[name]
    with (PUBLISHED / f"{name}.csv").open(encoding="utf-8") as file:
        printed_rows = list(csv.DictReader(file))
    header = list(printed_rows[0])
    lines, gaps, far_cells = [], {}, 0
    for printed in printed_rows:
        row = {key: printed[key] for key in experiment.row_keys}
        row_name = ", ".join(f"{key} {value}" for key, value in row.items())
        line = []
        for column, text in printed.items():
            if column in row or not text:
                line.append(text)
                continue
            published, reproduced = float(text), experiment.cell(row, column, trials)
            pair = f"{pages.figure(published)} / {pages.figure(reproduced)}"
            gaps[f"{column}; {row_name}: {pair}"] = abs(reproduced - published)
            if experiment.is_rate and _is_far(published, experiment.trials, reproduced, trials):
                far_cells += 1
                pair = f"**{pair}**"
            line.append(pair)
        lines.append(line)
    worst = max(gaps, key=gaps.__getitem__)
    summary = (
        f"{trials:,} trials, {len(gaps)} cells. The median gap is {np.median(list(gaps.values())):.3f} and "
        f"the largest {gaps[worst]:.3f}\n({worst})."
    )
    if experiment.is_rate:
        summary += f" Gaps over {FAR} standard errors: {far_cells}."
    return f"{summary}\n\nEach cell is published / reproduced.\n\n{pages.markdown_table(header, lines)}"


def table_page(name: str, comparison: str) -> str:
    year, number = name.split("-")
    title = f"{PAPERS[year]}, Table {number}: {EXPERIMENTS[name].subject}"
    return pages.page(title, f"python dev.py replicate {name} --write", comparison)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python dev.py replicate", description=__doc__)
    parser.add_argument("tables", nargs="*", help="years or tables, such as 2003 or 1998-4; by default all")
    parser.add_argument("--trials", type=int, help="by default as many as in each paper")
    parser.add_argument("--write", action="store_true", help="put the tables in replication/tables/")
    arguments = parser.parse_args()
    names = [name for name in EXPERIMENTS if name.startswith(tuple(arguments.tables) or "")]
    if not names:
        parser.error(f"choose from {', '.join(EXPERIMENTS)}")
    warnings.simplefilter("ignore", InexactLevelWarning)  # D'Agostino's test is read only at its own N
    for name in names:
        start = time.monotonic()
        comparison = compare(name, arguments.trials or EXPERIMENTS[name].trials)
        print(f"## {name} ({time.monotonic() - start:.0f} s)\n\n{comparison}\n", flush=True)
        if arguments.write:
            pages.write(name, table_page(name, comparison))


if __name__ == "__main__":
    main()
