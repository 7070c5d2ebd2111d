"""What every export says of where its numbers came from."""

from collections.abc import Iterable, Iterator
from typing import Any

from exactalpha.errors import counted, listing, reworded
from exactalpha.procedures.base.registry import main_test
from exactalpha.procedures.base.wording import period_text
from exactalpha.procedures.joint.definition import joint_test, joint_tests
from exactalpha.study.results import Study
from exactalpha.study.tables.stamp import exclusions, grids, units


def _methods(study: Study) -> Iterator[str]:
    main, options = joint_test(main_test()), study.options
    for family in study.families:
        method = main.methods(family, options)[-1]
        fit, level = main.fit_test(method, options).phrase, main.set_level(method, options)
        yield f"{method.label} for {study.phrases[family]} errors, with sets by {fit} at {level:g}"


def facts(study: Study) -> list[tuple[str, str]]:
    """Return the stamp and the other settings, for people to read."""

    def names(role: str) -> str:
        return listing(
            dict.fromkeys(n for period in study.periods for n in getattr(period, role).columns), 60
        )

    levels = (
        f"α = {study.level:g}; confidence sets by {joint_test(study.first_stage).phrase} at α₁ = "
        f"{study.fit_level:g}"
    )
    if study.methods:
        levels = f"α = {study.level:g}; {'; '.join(_methods(study))}"
    if any(test.uses_lags for test in joint_tests(study.tests)):
        levels += f"; {counted(study.lags, 'lag')}"
    if study.newey_west_lags is not None:
        levels += f"; {counted(study.newey_west_lags, 'Newey-West lag')}"
    first = study.periods[0]
    lines = [("Portfolios", names("returns")), ("Factors", names("factors") or "none")]
    if first.non_traded is not None:
        lines.append(("Not returns", listing(first.non_traded, 60)))
    lines.append(("Subperiods", f"{len(study.windows):,}: {listing(map(period_text, study.windows), 8)}"))
    if study.whole is not None:
        lines.append(("Whole range", period_text(study.whole)))
    notes = dict.fromkeys(note for period in study.periods for note in period.notes)
    return [
        *lines,
        ("Units", units(study)),
        ("Exclusions", exclusions(study)),
        *(("Grid", grid) for grid in grids(study) if " " in grid),
        ("Levels", levels),
        ("Replications", f"N = {study.replications}"),
        *closing_facts(study, study.seed, notes),
    ]


def closing_facts(result: Any, seed: int, notes: Iterable[str] = ()) -> list[tuple[str, str]]:
    """Return the facts with which those of every analysis end."""
    lines = [
        ("Seed", str(seed)),
        ("Data fingerprint", result.fingerprint),
        ("Version", f"exactalpha {result.version}"),
    ]
    return lines + [("Data", reworded(note)) for note in notes]
