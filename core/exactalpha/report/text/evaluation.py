"""The recommended analysis in plain words: the verdict, what it rests on, and where the tests differ."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from exactalpha.data.sample import Sample
from exactalpha.errors import counted, listing
from exactalpha.procedures.base.verdicts import NO_VERDICT, NOT_COMPUTED, NOT_REJECTED, REJECTED
from exactalpha.procedures.base.wording import capitalized, percent, period_text
from exactalpha.study.judgement import DISAGREE, SYMMETRY, Judgement, Witness, judgements
from exactalpha.study.results import Study

ASSUMPTIONS = "Assumptions"
_MOST_PORTFOLIOS_NAMED = 6
_MOST_PERIODS_NAMED = 4


def evaluation_topics(study: Study) -> dict[str, Iterable[str]]:
    judged = judgements(study)
    is_alone = len(judged) == 1 or study.whole is not None
    lead, windows = (judged[0], judged[1:]) if is_alone else (None, judged)
    return {
        "The model": _verdicts(study, lead, windows),
        "Where the tests differ": _by_sentence(study, judged, _differences),
        ASSUMPTIONS: _assumptions(study, lead, windows),
        "Portfolios with an alpha": _portfolios(study, judged),
    }


def _titles(witnesses: Iterable[Witness]) -> str:
    """As in "GRS and the tests under Student t and stable errors"."""
    start, end = "the test under ", " errors"
    titles = [witness.title for witness in witnesses]
    under = [title for title in titles if title.startswith(start)]
    if len(under) > 1:
        joined = (
            f"the tests under {listing(title.removeprefix(start).removesuffix(end) for title in under)}{end}"
        )
        titles = [joined if title == under[0] else title for title in titles if title not in under[1:]]
    return listing(titles)


def _do(witnesses: Sequence[Witness], verdict: str) -> str:
    """What some tests do, with the verb in their number."""
    one, several = ("rejects", "reject") if verdict == REJECTED else ("does not reject", "do not reject")
    return f"{_titles(witnesses)} {one if len(witnesses) == 1 else several}"


def _sides(witnesses: Sequence[Witness]) -> str:
    by_verdict = {
        outcome: [witness for witness in witnesses if witness.verdict == outcome]
        for outcome in (REJECTED, NOT_REJECTED)
    }
    return ", while ".join(_do(side, outcome) for outcome, side in by_verdict.items() if side)


def _verdict_sentence(study: Study, judgement: Judgement) -> str:
    level, standing = percent(study.level), judgement.standing
    if judgement.verdict == NOT_COMPUTED:
        return "no test could be computed."
    if judgement.verdict == NO_VERDICT:
        return (
            "there is no firm verdict, since the data contradict an assumption of every test. At the "
            f"{level} level, {_sides(judgement.set_aside)}."
        )
    if judgement.verdict == DISAGREE:
        return f"the tests disagree. At the {level} level, {_sides(standing)}."
    return (
        f"the model is {judgement.verdict} at the {level} level. That rests on {_titles(standing)}, whose "
        "assumptions the data do not contradict."
    )


def _verdicts(study: Study, lead: Judgement | None, windows: Sequence[Judgement]) -> Iterator[str]:
    if lead is not None:
        where = f"over the whole sample, {period_text(lead.period)}, " if windows else ""
        yield capitalized(where + _verdict_sentence(study, lead))
    if windows:
        counts = Counter(judgement.verdict for judgement in windows)
        outcomes = {
            REJECTED: "the model is rejected in",
            NOT_REJECTED: "it is not rejected in" if counts[REJECTED] else "the model is not rejected in",
            DISAGREE: "the tests disagree in",
            NO_VERDICT: "the data contradict an assumption of every test in",
            NOT_COMPUTED: "no test could be computed in",
        }
        parts = [f"{text} {counts[outcome]:,}" for outcome, text in outcomes.items() if counts[outcome]]
        yield f"Of {counted(len(windows), 'subperiod')}, {listing(parts)}."
        if lead is None:
            yield (
                f"Each verdict is at the {percent(study.level)} level, and rests on the tests whose "
                "assumptions the data do not contradict."
            )


def _differences(judgement: Judgement) -> Iterator[str]:
    """Clauses that say why tests differ. They hold no numbers, so that subperiods can share them."""
    standing, set_aside = judgement.standing, judgement.set_aside
    compared = standing or set_aside
    rejecting = [position for position, witness in enumerate(compared) if witness.verdict == REJECTED]
    if 0 < len(rejecting) < len(compared):
        for position, witness in enumerate(compared):
            if position > rejecting[0] and position not in rejecting and witness.allows:
                yield (
                    f"{witness.title} does not reject; it has less power, because it allows {witness.allows}"
                )
            # An earlier one does not reject.
            elif position in rejecting and position > rejecting.index(position):
                why = witness.edge or "simulates another law for the errors"
                yield f"{witness.title} rejects where a test that allows less does not: it {why}"
    if judgement.verdict in (REJECTED, NOT_REJECTED):
        for witness in set_aside:
            if witness.verdict != judgement.verdict:
                yield (
                    f"{_do([witness], witness.verdict)}, but it assumes {listing(witness.objections)}, "
                    "which the data contradict"
                )


def _where(study: Study, periods: Sequence[Sample], clause: str) -> str:
    """A sentence about some periods, which are named if they are few."""
    if len(study.periods) == 1:
        return f"{capitalized(clause)}."
    places = ["the whole sample"] if study.whole in periods else []
    windows = [period_text(period) for period in periods if period is not study.whole]
    if len(windows) == len(study.windows) > 1:
        places.append("every subperiod")
    elif len(windows) > _MOST_PERIODS_NAMED:
        places.append(f"{len(windows):,} of the subperiods")
    else:
        places += windows
    return f"In {listing(places)}, {clause}."


def _by_sentence(
    study: Study, judged: Sequence[Judgement], clauses: Callable[[Judgement], Iterable[str]]
) -> Iterator[str]:
    periods: dict[str, list[Sample]] = {}
    for judgement in judged:
        for clause in clauses(judgement):
            periods.setdefault(clause, []).append(judgement.period)
    return (_where(study, where, clause) for clause, where in periods.items())


def _assumptions(study: Study, lead: Judgement | None, windows: Sequence[Judgement]) -> Iterator[str]:
    def clauses(judgement: Judgement) -> Iterator[str]:
        named = [
            f"{assumption} (they show {sign})" if sign else assumption
            for assumption, sign in judgement.contradicted.items()
        ]
        if named:
            yield f"the data contradict {listing(named)}"
        elif judgement.verdict != NOT_COMPUTED:
            yield "the data contradict none of the assumptions that were checked"
        if judgement.unchecked:
            yield f"{listing(judgement.unchecked)} could not be checked"

    if lead is not None:
        yield from _by_sentence(study, [lead], clauses)
    counts = Counter(assumption for judgement in windows for assumption in judgement.contradicted)
    if counts:
        parts = [f"{assumption} in {count:,}" for assumption, count in counts.most_common()]
        yield f"Of the {counted(len(windows), 'subperiod')}, the data contradict {listing(parts)}."
    elif windows:
        yield "In no subperiod do the data contradict an assumption that was checked."
    if unchecked := sum(bool(judgement.unchecked) for judgement in windows):
        yield f"In {counted(unchecked, 'subperiod')}, some could not be checked."


def _portfolios(study: Study, judged: Sequence[Judgement]) -> Iterator[str]:
    tested = [judgement for judgement in judged if judgement.with_an_alpha is not None]
    clear = {
        judgement.period: table
        for judgement in tested
        if (table := judgement.with_an_alpha) is not None and len(table)
    }
    for period, table in list(clear.items())[:_MOST_PERIODS_NAMED]:
        names = [
            f"{name} ({100 * alpha:+.2f}%)".replace("(-", "(−") for name, alpha in table["alpha"].items()
        ]
        text = listing(names, _MOST_PORTFOLIOS_NAMED)
        yield f"{text}." if len(study.periods) == 1 else _where(study, [period], text)
    if len(clear) > _MOST_PERIODS_NAMED:
        yield f"The tables have those of {counted(len(clear) - _MOST_PERIODS_NAMED, 'more subperiod')}."
    if clear:
        yield (
            "They are named by block flips, which allow for picking among all the portfolios. These alphas "
            "are for one period, with each block's own betas, so they differ from those of one regression."
        )
        if any(SYMMETRY in judgement.contradicted for judgement in tested if judgement.period in clear):
            yield "They assume symmetric errors, which the data contradict" + (
                "." if len(clear) == 1 else " in places."
            )
    elif tested:
        yield "No single portfolio's alpha stands out by block flips, once picking among them is allowed for."
