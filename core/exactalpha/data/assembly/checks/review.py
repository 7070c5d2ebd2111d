"""Run the checks on a sample, and again on each subperiod that is cut from it."""

from dataclasses import dataclass, field, replace

import numpy as np

from exactalpha.data.assembly.checks import kinds, labels
from exactalpha.data.assembly.checks.facts import Facts
from exactalpha.data.assembly.checks.rate import implausible_rate
from exactalpha.data.assembly.checks.series import near_copies, zero_runs
from exactalpha.data.assembly.checks.subtraction import wrong_subtraction
from exactalpha.data.assembly.checks.timing import out_of_step
from exactalpha.data.sample import Sample
from exactalpha.data.tables.table import Table
from exactalpha.errors import Doubt

# Faults of a whole source. Once one is found it holds for every subperiod, which may be too short to show it.
# Each would disturb the checks after it, so only the first is reported.
_LASTING = (implausible_rate, out_of_step, wrong_subtraction)
# Faults of some dates, which hold only where they are found.
_LOCAL = (zero_runs, near_copies)
_MOST_REMEMBERED = 10_000


@dataclass(frozen=True, eq=False)
class Review:
    facts: Facts
    lasting_checks: tuple = _LASTING  # those still to run
    local_doubts: tuple[Doubt, ...] = ()  # of the sample that was last reviewed
    # The app cuts the same windows, perhaps a thousand, at every click.
    remembered: dict[tuple, tuple[Doubt | None, tuple[Doubt, ...]]] = field(default_factory=dict)

    def __call__(self, sample: Sample) -> Sample:
        lasting, local = self._doubts(sample)
        notes = [note for note in sample.notes if note not in self.local_doubts]
        if lasting is not None:
            notes.append(lasting)
        following = Review(self.facts, () if lasting else self.lasting_checks, local, self.remembered)
        return replace(sample, notes=(*notes, *local), review=following)

    def _doubts(self, sample: Sample) -> tuple[Doubt | None, tuple[Doubt, ...]]:
        numbers = (hash(table.to_numpy(float).tobytes()) for table in (sample.returns, sample.factors))
        key = (sample.start, sample.end, *numbers, self.lasting_checks)
        if (found := self.remembered.get(key)) is None:
            with np.errstate(all="ignore"):  # numbers too large to square fail every comparison
                lasting = (check(sample, self.facts) for check in self.lasting_checks)
                local = (check(sample, self.facts) for check in _LOCAL)
                found = next(filter(None, lasting), None), tuple(filter(None, local))
            if len(self.remembered) < _MOST_REMEMBERED:
                self.remembered[key] = found
        return found


def reviewed(sample: Sample, facts: Facts, used: dict[Table, list[str]]) -> Sample:
    """The sample with the doubts that its labels and numbers raise. `used` are the portfolios and factors."""
    of_excess = list(labels.named_as_excess(sample, facts)) or list(kinds.like_spreads(sample, facts))
    doubts = [
        *kinds.misjudged_units(used, facts),
        *of_excess,
        *kinds.like_total_returns(sample, facts),
        *labels.quoted_ahead(facts),
        *labels.named_as_logs(used, facts),
        *labels.named_without_dividends(used),
        *labels.named_alike(sample, facts),
    ]
    checks = tuple(check for check in _LASTING if not (of_excess and check is wrong_subtraction))
    return Review(facts, checks)(replace(sample, notes=(*sample.notes, *doubts)))
