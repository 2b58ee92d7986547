"""Finds the time in which the sensor ran but its readings cannot be true, so that it counts as missing.

The checks work on the summary of each second, and look at samples only where those show movement. They
lean towards keeping signal: a coarse sensor at rest, or one in idle sleep, also repeats its reading.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.faults import Fault, FaultKind, totals
from analysis.messages import Message, about_signal
from analysis.numerics.arrays import Mask
from analysis.prepare.faulty_signal.samples import faults_in_movement
from analysis.prepare.faulty_signal.seconds import SecondChecks
from analysis.prepare.faulty_signal.stretches import Stretch
from analysis.prepare.resampled import Resampled

_WHAT = {
    FaultKind.FROZEN: about_signal.FROZEN,
    FaultKind.STUCK_AXIS: about_signal.STUCK_AXIS,
    FaultKind.WILD_VALUES: about_signal.WILD_VALUES,
}


@dataclass(frozen=True)
class FaultySignal:
    faults: tuple[Fault, ...]

    def warnings(self) -> Iterator[Message]:
        for fault in self.faults:
            yield _WHAT[fault.kind](lost=fault.seconds, axis=fault.axis or "")


def remove_faulty_signal(resampled: Resampled, *, may_sleep: bool = True) -> FaultySignal:
    """Take the faulty seconds out of `resampled.present`. Each counts for the first fault that claims it."""
    checks = SecondChecks(resampled, may_sleep=may_sleep)
    found = [*checks.stretches(), *faults_in_movement(resampled, checks.movement())]
    found.sort(key=lambda stretch: list(_WHAT).index(stretch.kind))
    return FaultySignal(totals(filter(None, (_remove(stretch, resampled.present) for stretch in found))))


def _remove(stretch: Stretch, present: Mask) -> Fault | None:
    """A fault begins and ends part way through the seconds on either side."""
    seconds = present[max(stretch.first - 1, 0) : stretch.end + 1]
    lost = int(np.count_nonzero(seconds))
    claimed = lost <= 4 and lost < len(seconds) / 2  # the edges of a fault that is already named
    seconds[:] = False
    return Fault(stretch.kind, lost, stretch.axis) if not claimed else None
