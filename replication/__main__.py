"""Rerun the papers' simulation tables and set them beside the published figures."""

import argparse
import csv
import re
import time
import warnings
from pathlib import Path

import numpy as np

from exactalpha import InexactLevelWarning
from replication.experiments import EXPERIMENTS

FOLDER = Path(__file__).parent
MANUAL = FOLDER.parent / "docs/validation.md"
FAR = 4  # standard errors of the difference; chance alone passes it in 1 cell of 16,000


def _text(value: float) -> str:
    return f"{value:.2f}" if value > 1 else f"{value:.3f}".removeprefix("0").replace("1.000", "1")


def compare(name: str, trials: int) -> str:
    """One table as Markdown: a sentence on its gaps, then each cell as published / reproduced."""
    experiment = EXPERIMENTS[name]
    with (FOLDER / f"published/{name}.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    lines, gaps, far = [header, ["---"] * len(header)], {}, 0
    for cells in rows:
        row = dict(zip(header[: experiment.keys], cells, strict=False))
        line = list(row.values())
        for column, printed in list(zip(header, cells, strict=True))[experiment.keys :]:
            if not printed:
                line.append("")
                continue
            published, found = float(printed), experiment.cell(row, column, trials)
            pair = f"{_text(published)} / {_text(found)}"
            gaps[f"{column}; {', '.join(f'{key} {value}' for key, value in row.items())}: {pair}"] = abs(
                found - published
            )
            mean = np.clip((published + found) / 2, 0.005, 0.995)
            error = np.sqrt(mean * (1 - mean) * (1 / trials + 1 / experiment.trials))
            is_far = experiment.is_rate and abs(found - published) > FAR * error
            far += is_far
            line.append(f"**{pair}**" if is_far else pair)
        lines.append(line)
    worst = max(gaps, key=gaps.__getitem__)
    sentence = (
        f"{trials:,} trials, {len(gaps)} cells. The median gap is {np.median(list(gaps.values())):.3f} and "
        f"the largest {gaps[worst]:.3f}\n({worst})."
    )
    if experiment.is_rate:
        sentence += f" Gaps over {FAR} standard errors: {far}."
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return f"{sentence}\n\n<details><summary>Published / reproduced</summary>\n\n{table}\n\n</details>"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python dev.py replicate", description=__doc__)
    parser.add_argument("tables", nargs="*", help="years or tables, such as 2003 or 1998-4; by default all")
    parser.add_argument("--trials", type=int, help="by default as many as in each paper")
    parser.add_argument("--write", action="store_true", help="put the tables in docs/validation.md")
    arguments = parser.parse_args()
    names = [name for name in EXPERIMENTS if name.startswith(tuple(arguments.tables) or "")]
    if not names:
        parser.error(f"choose from {', '.join(EXPERIMENTS)}")
    warnings.simplefilter("ignore", InexactLevelWarning)  # D'Agostino's test is read only at its own N
    for name in names:
        start = time.monotonic()
        section = compare(name, arguments.trials or EXPERIMENTS[name].trials)
        print(f"## {name} ({time.monotonic() - start:.0f} s)\n\n{section}\n", flush=True)
        if arguments.write:
            before, _, after = re.split(rf"<!-- /?{name} -->", MANUAL.read_text(encoding="utf-8"))
            MANUAL.write_text(
                f"{before}<!-- {name} -->\n{section}\n<!-- /{name} -->{after}", encoding="utf-8"
            )


if __name__ == "__main__":
    main()
