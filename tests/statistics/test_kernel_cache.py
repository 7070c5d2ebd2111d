"""The disk cache of kernels, tried on a toy package that uses the library's decorator."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import exactalpha as ea
from exactalpha.statistics import kernels
from exactalpha.study import warming
from exactalpha.vectors import caching

PACKAGE = Path(ea.__file__).parent
TOY = {
    "__init__.py": "",
    "constants.py": "STEP = 1\n",
    "unrelated.py": "",
    "helpers.py": (
        "from exactalpha.vectors.lanes import inlined\n"
        "from .constants import STEP\n"
        "@inlined\n"
        "def step(x):\n"
        "    return x + STEP\n"
    ),
    "main.py": (
        "from exactalpha.vectors.lanes import kernel\n"
        "from toy import helpers\n"
        "@kernel\n"
        "def twice(x):\n"
        "    return 2 * helpers.step(x)\n"
    ),
}
# The package is stood in for by its path, so that only `vectors` is imported, which is much quicker.
START = f"""
import sys, types
sys.modules["exactalpha"] = types.ModuleType("exactalpha")
sys.modules["exactalpha"].__path__ = [{str(PACKAGE)!r}]
from exactalpha.vectors import caching
"""
REPORT = """
from toy.main import twice
was_saved = caching.is_saved(twice)
print(twice(10), "loaded" if twice.stats.cache_hits else "compiled", was_saved, caching.has_disk_cache(twice))
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
"""


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, source in TOY.items():
        (tmp_path / "toy" / name).write_text(source)
    return tmp_path / "toy"


def run(toy, prelude="", **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-B", "-c", START + prelude + REPORT]
    done = subprocess.run(
        command, cwd=toy.parent, env=environment | variables, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_the_cache_follows_every_source_of_a_kernel_and_keeps_nothing_stale_or_damaged(toy):
    folder = toy.parent / "cache"
    assert run(toy, NUMBA_CACHE_DIR=str(folder)) == "22 compiled False True"
    (first,) = folder.glob("*/*")
    (toy / "unrelated.py").write_text("x = 1\n")
    assert run(toy, NUMBA_CACHE_DIR=str(folder)) == "22 loaded True True"

    for name in ("main.twice-3.py311.nbi", first.name.replace("main", "removed")):
        first.with_name(name).touch()
    (toy / "constants.py").write_text("STEP = 2\n")
    assert run(toy, NUMBA_CACHE_DIR=str(folder)) == "24 compiled False True"
    (second,) = folder.glob("*/*")
    assert not (toy / "__pycache__").exists()

    damaged = second.read_bytes().replace(b"ELF", b"elf").replace(b"twice", b"twine")  # but still a pickle
    second.write_bytes(damaged)
    assert run(toy, NUMBA_CACHE_DIR=str(folder)) == "24 compiled True True"
    assert second.read_bytes() != damaged


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_disk_that_fills_fails_no_run_and_is_left_clean(toy):
    assert run(toy, FULL_DISK) == "22 compiled False True"
    assert list((toy / "__pycache__").iterdir()) == []


@pytest.mark.skipif(sys.platform == "win32", reason="the user's folder does not come from the environment")
def test_without_a_writable_folder_kernels_are_compiled_in_memory(toy):
    (no_folder := toy / "__pycache__").touch()
    assert run(toy, HOME=str(no_folder), XDG_CACHE_HOME=str(no_folder)) == "22 compiled False False"


def test_a_numba_with_other_internals_gets_no_cache(monkeypatch):
    monkeypatch.setattr("numba.core.caching.FunctionCache.__init__", lambda self, function: None)
    monkeypatch.setattr("numba.core.caching.FunctionCache.cache_path", "folder")
    kernel = caching.cached(kernels.measure_scaled.py_func)
    assert (caching.has_disk_cache(kernel), kernel.stats.cache_path) == (False, None)


def test_warming_tells_whether_there_is_a_cache_and_whether_it_holds_the_kernels(monkeypatch, tmp_path):
    function = kernels.measure_scaled.py_func
    monkeypatch.setattr("numba.core.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(kernels, "measure_scaled", kernel := caching.cached(function))
    assert (warming.has_disk_cache(), warming.is_compiled()) == (True, False)
    kernel._cache.files.save("a signature", "its code")
    assert warming.is_compiled()
    monkeypatch.setattr(caching, "source_digest", lambda module, file: "of an upgrade")
    monkeypatch.setattr(kernels, "measure_scaled", caching.cached(function))
    assert not warming.is_compiled()
    monkeypatch.setattr(kernels, "measure_scaled", kernels.inlined(function))
    assert (warming.has_disk_cache(), warming.is_compiled()) == (False, False)


def test_only_the_decorators_call_on_numba_to_compile():
    compiler = re.compile(r"\b(n?jit|cfunc|jitclass|(gu)?vectorize)\(|@(numba\.)?n?jit|enable_caching")
    users = [path for path in PACKAGE.rglob("*.py") if compiler.search(path.read_text(encoding="utf-8"))]
    assert sorted(users) == [PACKAGE / "vectors/caching.py", PACKAGE / "vectors/lanes.py"]
    assert "cache=" not in (PACKAGE / "vectors/lanes.py").read_text(encoding="utf-8")


def test_numba_is_never_left_to_try_a_folder_that_cannot_be_written_to(tmp_path, monkeypatch):
    """On Windows its way of trying one does not end."""
    tried = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(caching, "_can_write", lambda folder: folder.name != "__pycache__")
    monkeypatch.setattr(
        numba.core.caching._CacheLocator,
        "ensure_cache_path",
        lambda self: tried.append(self.get_cache_path()),
    )
    assert caching.has_disk_cache(caching.cached(lambda: 1))
    assert [Path(folder).is_relative_to(tmp_path) for folder in tried] == [True]
