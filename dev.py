"""Set up a virtual environment in .venv and use it. Needs nothing but Python 3.11 or later.

python dev.py run [options]      start the app
python dev.py test [options]     run the tests; options go to pytest
python dev.py lint               run ruff, mypy and import-linter
python dev.py replicate          rerun the papers' simulation tables
python dev.py bench NAME         run benchmarks/NAME.py
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

LAYERS = ["-c", "from importlinter.cli import lint_imports_command; lint_imports_command()"]
# For each command: what to install, and what to run with the environment's Python.
COMMANDS = {
    "run": (".", [["-m", "exactalpha", "app"]]),
    "test": (".[dev]", [["-m", "pytest"]]),
    "lint": (
        ".[dev]",
        [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"], LAYERS],
    ),
    "replicate": (".", [["-m", "replication"]]),
    "bench": (".[dev]", [["benchmarks"]]),
}


def install(target: str) -> None:
    """Install the project, unless this version of pyproject.toml was installed from this folder before."""
    record = ENVIRONMENT / "installed.txt"
    digest = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    done = record.read_text().splitlines() if record.exists() and PYTHON.exists() else []
    if f"{digest} {target}" in done or f"{digest} .[dev]" in done:
        return
    if not PYTHON.exists() or subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode:
        print(f"Making a virtual environment in {ENVIRONMENT}", flush=True)
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    print("Installing exactalpha and its dependencies; the first time this takes a few minutes.", flush=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT, check=True)
    print("Compiling the kernels for this computer, which takes about half a minute.", flush=True)
    subprocess.run(
        [PYTHON, "-m", "exactalpha.study.warming"], cwd=ROOT, check=True, stdout=subprocess.DEVNULL
    )
    record.write_text(f"{digest} {target}\n")


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in COMMANDS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an older Python meets first)
        print(f"exactalpha needs Python 3.11 or later; this is {sys.version.split()[0]}.", file=sys.stderr)
        return 2
    target, steps = COMMANDS[arguments[0]]
    try:
        install(target)
        for step in steps:
            subprocess.run([PYTHON, *step, *arguments[1:]], cwd=ROOT, check=True)
    except subprocess.CalledProcessError as error:
        return error.returncode
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
