"""The layout shows the design, and the public functions explain themselves."""

import doctest
import graphlib
import inspect
import re
from collections import Counter

import grimp
import pytest

import exactalpha as ea
from exactalpha.procedures.base.registry import TESTS
from serving import ROOT

SOURCES = [ROOT / "app.py", *(path for folder in ("core", "pages") for path in (ROOT / folder).rglob("*.py"))]
FUNCTIONS = [name for name in ea.__all__ if inspect.isfunction(getattr(ea, name))]
ORDINARY_WORDS = ("skewness", "kurtosis", "restriction", "shape")  # which count only in quotes
SPELLINGS = {
    "spanning": "(?<!factor[-_ ])spanning",  # that table is of the models compared, and not of this test
    "risk_premia": "risk_?premia",  # as two words they are the subject of many messages
}


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions count. The layers themselves are checked by import-linter."""
    graph = grimp.build_graph("exactalpha", "pages", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports) > 100


def test_no_folder_holds_over_sixteen_modules():
    paths = [*SOURCES, *(ROOT / "tests").rglob("*.py")]
    counts = Counter(path.parent for path in paths if path.name != "__init__.py")
    del counts[ROOT / "pages"]  # a script for each page, whose place is its address
    assert max(counts.values()) <= 16, counts.most_common(1)


@pytest.mark.parametrize("test", TESTS)
def test_a_name_is_in_at_most_eight_source_files(test):
    is_word = len(test) <= 2 or test in ORDINARY_WORDS
    spelled = SPELLINGS.get(test, test.replace("_", "[-_ ]?"))
    pattern = re.compile(f'"{test}"' if is_word else spelled, re.IGNORECASE)
    files = [path.name for path in SOURCES if pattern.search(path.read_text(encoding="utf-8"))]
    assert 1 <= len(files) <= 8, files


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
