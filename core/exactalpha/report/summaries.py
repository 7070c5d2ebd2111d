"""One result as text or HTML."""

import textwrap

import jinja2

from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.fit import FitResult
from exactalpha.procedures.result import Result
from exactalpha.report.wording import conclusion, p_text, period_text, sizes_text

_HTML = jinja2.Environment(autoescape=True).from_string(
    """<p><strong>{{ conclusion }}</strong></p>
<table>{% for name, value in facts %}
<tr><th style="text-align: left">{{ name }}</th><td style="text-align: left">{{ value }}</td></tr>{% endfor %}
</table>{% if notes %}
<ul>{% for note in notes %}<li>{{ note }}</li>{% endfor %}</ul>{% endif %}"""
)


def as_text(result: Result) -> str:
    facts = _facts(result)
    width = max(len(name) for name, _ in facts)
    lines = [textwrap.fill(conclusion(result), 100), ""]
    lines += [f"{name:<{width}}  {value}" for name, value in facts]
    lines += [textwrap.fill(f"Note: {note}", 100, subsequent_indent="  ") for note in result.notes]
    return "\n".join(lines)


def as_html(result: Result) -> str:
    return _HTML.render(conclusion=conclusion(result), facts=_facts(result), notes=result.notes)


def _facts(result: Result) -> list[tuple[str, str]]:
    sample = result.sample
    facts = [("Null hypothesis", result.null), ("Sample", f"{period_text(sample)}; {sizes_text(sample)}")]
    if isinstance(result, EfficiencyResult):
        facts += [
            ("LR", f"{result.statistic:.3f}, asymptotic p-value {p_text(result.asymptotic_p_value)}"),
            ("GRS", f"{result.grs:.3f}, p-value under normal errors {p_text(result.grs_p_value)}"),
        ]
    if isinstance(result, FitResult):
        facts.append(("Mardia's measures", f"SK = {result.skewness:.3f}, KU = {result.kurtosis:.3f}"))
    facts.append((f"{result.method.upper()} p-value", f"{p_text(result.p_value)}, cut-off {result.cutoff:g}"))
    if result.confidence_set is not None and result.family.varying:
        facts.append((f"{100 * (1 - result.confidence_set.level):g}% set", str(result.confidence_set)))
    return [*facts, ("Simulation", f"{result.replications} replications, seed {result.seed}")]
