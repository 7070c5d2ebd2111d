"""The verdicts of several windows, in words."""

from collections import Counter
from collections.abc import Sequence

from exactalpha.errors import counted, listing
from exactalpha.procedures.base.verdicts import NOT_COMPUTED, NOT_REJECTED, PENDING, REJECTED
from exactalpha.procedures.base.wording import capitalized, evidence, percent, period_text
from exactalpha.report.tables.verdicts import verdict_grid
from exactalpha.report.text.caveats import OVERLAP
from exactalpha.report.text.grouping import grouped
from exactalpha.report.text.numbers import with_unit, yearly
from exactalpha.report.text.one_period import model_name, title_of, with_allowance
from exactalpha.study.answer.verdict import Verdict
from exactalpha.study.results import Study

_MOST_NAMED = 5


def _named(some: Sequence[Verdict]) -> str:
    return listing((period_text(found.period) for found in some), _MOST_NAMED)


def verdicts(study: Study, windows: Sequence[Verdict]) -> str:
    by_verdict = grouped((found.verdict, found) for found in windows)
    waiting, rejected, failed = (by_verdict.get(each, []) for each in (PENDING, REJECTED, NOT_COMPUTED))
    if waiting:
        return (
            f"The verdict waits for the simulation in {len(waiting):,} of {counted(len(windows), 'window')}."
        )

    sentences = [
        f"{capitalized(model_name(windows[0].period))} is rejected at the {percent(study.level)} level in "
        f"{len(rejected):,} of {counted(len(windows) - len(failed), 'window')}"
        + (f": {_named(rejected)}." if rejected else ".")
    ]
    pooled = study.pooled_p_value
    if pooled is not None:
        verb = "reject" if pooled <= study.level else "do not reject"
        sentences.append(
            f"Pooled, the windows {verb} that the alphas are zero in every one ({evidence(pooled)}); a test "
            "of the whole range asks only whether their long-run averages are."
        )
    elif study.overlaps:
        sentences.append(OVERLAP)
    if failed:
        sentences.append(f"No verdict could be computed in {_named(failed)}. {failed[0].reason}")
    return " ".join(sentences)


def rejecting_windows(study: Study) -> list[str]:
    """Name the windows in which the verdict is a rejection, and then those of each test."""
    grid = verdict_grid(study)
    lines = []
    for label in grid[study.periods[0]]:
        names = [period_text(period) for period in study.windows if grid[period][label].verdict == REJECTED]
        if any(grid[period][label].verdict != NOT_COMPUTED for period in study.windows):
            lines.append(f"{label}: rejected in {listing(names, 12) or 'no window'}.")
    return lines


def firmness(study: Study, windows: Sequence[Verdict]) -> str:
    if any(found.verdict == PENDING for found in windows):
        return ""
    if any(found.awaited for found in windows):
        return "Whether they are firm waits for the other error families."
    decided = [found for found in windows if found.lead]
    unchecked = sum(found.is_firm is None for found in decided)
    if unchecked == len(decided):
        return "Whether they are firm was not checked, with so few dates." if decided else ""
    differing = Counter(with_allowance(study, test) for found in decided for test in found.differing)
    parts = [f"{sum(bool(found.is_firm) for found in decided):,} of the {len(decided):,} verdicts are firm"]
    parts += [f"{test} differs in {count:,}" for test, count in differing.most_common()]
    return "; ".join([*parts, f"{unchecked:,} were not checked"] if unchecked else parts) + "."


def leads(study: Study, windows: Sequence[Verdict]) -> list[str]:
    def why(found: Verdict) -> str:
        if found.grs_p_value is None:
            return "approximate; too many portfolios for GRS"
        if found.fitting is None:
            return "approximate; no error family fits" if found.misfits else "approximate; fit not checked"
        if found.dependence:
            return "approximate; dependence over time is found"
        return f"{'exact' if found.is_exact else 'approximate'}; they fit"

    counts = Counter((title_of(study, found.lead), why(found)) for found in windows if found.lead)
    parts = [f"{title} in {count:,} ({reason})" for (title, reason), count in counts.most_common()]
    return [f"The p-value is from {listing(parts)}."] if parts else []


def size(windows: Sequence[Verdict]) -> list[str]:
    sized = [found for found in windows if len(found.alphas)]
    if not sized:
        return []
    period, means = sized[0].period, [found.mean_absolute_alpha for found in sized]
    most = max(sized, key=lambda found: abs(found.largest[1]))
    sentences = [
        f"The mean absolute alpha runs from {yearly(min(means), period)}% to "
        f"{with_unit(max(means), period)}, and the largest is {yearly(most.largest[1], period)}% "
        f"({most.largest[0]}, {period_text(most.period)})."
    ]
    if any(found.verdict == NOT_REJECTED and found.grs_p_value is not None for found in sized):
        sentences.append(
            "A window that does not reject rules out only an information ratio above its upper bound."
        )
    return sentences


def portfolios(windows: Sequence[Verdict]) -> list[str]:
    counts = Counter(name for found in windows for name in found.standing_out.index)
    names = listing(
        (f"{name} in {counted(count, 'window')}" for name, count in counts.most_common()), _MOST_NAMED
    )
    sentences = [f"Standing out, allowing for the search among the portfolios: {names or 'none'}."]
    if any(found.verdict == REJECTED and found.standing_out.empty for found in windows):
        sentences.append(
            "A window can reject without any, since the joint test also sees combinations of portfolios."
        )
    if any(found.verdict == NOT_REJECTED and len(found.standing_out) for found in windows):
        sentences.append("One can stand out without a rejection, since the joint test spreads its power.")
    return sentences
