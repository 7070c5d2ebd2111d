"""Any name and any stream can be printed, Ctrl-C is quiet, and the app is told its scheduler."""

import contextlib
import inspect
import io
import os
import signal
import subprocess
import sys

import pytest

import exactalpha as ea
import support
from exactalpha.cli import launcher
from exactalpha.cli.commands import main
from exactalpha.report.export.formats import EXPORTS
from support import invoke

NAME, SHOWN = "A\x1b]0;x\x9b2J", r"A\x1b]0;x\x9b2J"
QUICK = ["--family=normal", "--replications=19"]
SAMPLE = support.sample(1)
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs file names and signals as on Linux")


def write_data(path, name="SMB"):
    returns, factors = support.frames(nobs=60, alpha=0.05)
    table = returns.rename(columns={"A": f"P{name}"}).join(factors.rename(columns={"SMB": name}))
    table.to_csv(path)
    return path


def is_harmless(text):
    return all(sign.isprintable() or sign == "\n" for sign in text)


@linux
def test_control_characters_are_spelled_out_but_stay_in_the_files(tmp_path):
    data, out = write_data(tmp_path / f"{NAME}.csv", NAME), tmp_path / NAME
    models = ["--model", f"{NAME}=Mkt-RF", "--tests=efficiency,sign_flip"]
    for status, *arguments in (
        [0, "run", data, "--out", out, *QUICK, *models],
        [0, "test", data, *QUICK, *models],
        [0, "read", data],
        [2, "run", data, "--out", out, "--factors=absent"],
        [2, "run", data, "--out", out, f"--export={NAME}"],
        [2, "read", data, NAME],
    ):
        done = invoke(*arguments)
        shown = done.stderr if status else done.stdout
        assert done.exit_code == status and SHOWN.lower() in shown.lower(), arguments
        assert is_harmless(done.output), arguments
    assert NAME in (out / "estimates.csv").read_text(encoding="utf-8")
    sample = ea.load(data, portfolios=[f"P{NAME}"], factors=["Mkt-RF", NAME])
    for result in (ea.sign_flip_test(sample), ea.run_study(sample, families=[ea.Normal()])):
        assert SHOWN in result.summary() and is_harmless(result.summary())


def test_read_keeps_the_names_when_it_prints_to_a_file(tmp_path):
    data = write_data(tmp_path / "a.csv", "A\x1b[31m")
    with (tmp_path / "b.csv").open("w") as file, contextlib.redirect_stdout(file):
        main(["read", str(data)], standalone_mode=False)
    assert "A\x1b[31m" in (tmp_path / "b.csv").read_text()


@linux
def test_names_that_are_not_utf_8_reach_every_export(tmp_path):
    name = os.fsdecode(b"caf\xe9")
    data, out = write_data(tmp_path / f"{name}.csv"), tmp_path / name
    done = invoke("run", data, "--out", out, "--export=all", f"--model={name}=Mkt-RF", *QUICK)
    assert done.exit_code == 0 and all((out / export.file).exists() for export in EXPORTS.values())
    assert r"caf\xe9.csv" in (out / "settings.csv").read_text(encoding="utf-8")
    assert list(ea.open_study(out / "study.eastudy").models) == [r"caf\xe9"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
def test_results_print_on_any_stream(encoding):
    options = {"families": [ea.StudentT(5)], "replications": 39}
    for result in (
        ea.efficiency_test(SAMPLE, family=ea.StudentT([4, 8]), replications=39),
        ea.run_study(SAMPLE, **options),
        ea.evaluate(SAMPLE, **options),
    ):
        stream, expected = (
            io.TextIOWrapper(io.BytesIO(), encoding, newline=""),
            f"{result.summary()}\n{result!r}\n",
        )
        with contextlib.redirect_stdout(stream):
            print(result.summary())
            print(result, flush=True)
            assert "κ" in result.summary()
        printed = stream.buffer.getvalue().decode(encoding)
        if encoding == "utf-8":
            assert printed == expected
        else:
            assert "kappa" in printed and "\\" not in printed


def test_progress_is_checked_by_every_function_that_takes_it():
    functions = [value for value in vars(ea).values() if inspect.isfunction(value)]
    takers = [function for function in functions if "progress" in inspect.signature(function).parameters]
    assert len(takers) >= 9
    for function in takers:
        with pytest.raises(ea.InputError, match="progress = 'yes' cannot be used"):
            function(SAMPLE, progress="yes")


def test_progress_true_shows_a_bar(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    p_values = {ea.efficiency_test(SAMPLE, progress=choice).p_value for choice in (True, True, False)}
    assert len(p_values) == 1 and capsys.readouterr().err.count("100%") >= 2


@linux
@pytest.mark.parametrize("start", [["-m", "exactalpha"], ["exactalpha"], ["other"]])
def test_ctrl_c_during_the_imports_ends_the_command_quietly_and_is_left_to_other_programs(start, tmp_path):
    for folder in ("bin", "path"):
        (tmp_path / folder).mkdir()
    (tmp_path / "bin" / start[-1]).write_text("from exactalpha.cli import main\nmain()")
    (tmp_path / "path/numpy.py").write_text("import signal\nsignal.raise_signal(signal.SIGINT)")
    path = os.pathsep.join([str(tmp_path / "path"), *sys.path])
    done = subprocess.run(
        [sys.executable, *start, "--version"],
        cwd=tmp_path / "bin",
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # which a background job ignores
    )
    if start == ["other"]:
        assert done.stderr.endswith("KeyboardInterrupt\n")
    else:
        assert (done.returncode, done.stderr) == (1, "\nAborted!\n")


@pytest.fixture
def launched(monkeypatch):
    """The environments of the servers that would have been started."""
    seen = []

    def start(*command, env=None):
        seen.append(env or command[-1])
        sys.exit(0)

    monkeypatch.setattr(launcher.os, "execve", start)
    monkeypatch.setattr(launcher.subprocess, "call", start)
    monkeypatch.delenv("EXACTALPHA_SCHEDULER", raising=False)
    return seen


def test_the_server_is_handed_the_scheduler(launched):
    flag = "--scheduler=tcp://127.0.0.1:1"
    for arguments in ([flag], ["app", flag], [flag, "app"], ["app"]):
        assert invoke(*arguments).exit_code == 0
    assert [each.get("EXACTALPHA_SCHEDULER") for each in launched] == [*["tcp://127.0.0.1:1"] * 3, None]


def test_a_scheduler_that_cannot_be_used_is_refused_at_once(launched, monkeypatch):
    assert "--scheduler is blank" in invoke("app", "--scheduler= ").stderr
    assert "Put it after" in invoke("--scheduler=a", "run").stderr
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "--scheduler needs Dask" in invoke("--scheduler=a").stderr
    assert launched == []
