"""One result as text or HTML."""

import textwrap
from collections.abc import Callable
from typing import Any

import jinja2

from exactalpha.errors import listing
from exactalpha.experiments.power import PowerResult
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.restrictions import RestrictionResult
from exactalpha.procedures.result import REJECTED, Result
from exactalpha.procedures.sign_flip import SignFlipResult
from exactalpha.procedures.urzua import UrzuaResult
from exactalpha.report.tables.models import models_table
from exactalpha.report.text.wording import (
    conclusion,
    normality_sentence,
    p_text,
    period_text,
    power_sentence,
    sign_flip_sentence,
    sizes_text,
)
from exactalpha.statistics.catalog import FIRST_STAGE, TESTS
from exactalpha.study.comparison import ModelComparison

Facts = list[tuple[str, str]]

_HTML = jinja2.Environment(autoescape=True).from_string(
    """<p><strong>{{ conclusion }}</strong></p>
<table>{% for name, value in facts %}
<tr><th style="text-align: left">{{ name }}</th><td style="text-align: left">{{ value }}</td></tr>{% endfor %}
</table>{% if notes %}
<ul>{% for note in notes %}<li>{{ note }}</li>{% endfor %}</ul>{% endif %}"""
)


def as_text(result: Any) -> str:
    sentence, facts = _content(result)
    width = max(len(name) for name, _ in facts)
    lines = [textwrap.fill(sentence, 100), ""]
    lines += [f"{name:<{width}}  {value}" for name, value in facts]
    lines += [textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ") for note in result.notes]
    return "\n".join(lines)


def as_html(result: Any) -> str:
    sentence, facts = _content(result)
    return _HTML.render(conclusion=sentence, facts=facts, notes=result.notes)


def _content(result: Any) -> tuple[str, Facts]:
    """The conclusion, and the facts behind it."""
    kinds: dict[type, Callable[[Any], tuple[str, Facts]]] = {
        NormalityResult: _normality,
        PowerResult: _power,
        UrzuaResult: _urzua,
        SignFlipResult: _sign_flip,
        ModelComparison: _comparison,
    }
    sentence, facts = kinds.get(type(result), _joint)(result)
    if getattr(result, "method", "") != "asymptotic":
        run = next(iter(result.studies.values())) if isinstance(result, ModelComparison) else result
        facts.append(("Simulation", f"{run.replications} replications, seed {run.seed}"))
    return sentence, facts


def _about(result: Result | NormalityResult | SignFlipResult) -> Facts:
    sample = result.sample
    return [("Null hypothesis", result.null), ("Sample", f"{period_text(sample)}; {sizes_text(sample)}")]


def _joint(result: Result) -> tuple[str, Facts]:
    facts, is_raw = _about(result), TESTS[result.test].has_raw_form
    for test, method, statistic, p_value in result.closed_forms:
        kind = {"exact": "p-value under normal errors", "bonferroni": "Bonferroni p-value"}.get(
            method, f"{method} p-value"
        )
        label = test.upper() if test in ("lr", "grs") else f"{test}, raw" if is_raw else test
        label = {"exact": "F"}.get(method, "LR") if isinstance(result, RestrictionResult) else label
        facts.append((label, f"{statistic:.3f}, {kind} {p_text(p_value)}"))
        facts += [(f"{test}, of Z", f"{result.statistic:.3f}")] * is_raw
    if isinstance(result, FitResult):
        facts.append(("Mardia's measures", f"SK = {result.skewness:.3f}, KU = {result.kurtosis:.3f}"))
    facts.append((f"{result.method.upper()} p-value", f"{p_text(result.p_value)}, cut-off {result.cutoff:g}"))
    if (found := result.confidence_set) is not None and result.family.varying:
        by = "" if found.test in (FIRST_STAGE, result.test) else f", by {found.test}"
        facts.append((f"{100 * (1 - found.level):g}% set", f"{found}{by}"))
    return conclusion(result), facts


def _normality(result: NormalityResult) -> tuple[str, Facts]:
    table, facts = result.table, _about(result)
    for test, rows in table.groupby("test", sort=False):
        rejected = rows["portfolio"][rows["verdict"] == REJECTED]
        facts.append((test, f"rejects {len(rejected)}{': ' * bool(len(rejected))}{listing(rejected, 5)}"))
    facts += [("Not computed", reason) for reason in table["reason"].unique() if reason]
    return normality_sentence(result), facts


def _sign_flip(result: SignFlipResult) -> tuple[str, Facts]:
    largest = (
        [] if result.reason else [("Statistic", f"{result.statistic:.3f}, in {result.statistics.idxmax()}")]
    )
    return sign_flip_sentence(result), _about(result) + largest


def _comparison(result: ModelComparison) -> tuple[str, Facts]:
    facts = []
    for period, rows in models_table(result.studies).groupby(level=0, sort=False):
        facts.append(("Subperiod", period))
        for row in rows.to_dict("records"):
            facts.append(
                (f"  {row.pop('Model')}", "; ".join(f"{name} {value}" for name, value in row.items()))
            )
    return (
        f"{listing(result.studies)} on the same portfolios and dates. * rejected; ‡ these errors do not fit.",
        facts,
    )


def _power(result: PowerResult) -> tuple[str, Facts]:
    facts = []
    for truth, rows in result.table.groupby("truth", sort=False):
        facts.append(("Truth", truth))
        for row in rows.itertuples():
            rate = row.reason or f"{row.rate:.3f} ({row.low:.3f} to {row.high:.3f})"
            facts.append((f"  {row.test}, {row.method}", rate))
    return power_sentence(result), facts


def _urzua(result: UrzuaResult) -> tuple[str, Facts]:
    kind = "Monte Carlo" if result.method == "mc" else "asymptotic"
    sentence = (
        f"Normality is {result.verdict} at the {100 * result.level:g}% level: the {kind} p-value is "
        f"{p_text(result.p_value)}."
    )
    law = f"χ²({result.degrees_of_freedom}) p-value {p_text(result.asymptotic_p_value)}"
    return sentence, [
        ("Null hypothesis", result.null),
        ("Rows", str(result.nobs)),
        ("urzua", f"{result.statistic:.3f}, {law}"),
    ]
