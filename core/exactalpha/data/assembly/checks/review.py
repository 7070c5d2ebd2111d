"""Run the checks on a sample, and again on each subperiod that is cut from it."""

from dataclasses import dataclass, replace

import numpy as np

from exactalpha.data.assembly.checks import labels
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


@dataclass(frozen=True, eq=False)
class Review:
    facts: Facts
    lasting_checks: tuple = _LASTING  # those still to run
    local_doubts: tuple[Doubt, ...] = ()  # of the sample that was last reviewed

    def __call__(self, sample: Sample) -> Sample:
        with np.errstate(
            all="ignore"
        ):  # numbers too large to square fail every comparison, and raise no doubt
            lasting = next(filter(None, (check(sample, self.facts) for check in self.lasting_checks)), None)
            local = tuple(filter(None, (check(sample, self.facts) for check in _LOCAL)))
        notes = [note for note in sample.notes if note not in self.local_doubts]
        if lasting is not None:
            notes.append(lasting)
        following = Review(self.facts, () if lasting else self.lasting_checks, local)
        return replace(sample, notes=(*notes, *local), review=following)


def reviewed(sample: Sample, facts: Facts, used: dict[Table, list[str]]) -> Sample:
    """The sample with the doubts that its labels and numbers raise. `used` are the portfolios and factors."""
    of_excess = list(labels.named_as_excess(sample, facts))
    doubts = [
        *of_excess,
        *labels.named_as_logs(used, facts),
        *labels.named_without_dividends(used),
        *labels.named_alike(sample, facts),
    ]
    checks = tuple(check for check in _LASTING if not (of_excess and check is wrong_subtraction))
    return Review(facts, checks)(replace(sample, notes=(*sample.notes, *doubts)))
