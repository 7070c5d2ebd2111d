"""The verdict of one period, in words."""

from exactalpha.data.assembly.roles import PRESETS
from exactalpha.data.names import factor_meant, first_name
from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.procedures.alphas import spreads_table
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import NOT_REJECTED, PENDING, REJECTED, evidence
from exactalpha.procedures.base.verdicts import verdict as verdict_at
from exactalpha.procedures.base.wording import capitalized, percent, time_unit, yearly
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.study.answer.verdict import Outcome, Verdict
from exactalpha.study.results import Study

_MOST_NAMED = 5
_DOES = {REJECTED: "rejects", NOT_REJECTED: "does not reject"}


def model_name(period: Sample) -> str:
    meant = {factor_meant(first_name(name)) for name in period.factors.columns}
    for name, factors in PRESETS.items():
        if meant == set(factors) and len(factors) == period.factors.shape[1]:
            return f"the {name}" if len(factors) == 1 else f"the {name} model"
    return "the model"


def title_of(study: Study, test: Outcome) -> str:
    return (
        TESTS[test.test].title
        if test.family is None
        else f"the test under {study.phrases[test.family]} errors"
    )


def with_allowance(study: Study, test: Outcome) -> str:
    """Name a test with what it allows that GRS does not."""
    allows = "dependence over time" if test.family is None else test.family.allows
    return f"{title_of(study, test)}, which allows {allows}," if allows else title_of(study, test)


def confidence(found: Verdict) -> str:
    return percent(round(1 - 2 * found.level, 12))


def verdict(study: Study, found: Verdict) -> str:
    if found.verdict == PENDING:
        misfits = listing(study.phrases[family] for family in found.misfits)
        waiting = f"{capitalized(misfits)} errors do not fit, so the verdict" if misfits else "The verdict"
        so_far = listing(f"{title_of(study, test)} has {evidence(test.p_value)}" for test in found.others)
        return (
            f"{waiting} waits for the simulation of {study.phrases[found.awaited[0]]} errors. So far, "
            f"{so_far}."
        )
    if found.lead is None:
        return f"No test could be computed. {found.reason}"
    where = "over the whole range, " if found.period is study.whole else ""
    return (
        f"{capitalized(where + model_name(found.period))} is {found.verdict} at the {percent(found.level)} "
        f"level ({evidence(found.lead.p_value)}). {_why(study, found, found.lead)}"
    )


def _why(study: Study, found: Verdict, lead: Outcome) -> str:
    title, (nobs, nseries) = title_of(study, lead), found.period.returns.shape
    if found.grs_p_value is None:
        cause = (
            f"{nseries} portfolios are too many for GRS on {nobs} dates"
            if is_too_wide(found.period)
            else "GRS cannot be computed"
        )
        return (
            f"{cause}, so the p-value is from {title}, which is approximate unless the errors are symmetric."
        )
    misfits = listing(study.phrases[family] for family in found.misfits)
    if found.fitting is None:
        cause = (
            f"{capitalized(misfits)} errors do not fit"
            if misfits
            else "There are too few dates to check the fit of any error family"
        )
        return f"{cause}, so the p-value is from {title}, which needs none and is approximate."
    fit = f"{study.phrases[found.fitting]} errors fit" + (
        f" where {misfits} errors do not" if misfits else ""
    )
    if found.dependence:
        shown = f"The residuals show {listing(diagnostic(name).alternative for name in found.dependence)}"
        if not found.others:
            return f"{shown}, so the p-value is from {title}, which allows for that and is approximate."
        [other] = found.others
        return (
            f"{shown}, and {fit}. So the p-value is the larger of two, and approximate: it is from {title}, "
            f"where {title_of(study, other)} has {evidence(other.p_value)}."
        )
    kind = "exact" if found.is_exact else "approximate"
    if found.dependence is None:
        return (
            f"{capitalized(fit)}, so the p-value is from the test under them, which is {kind} if they are "
            "independent over time: that was not checked."
        )
    return (
        f"{capitalized(fit)} and no dependence over time is found, so the p-value is from the test under "
        f"them, which is {kind}."
    )


