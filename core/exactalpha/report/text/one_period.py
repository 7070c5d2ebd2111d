"""The verdict of one period, in words."""

from collections.abc import Iterable

from exactalpha.data.assembly.roles import PRESETS
from exactalpha.data.names import factor_meant, first_name
from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.families.base import Family
from exactalpha.procedures.alphas import spreads_table
from exactalpha.procedures.base.checks import is_too_wide
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.verdicts import NOT_REJECTED, PENDING, REJECTED
from exactalpha.procedures.base.verdicts import verdict as verdict_at
from exactalpha.procedures.base.wording import capitalized, evidence, percent
from exactalpha.procedures.diagnostics import diagnostic
from exactalpha.report.text.numbers import interval_text, time_unit, with_unit, yearly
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
    if test.family is None:
        return TESTS[test.test].title
    return f"the test under {study.phrases[test.family]} errors"


def _errors(study: Study, families: Iterable[Family]) -> str:
    return f"{listing(study.phrases[family] for family in families)} errors"


def with_allowance(study: Study, test: Outcome) -> str:
    """Name a test with what it allows that GRS does not."""
    allows = "dependence over time" if test.family is None else test.family.allows
    return f"{title_of(study, test)}, which allows {allows}," if allows else title_of(study, test)


def confidence(found: Verdict) -> str:
    return percent(round(1 - 2 * found.level, 12))


def verdict(study: Study, found: Verdict) -> str:
    if found.verdict == PENDING:
        waiting = "The verdict"
        if found.misfits:
            waiting = f"{capitalized(_errors(study, found.misfits))} do not fit, so the verdict"
        so_far = listing(f"{title_of(study, test)} has {evidence(test.p_value)}" for test in found.others)
        return f"{waiting} waits for the simulation of {_errors(study, found.awaited[:1])}. So far, {so_far}."
    if found.lead is None:
        return f"No verdict could be computed. {found.reason}"
    where = "over the whole range, " if found.period is study.whole else ""
    return (
        f"{capitalized(where + model_name(found.period))} is {found.verdict} at the {percent(found.level)} "
        f"level ({evidence(found.lead.p_value)}). {_why(study, found, found.lead)}"
    )


def _why(study: Study, found: Verdict, lead: Outcome) -> str:
    title, (nobs, nseries) = title_of(study, lead), found.period.returns.shape
    if found.grs_p_value is None:
        cause = "GRS cannot be computed"
        if is_too_wide(found.period):
            cause = f"{nseries} portfolios are too many for GRS on {nobs} dates"
        return (
            f"{cause}, so the p-value is from {title}, which is approximate unless the errors are symmetric."
        )
    if found.fitting is None:
        cause = "There are too few dates to check the fit of any error family"
        if found.misfits:
            cause = f"{capitalized(_errors(study, found.misfits))} do not fit"
        return f"{cause}, so the p-value is from {title}, which needs none and is approximate."
    fit = f"{_errors(study, [found.fitting])} fit"
    if found.misfits:
        fit += f" where {_errors(study, found.misfits)} do not"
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
        return f"Whether it is firm waits for the simulation of {_errors(study, found.awaited)}."
    if found.is_firm is None:
        return "Whether it is firm was not checked: with so few dates, no second test can be relied on."
    if not found.is_firm:
        differing = (
            f"{with_allowance(study, test)} {_DOES[test.verdict]} ({evidence(test.p_value)})"
            for test in found.differing
        )
        return f"The verdict is not firm: {listing(differing)}."
    agreeing = [title_of(study, test) for test in found.others if test.verdict == found.verdict]
    because = "only tests whose assumptions fail here could differ"
    if agreeing:
        because = f"{listing(agreeing)} {'agrees' if len(agreeing) == 1 else 'agree'}"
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
        f"The mean absolute alpha is {with_unit(found.mean_absolute_alpha, period)}, and the largest "
        f"{yearly(largest, period)}% ({name})."
    ]
    if found.grs_p_value is None:
        sentences.append("The information ratio was not estimated, since that needs GRS.")
        if found.verdict == NOT_REJECTED:
            furthest = found.alphas[["low", "high"]].abs().to_numpy().max()
            sentences.append(
                "Not rejected is not zero: the intervals rule out only alphas beyond "
                f"±{with_unit(furthest, period)}."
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
    named = [f"{name} ({yearly(alpha, found.period, '+')}%)" for name, alpha in found.standing_out.items()]
    which = f"{listing(named, _MOST_NAMED) or 'None'} {'stand' if len(named) > 1 else 'stands'} out"
    sentences = [f"{which}, allowing for the search among {counted(len(found.alphas), 'portfolio')}."]
    if found.verdict == REJECTED and not named:
        sentences.append(
            "The joint test can still reject: it also sees combinations of portfolios, in which much of "
            "the noise cancels."
        )
    if found.verdict == NOT_REJECTED and named:
        sentences.append(
            "The joint test can miss a few alphas, since it spreads its power over all combinations of the "
            "portfolios."
        )
    return sentences


def spreads(study: Study, found: Verdict) -> list[str]:
    """Give the alpha of each long-short column, which the joint test leaves out."""
    period = found.period
    table = spreads_table(period, 0, study.level) if len(found.alphas) else None
    if table is None:
        return []
    alphas = (
        f"{row.Index} has an alpha of {with_unit(row.alpha, period)} "
        f"({percent(1 - study.level)} interval {interval_text(row, period)})"
        for row in table.itertuples()
    )
    return [f"{listing(alphas, _MOST_NAMED)}. The joint test leaves it out, since it has its two legs."]
