"""help() on the reader's public functions stands alone."""

import doctest
import inspect

import pytest

import exactalpha as ea


@pytest.mark.parametrize(
    "function",
    [
        ea.load,
        ea.read,
        ea.list_tables,
        ea.load_example,
        ea.Sample.between,
        ea.Sample.excluding,
        ea.Sample.windows,
    ],
)
def test_every_argument_is_described_and_the_example_runs(function):
    text = inspect.getdoc(function)
    arguments = [name for name in inspect.signature(function).parameters if name != "self"]
    for heading in ("Args", "Returns", "Raises", "Example", *arguments):
        assert f"{heading}:" in text
    example = doctest.DocTestParser().get_doctest(text, {}, function.__name__, None, 0)
    assert example.examples[0].source == "import exactalpha as ea\n"
    assert doctest.DocTestRunner().run(example).failed == 0
