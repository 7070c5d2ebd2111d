"""Nothing in `--out` is lost, and nothing there misleads."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import exactalpha as ea
import support
from exactalpha.cli import printout
from exactalpha.errors import InputError
from exactalpha.montecarlo.execution.cache import Cache
from exactalpha.report.export import writing
from exactalpha.report.export.formats import EXPORTS
from exactalpha.report.export.writing import write_files
from exactalpha.study.analyses import PAPERS
from exactalpha.study.tables.tidy import table_names
from support import invoke

QUICK = ["--family=normal", "--replications=19", "--no-cache"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes or modes as on POSIX")


@pytest.fixture
def out(tmp_path):
    (folder := tmp_path / "out").mkdir()
    return folder


TABLES = [f"{name}.csv" for name in table_names(PAPERS)]


@pytest.fixture
def data(tmp_path):
    returns, factors = support.frames(nobs=60)
    returns.join(factors).to_csv(path := tmp_path / "data.csv")
    return path


def names_in(folder):
    return {path.name for path in folder.iterdir()}


@pytest.mark.parametrize("command", ["run", "test"])
@pytest.mark.parametrize("name", ["results.csv", "intervals.csv", "report.xlsx"])
def test_an_input_is_never_replaced(command, name, data, out, simulated_points):
    own = shutil.copy(data, out / name)
    for files in ([own], [data, own]):
        done = invoke(command, *files, "--out", out / "new" / "..", "--export=xlsx", *QUICK)
        assert done.exit_code == 2 and f"would replace the input {own}" in done.stderr
    assert (own.read_bytes(), names_in(out), simulated_points) == (data.read_bytes(), {name}, [])


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_nor_is_one_that_is_named_by_a_link(link, data, out, tmp_path):
    link(shutil.copy(data, out / "summary.csv"), tmp_path / "alias.csv")
    assert "would replace the input" in invoke("run", tmp_path / "alias.csv", "--out", out, *QUICK).stderr


def test_nor_is_a_saved_study(data, out):
    study = ea.run_study(ea.load(data), families=[ea.Normal()], replications=19)
    content = study.save(out / "tables.zip").read_bytes()
    assert (
        "would replace the input" in invoke("export", out / "tables.zip", "--out", out, "--export=zip").stderr
    )
    (out / "tables.zip").rename(saved := out / "study.eastudy")
    done = invoke("export", saved, "--out", out, "--export=study")
    assert (done.exit_code, done.stderr, saved.read_bytes()) == (0, "", content)


def test_files_of_an_earlier_run_are_named_and_kept(data, out):
    for name in ("report.html", "tables.tex", "notes.txt"):
        (out / name).write_text("earlier")
    warning = invoke("run", data, "--out", out, "--export=latex", *QUICK).stderr.splitlines()[-1]
    assert "also holds report.html, which this run did not write" in warning
    assert (out / "report.html").read_text() == "earlier"


def test_a_failed_report_costs_no_other_file(data, out, monkeypatch):
    monkeypatch.setitem(EXPORTS, "html", EXPORTS["html"]._replace(make=lambda study: 1 / 0))
    (out / "tables.tex").mkdir()
    done = invoke("run", data, "--out", out, "--export=html,latex,study", *QUICK)
    assert (done.exit_code, names_in(out)) == (2, {*TABLES, "tables.tex", "study.eastudy"})
    assert "T = 60" in done.stdout and "settings.csv and study.eastudy to" in done.stdout
    assert "Not written: report.html. ZeroDivisionError" in done.stderr
    assert "Not written: tables.tex. Cannot write" in done.stderr


def test_failed_tables_leave_the_earlier_ones_and_the_reports_are_written(data, out):
    (out / "results.csv").write_text("earlier")
    (out / "settings.csv").mkdir()
    done = invoke("run", data, "--out", out, "--export=study", *QUICK)
    assert (done.exit_code, names_in(out)) == (2, {"results.csv", "settings.csv", "study.eastudy"})
    assert "also holds results.csv" in done.stderr and (out / "results.csv").read_text() == "earlier"


def test_a_failure_to_print_costs_no_file(data, out, monkeypatch):
    def full(printer, outline, details):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(printout.Printer, "finish", full)
    monkeypatch.setattr(printout, "discard", lambda stream: None)  # which would silence pytest
    done = invoke("run", data, "--out", out, *QUICK)
    assert "Cannot print the results: No space" in done.stderr and names_in(out) == set(TABLES)


@posix
def test_a_closed_pipe_costs_no_file(data, out):
    reading, writing_end = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "exactalpha", "run", data, "--out", out, "--tests=sign_flip", *QUICK]
    subprocess.run(command, stdout=writing_end, stderr=writing_end)
    os.close(writing_end)
    assert names_in(out) == set(TABLES)


def test_what_a_killed_writer_left_is_removed_and_a_living_one_is_spared(out):
    code = """
import os, sys, types
from pathlib import Path
sys.modules["exactalpha"] = package = types.ModuleType("exactalpha")  # without its slow imports
package.__path__ = [sys.argv[1]]
from exactalpha.report.export.writing import write_files
os.fsync = lambda descriptor: (print("writing", flush=True), sys.stdin.read())
write_files({"a.csv": b"1"}, Path(sys.argv[2]))
"""
    command = [sys.executable, "-c", code, ea.__path__[0], out]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline().strip() == b"writing"
        staged = names_in(out)
        writing.write_files({"b.csv": b"2"}, out)
        assert len(staged) == 2 and names_in(out) == {*staged, "b.csv"}
        other.kill()
    writing.write_files({"b.csv": b"2"}, out)
    assert names_in(out) == {"b.csv"}


@posix
def test_files_are_made_in_the_ordinary_way(out, monkeypatch):
    monkeypatch.setattr(tempfile, "_get_candidate_names", pytest.fail)
    (out / "usual").write_bytes(b"")
    writing.write_files({"a.csv": b"1"}, out)
    Cache(out).put("key", b"1")
    assert len(names_in(out)) == 3 and len({path.stat().st_mode for path in out.iterdir()}) == 1


def test_a_failure_between_the_renames_leaves_the_earlier_files(tmp_path, monkeypatch):
    write_files({"first": b"old", "last": b"old"}, tmp_path / "out")
    replace = Path.replace

    def held_by_a_reader(self, target):
        if target.name == "last":
            raise PermissionError(13, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held_by_a_reader)
    with pytest.raises(InputError, match=r"Cannot write .*last"):
        write_files(dict.fromkeys(["first", "added", "last"], b"new"), tmp_path / "out")
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == {
        "first": b"old",
        "last": b"old",
    }


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no full device")
def test_read_on_a_full_disk_says_so(data):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "exactalpha", "read", data]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.endswith("Cannot write the output: No space left on device. Send it somewhere else.\n")
