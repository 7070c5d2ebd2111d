"""Numbers and conclusions in words."""

from exactalpha.data.sample import Sample
from exactalpha.errors import counted
from exactalpha.families import PARAMETERS
from exactalpha.families.parameters import show
from exactalpha.procedures.diagnostics import DiagnosticResult
from exactalpha.procedures.efficiency import EfficiencyResult
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.power import PowerResult
from exactalpha.procedures.result import NO_VERDICT, REJECTED, Result
from exactalpha.statistics.catalog import FIRST_STAGE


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


def starred(p_value: float | None, cutoff: float) -> str:
    return NO_VERDICT if p_value is None else p_text(p_value) + ("*" if p_value <= cutoff else "")


def sup_text(result: Result) -> str:
    """Where the p-value is reached."""
    parts = []
    for name, value in (result.sup_at or {}).items():
        parameter = PARAMETERS[name]
        is_mirrored = parameter.mirrored and value and not result.sees_sign
        parts.append(f"{parameter.symbol} = {f'±{show(abs(value))}' if is_mirrored else show(value)}")
    return ", ".join(parts)


def conclusion(result: Result) -> str:
    """One sentence that says what the test found."""
    label, level = result.family.label, f"{100 * result.level:g}%"
    if result.p_value is None:
        subject = "the factor model" if isinstance(result, EfficiencyResult) else "independence"
        return f"{label} errors do not fit these returns, so they give no verdict on {subject}."
    p_value = p_text(result.p_value)
    if result.method == "mc":
        evidence = f"the Monte Carlo p-value is {p_value}"
    else:
        region = "confidence set" if result.method == "csmmc" else "grid"
        evidence = f"the largest p-value on the {region} is {p_value}, at {sup_text(result)}"
    if result.cutoff != result.level:
        evidence += f", against a cut-off of {result.cutoff:g}"
    if isinstance(result, EfficiencyResult):
        subject = f"With {result.family.phrase} errors the factor model is"
    elif isinstance(result, DiagnosticResult):
        subject = f"With {result.family.phrase} errors, independence over time is"
    else:
        subject = f"{label} errors are"
    by = "" if result.test in ("lr", FIRST_STAGE) else f" by {result.test}"
    return f"{subject} {result.verdict}{by} at the {level} level: {evidence}."


def normality_sentence(result: NormalityResult) -> str:
    tested = result.table[result.table["reason"] == ""]
    if tested.empty:
        return "No portfolio could be tested for normality."
    counts = (tested["verdict"] == REJECTED).groupby(tested["test"]).sum()
    count = f"{counts.min()}" if counts.min() == counts.max() else f"{counts.min()} to {counts.max()}"
    portfolios = tested["portfolio"].nunique()
    return (
        f"Normality is rejected at the {100 * result.level:g}% level for {count} of "
        f"{counted(portfolios, 'portfolio')}{', depending on the test' * (' to ' in count)}; chance alone "
        f"would give {result.level * portfolios:.2g} on average."
    )


def power_sentence(result: PowerResult) -> str:
    nobs, nseries = result.design.shape
    return (
        f"Rejection rates at the {100 * result.level:g}% level, with 95% intervals, in {result.trials:,} "
        f"trials with T = {nobs}, n = {nseries} and k = {result.design.factors.shape[1] + 1}. The joint "
        f"Monte Carlo tests assume {result.family.phrase} errors."
    )
