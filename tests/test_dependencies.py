"""pyproject.toml declares what the library and the app import."""

import importlib.metadata
import sys
import tomllib

import grimp
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from serving import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = [Requirement(line) for line in PROJECT["dependencies"]]
PLATFORMS = [("darwin", "x86_64"), ("darwin", "arm64"), ("linux", "x86_64"), ("win32", "AMD64")]


def required_on(system, machine):
    platform = {"sys_platform": system, "platform_machine": machine}
    return [item for item in REQUIRED if item.marker is None or item.marker.evaluate(platform)]


def test_every_imported_package_is_declared(tmp_path, monkeypatch):
    """Imports within functions count."""
    (tmp_path / "front").mkdir()  # grimp reads only packages
    (tmp_path / "front/__init__.py").write_bytes((ROOT / "app.py").read_bytes())
    monkeypatch.syspath_prepend(tmp_path)
    own = ("exactalpha", "pages", "front")
    graph = grimp.build_graph(*own, include_external_packages=True, cache_dir=None)
    imported = {module.partition(".")[0] for module in graph.modules} - {*own, *sys.stdlib_module_names}
    (dask,) = map(Requirement, PROJECT["optional-dependencies"]["dask"])
    providers = importlib.metadata.packages_distributions()
    assert {"numpy", "streamlit", "distributed"} <= imported
    for platform in PLATFORMS:
        declared = {canonicalize_name(item.name) for item in required_on(*platform)} | dask.extras
        missing = [
            module
            for module in imported
            if declared.isdisjoint(map(canonicalize_name, providers.get(module, [module])))
        ]
        assert missing == []


@pytest.mark.parametrize("platform", PLATFORMS)
def test_only_intel_macs_are_kept_to_the_last_numba_with_wheels_for_them(platform):
    numba = [item.specifier for item in required_on(*platform) if item.name == "numba"]
    allowed = [all(version in versions for versions in numba) for version in ("0.60", "0.62.1", "0.63")]
    assert allowed == [False, True, platform != ("darwin", "x86_64")]
