"""Numbers and conclusions in words."""

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.experiments.power import PowerResult
from exactalpha.families import PARAMETERS
from exactalpha.families.parameters import show
from exactalpha.procedures.diagnostics import DiagnosticResult
from exactalpha.procedures.normality import NormalityResult
from exactalpha.procedures.restrictions import RestrictionResult
from exactalpha.procedures.result import INCONCLUSIVE, NO_VERDICT, REJECTED, Result
from exactalpha.procedures.sign_flip import SignFlipResult
from exactalpha.statistics.catalog import DROP, FIRST_STAGE, FIT, SPANNING, TESTS

OVERLAP = (
    "The windows overlap, so they are not independent tests: neighbours share their data, and one episode "
    "shows as a run of rejections."
)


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


def duration_text(seconds: float) -> str:
    """A forecast, no more exact than it deserves."""
    if seconds < 3:
        return "a moment"
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} seconds"
    if seconds < 5400:
        return f"about {counted(round(seconds / 60), 'minute')}"
    return f"about {counted(round(seconds / 3600), 'hour')}"


def hypothesis(result: Result) -> str:
    """What a test that is not one of fit rejects."""
    if isinstance(result, RestrictionResult):
        own = {SPANNING: "spanning", DROP: f"dropping {listing(result.dropped)}"}
        return own.get(result.test, "the restriction")
    return "independence over time" if isinstance(result, DiagnosticResult) else "the factor model"


def conclusion(result: Result) -> str:
    """One sentence that says what the test found."""
    label, level = result.family.label, f"{100 * result.level:g}%"
    if result.p_value is None:
        return f"{label} errors do not fit these returns, so they give no verdict on {hypothesis(result)}."
    p_value = p_text(result.p_value)
    if result.method == "mc":
        evidence = f"the Monte Carlo p-value is {p_value}"
    else:
        region = "confidence set" if result.method == "csmmc" else "grid"
        evidence = f"the largest p-value on the {region} is {p_value}, at {sup_text(result)}"
    if result.cutoff != result.level:
        evidence += f", against a cut-off of {result.cutoff:g}"
    if TESTS[result.test].group == FIT:
        subject = f"{label} errors are"
    else:
        subject = f"With {result.family.phrase} errors{',' * (result.test != 'lr')} {hypothesis(result)} is"
    is_implied = result.test in ("lr", FIRST_STAGE) or isinstance(result, RestrictionResult)
    by = "" if is_implied else f" by {result.test}"
    return f"{subject} {result.verdict}{by} at the {level} level: {evidence}."


def finer_sentence(result: Result, finer: Result) -> str:
    """What a finer grid over a region means for the result that it came from."""
    if finer.p_value is None:
        return "No point of the finer grid fits, so it changes nothing."
    among = "the points that fit" if finer.method == "csmmc" else "its points"
    text = (
        f"On the finer grid the largest p-value among {among} is {p_text(finer.p_value)}, at "
        f"{sup_text(finer)}."
    )
    if result.p_value is None or (result.verdict == REJECTED and finer.verdict != REJECTED):
        return (
            f"{text} With these points {hypothesis(result)} would be {finer.verdict}. To report that, add "
            "them "
            "to the grid under Advanced and run again."
        )
    return f"{text} The verdict stands. Reports have the study's own grid."


def sign_flip_sentence(result: SignFlipResult) -> str:
    if result.reason:
        return f"The sign-flip test could not be computed. {result.reason}"
    outcome = (
        "The sign-flip test is"
        if result.verdict == INCONCLUSIVE
        else "By the sign-flip test the factor model is"
    )
    return (
        f"{outcome} {result.verdict} at the {100 * result.level:g}% level: the local p-value is "
        f"{p_text(result.local_p_value)} and the bounds p-value {p_text(result.bounds_p_value)}."
    )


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