def firmness(study: Study, found: Verdict) -> str:
    if found.lead is None:
        return ""
    if found.awaited:
        return (
            "Whether it is firm waits for the simulation of "
            f"{listing(study.phrases[family] for family in found.awaited)} errors."
        )
    if found.is_firm is None:
        return "Whether it is firm was not checked: with so few dates, no second test can be relied on."
    if not found.is_firm:
        differing = (
            f"{with_allowance(study, test)} {_DOES[test.verdict]} ({evidence(test.p_value)})"
            for test in found.differing
        )
        return f"The verdict is not firm: {listing(differing)}."
    agreeing = [title_of(study, test) for test in found.others if test.verdict == found.verdict]
    because = (
        f"{listing(agreeing)} {'agrees' if len(agreeing) == 1 else 'agree'}"
        if agreeing
        else "only tests whose assumptions fail here could differ"
    )
    usual = verdict_at(found.grs_p_value, found.level)
    if usual != found.verdict:
        because += (
            f". GRS {_DOES[usual]} ({evidence(found.grs_p_value)}), but assumes independent normal errors"
        )
    return f"The verdict is firm: {because}."


def size(found: Verdict) -> list[str]:
    if not len(found.alphas):
        return []
    period, unit, (name, largest) = found.period, time_unit(found.period), found.largest
    sentences = [
        f"The mean absolute alpha is {yearly(found.mean_absolute_alpha, period)}% {unit}, and the largest "
        f"{yearly(largest, period)}% ({name})."
    ]
    if found.grs_p_value is None:
        sentences.append("The information ratio was not estimated, since that needs GRS.")
        if found.verdict == NOT_REJECTED:
            furthest = found.alphas[["low", "high"]].abs().to_numpy().max()
            sentences.append(
                "Not rejected is not zero: the intervals rule out only alphas beyond "
                f"±{yearly(furthest, period)}% {unit}."
            )
        return sentences
    sentences.append(
        f"The best portfolio of the alphas has an information ratio of about {found.ratio:.2f} {unit} "
        f"(approximate {confidence(found)} bounds {found.ratio_low:.2f} to {found.ratio_high:.2f})."
    )
    if found.verdict == NOT_REJECTED and found.ratio_high > 0:
        sentences.append(
            f"Not rejected is not zero: the data rule out only a ratio above {found.ratio_high:.2f}."
        )
    elif found.verdict == NOT_REJECTED:
        sentences.append(
            "The alphas are smaller than chance alone usually leaves, which rules out any sizable ratio."
        )
    return sentences


def portfolios(found: Verdict) -> list[str]:
    if len(found.alphas) < 2 or found.lead is None:
        return []
    named, among = (
        found.standing_out,
        f"allowing for the search among {counted(len(found.alphas), 'portfolio')}",
    )
    if named.empty:
        at_odds = (
            " The joint test can still reject: it also sees combinations of portfolios, in which much of "
            "the noise cancels."
        )
        return [f"None stands out, {among}.{at_odds if found.verdict == REJECTED else ''}"]
    names = listing(
        (f"{name} ({yearly(alpha, found.period, '+')}%)" for name, alpha in named.items()), _MOST_NAMED
    )
    at_odds = (
        " The joint test can miss a few alphas, since it spreads its power over all combinations of the "
        "portfolios."
    )
    verb = "stands" if len(named) == 1 else "stand"
    return [f"{names} {verb} out, {among}.{at_odds if found.verdict == NOT_REJECTED else ''}"]


def spreads(study: Study, found: Verdict) -> list[str]:
    """Give the alpha of each long-short column, which the joint test leaves out."""
    period = found.period
    table = spreads_table(period, 0, study.level) if len(found.alphas) else None
    if table is None:
        return []
    alphas = (
        f"{row.Index} has an alpha of {yearly(row.alpha, period)}% {time_unit(period)} "
        f"({percent(1 - study.level)} interval {yearly(row.low, period)} to {yearly(row.high, period)})"
        for row in table.itertuples()
    )
    return [f"{listing(alphas, _MOST_NAMED)}. The joint test leaves it out, since it has its two legs."]
