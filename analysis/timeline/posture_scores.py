"""Turns evidence into how well each frame fits each state, given what the network cannot know.

Scores and costs are natural logarithms of odds.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.events import POSTURES, Events, Label
from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.prepare.axes import AXES, cosine
from analysis.signal.filters import block_means, length, unit
from analysis.timeline.motion import FRAME, FRAME_S, Motion, gravity_change
from analysis.timeline.probabilities import ACTIVITIES, CHANGES, LIE, SIT, STAND, WALK

DOUBT = 0.0005
"""The probability left to anything in any frame, so that a missed transition can still be inferred."""
STIRRING_G = (0.04, 0.18)
"""Turning plus shaking, over which a change of posture goes from `STILL_COST` to no extra cost."""
STILL_COST = 12.0
HINT_WEIGHT = 0.08
"""A resting trunk only hints at its posture, and repeats the same hint frame after frame."""
HINT_LIMIT = 4.0
"""No hint between sitting and standing is taken to be surer than this."""
LYING_WEIGHT = 0.15
LYING_MARGIN = 1.0
"""Odds between lying and sitting that are closer than this, as in a recliner, change nothing."""
MOST_REPEATS = 400
"""Stillness that was cut from a frame counts as more such frames, up to this many."""
IDLE_S, IDLE_ODDS = (20.0, 120.0, 360.0, 900.0), (0.8, 1.3, 2.2, 8.0)
"""The odds on sitting grow with the time since the last step or rise, until they outweigh any hint."""
AFOOT = 0.3
NON_WALKER_S, NON_WALKER_IDLE_FACTOR = 3600.0, 8.0
"""Someone who wore the sensor that long without walking stands only to transfer: the odds grow faster."""
RESTLESS = 0.15
"""Shifting in a chair can look like a rise or a few steps: the share of either that sitting explains."""
SETTLING_S, WITHIN_REST_COST = 5.0, 1000.0
"""Nobody lies down or sits up inside a rest."""
SITTING_UP_DEG = 40.0
"""In bed, a trunk nearer to upright than this is left to the network."""
_LYING = np.array([Label.LIE in activity.split("_to_") for activity in ACTIVITIES], np.float32)
_RISES = [ACTIVITIES.index(Label.SIT_TO_STAND), ACTIVITIES.index(Label.LIE_TO_STAND)]

FRAMES = np.dtype(
    [
        ("start_s", "f8"),
        ("end_s", "f8"),
        ("activity", "f4", len(ACTIVITIES)),
        ("stirring_g", "f4"),
        ("reclined", "?"),
        ("measured", "?"),
    ]
)
Frames = NDArray[Any]
"""Rows of `FRAMES`. `measured` marks those in which a thigh sensor told sitting from standing."""


def frame_rows(motion: Motion, activity: Signal, measured: Mask) -> Frames:
    """Without their times."""
    rows = np.zeros(motion.frames, FRAMES)
    rows["activity"], rows["stirring_g"], rows["measured"] = activity, _stirring_g(motion), measured
    upright = unit(AXES["+x"] + motion.worn_up)
    rows["reclined"] = motion.gravity[FRAME // 2 :: FRAME] @ upright < cosine(SITTING_UP_DEG)
    return rows


class PostureScorer:
    """Scores one stretch of wear, a part at a time. `rests` are those of `resting.places`."""

    def __init__(self, start_s: float, end_s: float, rests: Events, *, walks: bool) -> None:
        self._haste = 1.0 if walks or end_s - start_s <= NON_WALKER_S else NON_WALKER_IDLE_FACTOR
        self._afoot_s = start_s
        self._in_bed, self._up = rests.only(Label.LIE), rests.only(Label.SIT)

    def __call__(self, frames: Frames) -> Signal:
        """A row for each frame, a column for each state."""
        start_s, end_s, measured = frames["start_s"], frames["end_s"], frames["measured"]

        def where(from_s: Floats, until_s: Floats) -> tuple[Mask, Mask]:
            """The frames that are lying, and those that are not."""
            in_bed, up = (each.covers(from_s) & each.covers(until_s) for each in (self._in_bed, self._up))
            return in_bed & frames["reclined"], up

        middles_s = (start_s + end_s) / 2
        activity = _in_context(frames["activity"], *where(middles_s, middles_s))
        hints = _hints(activity, measured, self._idle_odds(activity, start_s, end_s))
        fits = np.column_stack(
            [activity[:, :WALK].sum(axis=1)[:, None] * np.exp(hints), activity[:, CHANGES]]
        )
        fits[:, STAND] += activity[:, WALK]
        fits[:, SIT] += RESTLESS * ~measured * (activity[:, WALK] + activity[:, _RISES[0]])
        scores = np.log(fits + DOUBT)
        repeats = ((end_s - start_s) / FRAME_S - 1).clip(0, MOST_REPEATS)
        scores[:, : len(POSTURES)] += repeats[:, None] * hints
        still_cost = np.interp(frames["stirring_g"], STIRRING_G, (STILL_COST, 0))
        still_cost *= 1 - activity[:, CHANGES].max(axis=1)  # a slow rise hardly stirs, but is seen
        scores[:, len(POSTURES) :] -= np.where(measured, 0, still_cost)[:, None]
        scores[np.logical_or(*where(start_s - SETTLING_S, end_s + SETTLING_S)), len(POSTURES) :] -= (
            WITHIN_REST_COST * _LYING[CHANGES]
        )
        return scores.astype(np.float32)

    def _idle_odds(self, activity: Signal, start_s: Floats, end_s: Floats) -> Floats:
        afoot = activity[:, WALK] + activity[:, _RISES].sum(axis=1) > AFOOT
        latest_s = np.maximum.accumulate(np.where(afoot, end_s, self._afoot_s))
        self._afoot_s = float(latest_s[-1])
        odds: Floats = np.interp(((start_s + end_s) / 2 - latest_s) * self._haste, IDLE_S, IDLE_ODDS)
        return odds


def _in_context(activity: Signal, lying: Mask, up: Mask) -> Signal:
    """In a rest that was judged as a whole, that judgement takes the place of the network's."""
    activity = activity.copy()
    activity[up, SIT] += activity[up] @ _LYING
    activity[up] *= 1 - _LYING
    activity[lying] = np.eye(len(ACTIVITIES))[LIE]
    return activity


