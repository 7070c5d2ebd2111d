"""Numbers and conclusions in words."""

from exactalpha.data.sample import Sample
from exactalpha.families import PARAMETERS
from exactalpha.families.parameters import show
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.result import Result

NOT_COMPUTED = "not computed"


def period_text(period: Sample) -> str:
    return f"{period.start} to {period.end}"


def sizes_text(period: Sample) -> str:
    return f"T = {period.nobs}, n = {period.returns.shape[1]}, k = {period.factors.shape[1] + 1}"


def p_text(p_value: float | None) -> str:
    """A p-value with three decimals, or four where three would round it."""
    if p_value is None:
        return "none"
    if p_value < 0.0001:
        return "<0.0001"
    return f"{p_value:.4f}".removesuffix("0")


def point_text(point: dict[str, float] | None) -> str:
    parts = []
    for name, value in (point or {}).items():
        parameter = PARAMETERS[name]
        parts.append(
            f"{parameter.symbol} = {f'±{show(abs(value))}' if parameter.mirrored and value else show(value)}"
        )
    return ", ".join(parts)


def conclusion(result: Result) -> str:
    """One sentence that says what the test found."""
    label, level = result.family.label, f"{100 * result.level:g}%"
    if result.p_value is None:
        return f"{label} errors do not fit these returns, so they give no verdict on the factor model."
    p_value = p_text(result.p_value)
    if result.method == "mc":
        evidence = f"the Monte Carlo p-value is {p_value}"
    else:
        region = "confidence set" if result.method == "csmmc" else "grid"
        evidence = f"the largest p-value on the {region} is {p_value}, at {point_text(result.sup_at)}"
    if result.cutoff != result.level:
        evidence += f", against a cut-off of {result.cutoff:g}"
    if isinstance(result, EfficiencyResult):
        subject = f"With {result.family.phrase} errors the factor model is"
    else:
        subject = f"{label} errors are"
    return f"{subject} {result.verdict} at the {level} level: {evidence}."
