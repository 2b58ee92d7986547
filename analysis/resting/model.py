"""Puts the evidence, what was seen and the habits together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.errors import InputError
from analysis.messages import about_signal
from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.resting.chain import posteriors
from analysis.resting.cues import Cues
from analysis.resting.evidence import Angles, evidence
from analysis.resting.habits import Habits
from analysis.resting.poses import Poses
from analysis.resting.states import BED, FALLING, OFF, SEATED, State, freedom
from analysis.resting.told import Place, Told
from analysis.resting.wear import CERTAIN

SEEN_STATES = {Place.BED: BED, Place.CHAIR: SEATED, Place.NOT_WORN: OFF}
UNSEEN = -1
SURE = 0.9
"""An answer with a lower probability is shown as a doubt."""


@dataclass(frozen=True, eq=False)
class Context:
    """What is known of a recording besides its signal."""

    start: datetime | None
    """On the home's clock."""
    told: Told
    cues: Cues

    def seen_s(self) -> list[tuple[int, int, State]]:
        """Each span that was seen, in whole seconds from the first sample."""
        return [
            (round(self._seconds(start)), round(self._seconds(end)), SEEN_STATES[place])
            for start, end, place in self.told.seen
        ]

    def seen(self, poses: Poses) -> Indices:
        """The state that each pose was seen in, or `UNSEEN`."""
        states = np.full(len(poses), UNSEEN)
        for first, end, state in self.seen_s():
            states[(poses.middle_s > first) & (poses.middle_s < end) & ~poses.missing] = state
        return states

    def _seconds(self, time: float | datetime) -> float:
        if not isinstance(time, datetime):
            return time
        if self.start is None:
            raise InputError(about_signal.SEEN_WITHOUT_START())
        return (
            time if time.tzinfo else time.replace(tzinfo=self.start.tzinfo)
        ).timestamp() - self.start.timestamp()


def infer(
    poses: Poses,
    angles: Angles,
    context: Context,
    *,
    fall_odds: Floats,
    chairs_deg: Sequence[float],
    beds_deg: Sequence[float],
    first: Floats,
    put_back: Floats,
) -> Signal:
    """The probability of each way of wearing and each state, at each pose. See `chain.posteriors`."""
    habits = Habits(poses, angles, context.cues, context.told)
    scores = evidence(poses, angles, context.cues, fall_odds) + habits.others()
    seen = context.seen(poses)
    at = np.flatnonzero(seen != UNSEEN)
    kept = scores[at, :, seen[at]]
    scores[at] = -np.inf
    scores[at, :, seen[at]] = kept
    # A clear fall is never hidden by a sighting whose time was a little out.
    scores[at, :, FALLING] = kept + (fall_odds[at, None] - CERTAIN / 2)
    choices = habits.chairs(chairs_deg), habits.beds(beds_deg), habits.routines(context.start)
    return posteriors(scores, freedom(poses, np.isfinite(fall_odds)), put_back, first, choices)
