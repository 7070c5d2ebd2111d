"""The folder of `--out`: what may be written to it, the writing, and the account of it."""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from exactalpha.cli.streams import say
from exactalpha.errors import InputError, listing
from exactalpha.presentation import Reported
from exactalpha.report.export.csv_files import csv_files
from exactalpha.report.export.formats import EXPORTS, Export
from exactalpha.report.export.writing import prepare_folder, write_files
from exactalpha.screening.tables import TABLES
from exactalpha.sorting.result import TABLES as SORTING_TABLES
from exactalpha.study.analyses import ANALYSES
from exactalpha.study.tables.tidy import table_names

Contents = dict[str, bytes]  # by the name of each file


def is_same_file(first: str | Path, second: str | Path) -> bool:
    """Say whether two paths name one file, by any link or through a folder that is yet to be made."""
    try:
        return Path(os.path.realpath(first)).samefile(os.path.realpath(Path(second).expanduser()))
    except (OSError, RuntimeError):
        return False


@dataclass(frozen=True)
class Outputs:
    folder: Path
    reports: Sequence[Export]
    inputs: Sequence[str]  # the files that the command reads
    table_names: Sequence[str]

    @property
    def tables(self) -> list[str]:
        return [f"{name}.csv" for name in self.table_names]

    def protect_inputs(self) -> None:
        for name in [*self.tables, *(report.file for report in self.reports)]:
            if (source := self._input_at(name)) is not None:
                raise InputError(
                    f"Writing {self.folder / name} would replace the input {source}. Choose another folder "
                    "for --out, or rename the input."
                )

    def prepare(self) -> None:
        prepare_folder(self.folder)

    def write(self, result: Reported) -> None:
        """The tables together, then each report by itself, so that no failure costs the others."""
        self.prepare()
        batches: list[tuple[list[str], Callable[[Reported], Contents]]] = [(self.tables, csv_files)]
        batches += [([report.file], functools.partial(_report_contents, report)) for report in self.reports]
        written, failures = [], []
        for names, make in batches:
            try:
                written += [path.name for path in write_files(make(result), self.folder)]
            except Exception as error:
                cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
                failures.append(f"Not written: {_in_full(names)}. {cause}")
        self._give_account(written)
        if failures:
            raise InputError("\n".join(failures))

    def _give_account(self, written: list[str]) -> None:
        if written:
            say(f"Wrote {_in_full(written)} to {self.folder}")
        if private := [
            report.file for report in self.reports if report.has_returns and report.file in written
        ]:
            say(f"The returns themselves are in {listing(private)}: mind their licence.")
        of_studies = (name for analysis in ANALYSES.values() for name in table_names(analysis, True))
        possible = [
            *(f"{name}.csv" for name in dict.fromkeys([*of_studies, *TABLES, *SORTING_TABLES])),
            *(report.file for report in EXPORTS.values()),
        ]
        present = [name for name in possible if (self.folder / name).is_file()]
        if earlier := [name for name in present if name not in written and self._input_at(name) is None]:
            say(
                f"Warning: {self.folder} also holds {_in_full(earlier)}, which this run did not write and "
                "which may show other results.",
                err=True,
            )

    def _input_at(self, name: str) -> str | None:
        return next((source for source in self.inputs if is_same_file(self.folder / name, source)), None)


def _report_contents(report: Export, result: Reported) -> Contents:
    return {report.file: report.make(result)}


def _in_full(names: Sequence[str]) -> str:
    return listing(names, len(names))
