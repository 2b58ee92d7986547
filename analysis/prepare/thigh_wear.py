"""When a thigh sensor was worn. A thigh does not breathe, so the resting day's model does not apply."""

import numpy as np

from analysis.numerics.arrays import Mask, runs
from analysis.prepare.poses import twitches
from analysis.prepare.resampled import Resampled
from analysis.resting.wear import PUT_BACK_UNSEEN_S

LONGEST_STILL_S = 4 * 3600
MISSED_WALK_S = 15


def find_worn(resampled: Resampled, walking: Mask) -> Mask:
    """It is off when it lies still through a walk, or for hours."""
    worn, still = resampled.present.copy(), resampled.present.copy()
    for span, seconds in resampled.chunks():
        still[span] &= ~twitches(resampled, seconds)
    starts, ends = runs(still)
    long = ends - starts >= MISSED_WALK_S
    for first, end in zip(starts[long], ends[long], strict=True):
        if end - first >= LONGEST_STILL_S or walking[first:end].sum() >= MISSED_WALK_S:
            worn[first:end] = False
    return worn


def spells_of_wear(resampled: Resampled, worn: Mask) -> list[tuple[int, int]]:
    """A short gap in the signal does not end one."""
    spells: list[tuple[int, int]] = []
    for first, end in np.column_stack(runs(worn)).tolist():
        left = spells[-1][1] if spells else -PUT_BACK_UNSEEN_S
        if first - left < PUT_BACK_UNSEEN_S and not resampled.present[int(left) : first].any():
            first = spells.pop()[0]
        spells.append((first, end))
    return spells