def _hints(activity: Signal, measured: Mask, idle_odds: Floats) -> Floats:
    """What lying, sitting and standing each lose against the likeliest of the three."""
    lie, sit, stand = activity[:, [LIE, SIT, STAND]].T + np.float32(1e-9)
    sitting, lying = np.log(sit / stand), np.log(lie / (sit + stand))
    sitting = np.where(measured, sitting, HINT_WEIGHT * (sitting.clip(-HINT_LIMIT, HINT_LIMIT) + idle_odds))
    lying = LYING_WEIGHT * (lying - lying.clip(-LYING_MARGIN, LYING_MARGIN))
    raised = np.minimum(-lying, 0)
    return np.column_stack(
        [np.minimum(lying, 0), raised + np.minimum(sitting, 0), raised + np.minimum(-sitting, 0)]
    )


def _stirring_g(motion: Motion) -> Signal:
    shaking_g = block_means(length(motion.acc_g - motion.gravity * (1 + motion.vertical_g[:, None])), FRAME)
    stirring_g = np.pad(gravity_change(motion.gravity[FRAME // 2 :: FRAME], 2) + shaking_g, 1, "edge")
    # At the bottom of a slow bow the trunk is still for a moment, but the rise goes on.
    bridged_g: Signal = np.maximum(stirring_g[1:-1], np.minimum(stirring_g[:-2], stirring_g[2:]))
    return bridged_g
