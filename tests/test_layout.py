"""The layout shows the design, and the public functions explain themselves."""

import doctest
import graphlib
import inspect
import re

import grimp
import pytest

import exactalpha as ea

FUNCTIONS = [name for name in ea.__all__ if inspect.isfunction(getattr(ea, name))]


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions count. The layers themselves are checked by import-linter."""
    graph = grimp.build_graph("exactalpha", "pages", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports) > 100


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_help_of_a_public_function_stands_alone(name, tmp_path, monkeypatch):
    function = getattr(ea, name)
    text = inspect.getdoc(function)
    described = re.findall(r"\w+", " ".join(re.findall(r"^    ([\w, ]+): \S", text, re.MULTILINE)))
    assert set(inspect.signature(function).parameters) <= set(described)
    assert all(f"\n{section}:\n" in text for section in ("Args", "Returns", "Raises", "Example"))
    if "level" in described:
        assert re.search(r"\(\d{4}\)", text.partition("\nReferences:\n")[2])
    monkeypatch.chdir(tmp_path)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert outcome.attempted > 1 and outcome.failed == 0
