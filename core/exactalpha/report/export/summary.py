"""One result as text or HTML."""

import functools
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from exactalpha.errors import cautions_in, printable, routine_notes
from exactalpha.experiments.power import PowerResult
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.options import FIRST_STAGE
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.separate import definition_of
from exactalpha.procedures.base.wording import p_text, percent, period_text
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.urzua import UrzuaResult
from exactalpha.report.export.terminal import exhibit_text
from exactalpha.report.export.webpage import macro
from exactalpha.report.tables.exhibit import Exhibit
from exactalpha.report.tables.models import models_exhibit
from exactalpha.report.tables.pairs import pairs_exhibit, ranking_in_brief
from exactalpha.report.tables.rates import rates_exhibit
from exactalpha.report.text.conclusions import conclusion, power_sentence
from exactalpha.report.text.numbers import sizes_text
from exactalpha.report.text.spelling import Summary
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.study.results import ModelComparison, first_study

Facts = list[tuple[str, str]]


class Content(NamedTuple):
    conclusion: str
    facts: Facts
    exhibits: Sequence[Exhibit] = ()


def as_text(result: Any) -> str:
    conclusion, facts, exhibits = _content(result)
    width = max(len(name) for name, _ in facts)
    lines = [_wrapped(f"Warning: {warning}", indent="  ") for warning in cautions_in(result.notes)]
    lines += [_wrapped(conclusion), *map(exhibit_text, exhibits), ""]
    lines += [f"{name:<{width}}  {value}" for name, value in facts]
    lines += [_wrapped(f"Note: {note}", indent="  ") for note in routine_notes(result.notes)]
    return Summary(printable("\n".join(lines)))


def as_html(result: Any) -> str:
    return str(macro("summary", _content(result), cautions_in(result.notes), routine_notes(result.notes)))


@functools.singledispatch
def _content(result: Any) -> Content:
    """Return the conclusion, and the facts behind it. This form is for a separate test."""
    writeup = writeup_of(definition_of(result))
    drawn = [_simulation(result)] if hasattr(result, "seed") else []
    return Content(writeup.sentence(result), [*_about(result), *writeup.facts(result), *drawn])


def _about(result: Any) -> Facts:
    sample = result.sample
    return [("Null hypothesis", result.null), ("Sample", f"{period_text(sample)}; {sizes_text(sample)}")]


def _simulation(run: Any) -> tuple[str, str]:
    return "Simulation", f"{run.replications} replications, seed {run.seed}"


@_content.register
def _joint(result: Result) -> Content:
    facts = _about(result) + joint_writeup(result.test).facts(result)
    method, fitting = METHODS[result.method], result.confidence_set
    facts.append((f"{method.label} p-value", f"{p_text(result.p_value)}, cut-off {result.cutoff:g}"))
    if fitting is not None and result.family.varying:
        by = "" if fitting.test in (FIRST_STAGE, result.test) else f", by {TESTS[fitting.test].phrase}"
        facts.append((f"{percent(1 - fitting.level)} set", f"{fitting}{by}"))
    sentences = [conclusion(result), joint_writeup(result.test).addendum(result)]
    return Content(" ".join(filter(None, sentences)), [*facts, _simulation(result)])


@_content.register
def _comparison(result: ModelComparison) -> Content:
    exhibits = [models_exhibit(result.studies), *filter(None, [pairs_exhibit(result)])]
    return Content(ranking_in_brief(result), [_simulation(first_study(result.studies))], exhibits)


@_content.register
def _power(result: PowerResult) -> Content:
    return Content(power_sentence(result), [_simulation(result)], [rates_exhibit(result)])


@_content.register
def _urzua(result: UrzuaResult) -> Content:
    kind = "Monte Carlo" if result.method == "mc" else "asymptotic"
    sentence = (
        f"Normality is {result.verdict} at the {percent(result.level)} level: the {kind} p-value is "
        f"{p_text(result.p_value)}."
    )
    usual = f"χ²({result.degrees_of_freedom}) p-value {p_text(result.asymptotic_p_value)}"
    facts = [
        ("Null hypothesis", result.null),
        ("Rows", str(result.nobs)),
        ("urzua", f"{result.statistic:.3f}, {usual}"),
    ]
    return Content(sentence, facts if result.method == "asymptotic" else [*facts, _simulation(result)])


def _wrapped(text: str, indent: str = "") -> str:
    """Wrap lines between words only, so that names such as Mkt-RF stay whole."""
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)
