"""The way from the files to the printed answer and the exports, which the command of every analysis takes."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from exactalpha.cli.data_options import Command, load_samples
from exactalpha.cli.outputs import Outputs, is_same_file
from exactalpha.cli.printout import Printout
from exactalpha.data.names import split_names
from exactalpha.data.sample import Sample
from exactalpha.errors import InexactLevelWarning, InputError, listing
from exactalpha.presentation import Reported
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.outlines import outline_of
from exactalpha.study.storage.archive import open_study

Run = Callable[[], Reported]
# Checks the settings against the sample and any models to compare, and returns what does the work.
Prepare = Callable[[Sample, dict[str, Sample], Printout], Run]


def carry_out(prepare: Prepare, tables: Sequence[str], options: dict[str, Any], details: bool) -> None:
    """Deliver an analysis of the sample that RETURNS and FACTORS make."""
    files = [options["returns_file"], *options["factor_files"]]

    def with_sample(printout: Printout) -> Run:
        sample, models = load_samples(files[0], files[1:], options)
        printout.notes = sample.notes
        return prepare(sample, models, printout)

    deliver(with_sample, files, tables, options, details)


def deliver(
    prepare: Callable[[Printout], Run],
    files: Sequence[str],
    tables: Sequence[str],
    options: dict[str, Any],
    details: bool,
) -> None:
    """Run, print and write. `files` are those that are read, and `tables` the names of the CSV files."""
    if options["export"] and options["out"] is None:
        raise InputError("--export needs a folder for the files. Add --out DIR.")
    outputs = None
    if options["out"] is not None:
        outputs = Outputs(options["out"], [EXPORTS[name] for name in options["export"]], files, tables)
        outputs.protect_inputs()
    printout = Printout(details)
    try:
        run = prepare(printout)
        if outputs is not None:
            outputs.prepare()
        with warnings.catch_warnings(action="ignore", category=InexactLevelWarning):  # it is among the notes
            result = run()
    except InputError:
        printout.say_how_read(with_warnings=True)
        raise
    try:
        printout.finish(result)
    finally:  # a closed pipe must not cost the files
        if outputs is not None:
            outputs.write(result)


def _exports(context: click.Context, option: click.Parameter, text: str) -> list[str]:
    requested = [name.lower() for name in split_names(text)]
    if unknown := [name for name in requested if name not in (*EXPORTS, "csv", "all")]:
        raise click.BadParameter(f"{listing(unknown)}. Choose from {listing([*EXPORTS, 'all'])}.")
    return [name for name in EXPORTS if name in requested or "all" in requested]


def output_options(default: str, is_required: bool = True) -> Callable[[Command], Command]:
    out = click.option(
        "--out",
        required=is_required,
        type=click.Path(path_type=Path),
        metavar="DIR",
        help="Folder for the files.",
    )
    export = click.option(
        "--export",
        callback=_exports,
        default=default,
        show_default=bool(default),
        metavar="NAMES",
        help=f"What to write besides the CSV files: of {listing(EXPORTS)}, or all.",
    )
    return lambda command: out(export(command))


@click.command()
@click.argument("study_file", metavar="STUDY")
@output_options("html,xlsx,latex")
def export(study_file: str, out: Path, export: list[str]) -> None:
    """Write the CSV files and reports of a saved STUDY or screen, without simulating."""
    result = open_study(study_file)
    if "study" in export and is_same_file(out / EXPORTS["study"].file, study_file):
        export.remove("study")  # the file may also hold the app's data and choices
    tables = outline_of(result).table_names()
    outputs = Outputs(out, [EXPORTS[name] for name in export], [study_file], tables)
    outputs.protect_inputs()
    outputs.write(result)
