"""One result as text or HTML."""

import functools
import textwrap
from collections.abc import Sequence
from typing import Any

import jinja2

from exactalpha.errors import Caution, listing, printable
from exactalpha.experiments.power import PowerResult
from exactalpha.montecarlo.methods import METHODS
from exactalpha.procedures.base.options import FIRST_STAGE
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.separate import definition_of
from exactalpha.procedures.base.wording import p_text, percent, period_text, sizes_text
from exactalpha.procedures.joint.result import Result
from exactalpha.procedures.urzua import UrzuaResult
from exactalpha.report.tables.models import models_table
from exactalpha.report.tables.pairs import pairs_exhibit
from exactalpha.report.text.conclusions import conclusion, power_sentence
from exactalpha.report.text.spelling import Summary
from exactalpha.report.writeups.joint import joint_writeup
from exactalpha.report.writeups.separate import writeup_of
from exactalpha.study.results import ModelComparison

Facts = list[tuple[str, str]]

_HTML = jinja2.Environment(autoescape=True).from_string(
    """{% for warning in warnings %}<p>Warning: {{ warning }}</p>
{% endfor %}<p><strong>{{ conclusion }}</strong></p>
<table>{% for name, value in facts %}
<tr><th style="text-align: left">{{ name }}</th><td style="text-align: left">{{ value }}</td></tr>{% endfor %}
</table>{% if notes %}
<ul>{% for note in notes %}<li>{{ note }}</li>{% endfor %}</ul>{% endif %}"""
)


def as_text(result: Any) -> str:
    sentence, facts = _content(result)
    width = max(len(name) for name, _ in facts)
    warnings, notes = _split(result.notes)
    lines = [_wrapped(f"Warning: {warning}", indent="  ") for warning in warnings]
    lines += [_wrapped(sentence), ""]
    lines += [f"{name:<{width}}  {value}" for name, value in facts]
    lines += [_wrapped(f"Note: {note}", indent="  ") for note in notes]
    return Summary(printable("\n".join(lines)))


def as_html(result: Any) -> str:
    sentence, facts = _content(result)
    warnings, notes = _split(result.notes)
    return _HTML.render(warnings=warnings, conclusion=sentence, facts=facts, notes=notes)


def _split(notes: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the warnings, which stand above the verdict, and the other notes."""
    warnings: list[str] = [note for note in notes if isinstance(note, Caution)]
    return warnings, [note for note in notes if note not in warnings]


@functools.singledispatch
def _content(result: Any) -> tuple[str, Facts]:
    """Return the conclusion, and the facts behind it. This form is for a separate test."""
    writeup = writeup_of(definition_of(result))
    drawn = [_simulation(result)] if hasattr(result, "seed") else []
    return writeup.sentence(result), [*_about(result), *writeup.facts(result), *drawn]


def _about(result: Any) -> Facts:
    sample = result.sample
    return [("Null hypothesis", result.null), ("Sample", f"{period_text(sample)}; {sizes_text(sample)}")]


def _simulation(run: Any) -> tuple[str, str]:
    return "Simulation", f"{run.replications} replications, seed {run.seed}"


@_content.register
def _joint(result: Result) -> tuple[str, Facts]:
    facts = _about(result) + joint_writeup(result.test).facts(result)
    facts.append(
        (f"{METHODS[result.method].label} p-value", f"{p_text(result.p_value)}, cut-off {result.cutoff:g}")
    )
    if (fitting := result.confidence_set) is not None and result.family.varying:
        by = "" if fitting.test in (FIRST_STAGE, result.test) else f", by {TESTS[fitting.test].phrase}"
        facts.append((f"{percent(1 - fitting.level)} set", f"{fitting}{by}"))
    sentences = [conclusion(result), joint_writeup(result.test).addendum(result)]
    return " ".join(filter(None, sentences)), [*facts, _simulation(result)]


@_content.register
def _comparison(result: ModelComparison) -> tuple[str, Facts]:
    facts = []
    for period, rows in models_table(result.studies).groupby(level=0, sort=False):
        facts.append(("Subperiod", period))
        for row in rows.to_dict("records"):
            facts.append(
                (f"  {row.pop('Model')}", "; ".join(f"{name} {value}" for name, value in row.items()))
            )
    if between := pairs_exhibit(result):
        facts.append(("Between the models", "* rejects equal squared Sharpe ratios"))
        for row in between.table.reset_index().to_dict("records"):
            cells = [f"{name} {value}" for name, value in row.items() if name != "Models" and value != "–"]
            facts.append((f"  {row['Models']}", "; ".join(cells)))
    return (
        f"{listing(result.studies)} on the same portfolios and dates. * rejected; ‡ these errors do not fit.",
        [*facts, _simulation(next(iter(result.studies.values())))],
    )


@_content.register
def _power(result: PowerResult) -> tuple[str, Facts]:
    facts = []
    for truth, rows in result.table.groupby("truth", sort=False):
        facts.append(("Truth", truth))
        for row in rows.itertuples():
            rate = row.reason or f"{row.rate:.3f} ({row.low:.3f} to {row.high:.3f})"
            facts.append((f"  {row.test}, {row.method}" if row.test else "  Not computed", rate))
    return power_sentence(result), [*facts, _simulation(result)]


@_content.register
def _urzua(result: UrzuaResult) -> tuple[str, Facts]:
    kind = "Monte Carlo" if result.method == "mc" else "asymptotic"
    sentence = (
        f"Normality is {result.verdict} at the {percent(result.level)} level: the {kind} p-value is "
        f"{p_text(result.p_value)}."
    )
    law = f"χ²({result.degrees_of_freedom}) p-value {p_text(result.asymptotic_p_value)}"
    facts = [
        ("Null hypothesis", result.null),
        ("Rows", str(result.nobs)),
        ("urzua", f"{result.statistic:.3f}, {law}"),
    ]
    return sentence, facts if result.method == "asymptotic" else [*facts, _simulation(result)]


def _wrapped(text: str, indent: str = "") -> str:
    """Wrap lines between words only, so that names such as Mkt-RF stay whole."""
    return textwrap.fill(text, 100, subsequent_indent=indent, break_on_hyphens=False)
