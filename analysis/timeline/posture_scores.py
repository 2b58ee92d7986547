"""Turns evidence into how well each frame fits each state, given what the network cannot know.

Scores and costs are natural logarithms of odds.
"""

from dataclasses import replace

import numpy as np

from analysis.events import POSTURES, Label
from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.signal.filters import block_means, length
from analysis.signal.window import Window
from analysis.timeline.motion import FRAME, FRAME_S, Motion, turn
from analysis.timeline.probabilities import ACTIVITIES, CHANGES, LIE, SIT, STAND, WALK

DOUBT = 0.002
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
IDLE_S, IDLE_ODDS = (20.0, 120.0, 360.0, 900.0), (0.8, 1.6, 2.2, 8.0)
"""The odds on sitting grow with the time since the last step or rise, until they outweigh any hint."""
AFOOT = 0.3
NEVER_WALKS_S = 3600.0
NEVER_WALKS_HASTE = 8.0
"""Someone who wore the sensor that long without walking stands only to transfer: the odds grow faster."""
SETTLING_S, WITHIN_REST_COST = 5.0, 1000.0
"""Nobody lies down or sits up inside a rest, even one whose posture is left to the network."""
_LYING = np.array([Label.LIE in activity.split("_to_") for activity in ACTIVITIES], np.float32)
_RISES = [ACTIVITIES.index(Label.SIT_TO_STAND), ACTIVITIES.index(Label.LIE_TO_STAND)]


class PostureScorer:
    """Scores one stretch of wear, a window at a time."""

    def __init__(self, first: Window) -> None:
        start_s, end_s = first.recording_time(first.core_s)
        never_walks = first.upright is None and (end_s - start_s > NEVER_WALKS_S or not first.last)
        self._haste = NEVER_WALKS_HASTE if never_walks else 1.0
        self._afoot_s = float(start_s)
        self._lying, self._seated = first.rests.only(Label.LIE), first.rests.only(Label.SIT)
        self._insides = replace(
            first.rests, start_s=first.rests.start_s + SETTLING_S, end_s=first.rests.end_s - SETTLING_S
        )

    def __call__(
        self, motion: Motion, activity: Signal, measured: Mask, frames: Indices, edges_s: Floats
    ) -> Signal:
        """A row for each of `frames`, a column for each state. `measured` marks a thigh sensor's frames."""
        activity, measured = activity[frames], measured[frames]
        middles_s = (edges_s[1:] + edges_s[:-1]) / 2
        activity = _in_context(activity, self._lying.covers(middles_s), self._seated.covers(middles_s))
        hints = _hints(activity, measured, self._idle_odds(activity, edges_s))
        fits = np.column_stack(
            [activity[:, :WALK].sum(axis=1)[:, None] * np.exp(hints), activity[:, CHANGES]]
        )
        fits[:, STAND] += activity[:, WALK]
        scores = np.log(fits + DOUBT)
        repeats = (np.diff(edges_s) / FRAME_S - 1).clip(0, MOST_REPEATS)
        scores[:, : len(POSTURES)] += repeats[:, None] * hints
        still_cost = np.interp(_stirring_g(motion)[frames], STIRRING_G, (STILL_COST, 0))
        scores[:, len(POSTURES) :] -= np.where(measured, 0, still_cost)[:, None]
        inside = self._insides.covers(edges_s[:-1]) & self._insides.covers(edges_s[1:])
        scores[inside, len(POSTURES) :] -= WITHIN_REST_COST * _LYING[CHANGES]
        return scores.astype(np.float32)

    def _idle_odds(self, activity: Signal, edges_s: Floats) -> Floats:
        afoot = activity[:, WALK] + activity[:, _RISES].sum(axis=1) > AFOOT
        latest_s = np.maximum.accumulate(np.where(afoot, edges_s[1:], self._afoot_s))
        self._afoot_s = float(latest_s[-1])
        idle_s = (edges_s[1:] + edges_s[:-1]) / 2 - latest_s
        odds: Floats = np.interp(idle_s * self._haste, IDLE_S, IDLE_ODDS)
        return odds


def _in_context(activity: Signal, lying: Mask, seated: Mask) -> Signal:
    """In a rest that was judged as a whole, that judgement takes the place of the network's."""
    activity = activity.copy()
    activity[lying] = np.where(np.arange(len(ACTIVITIES)) == LIE, 1, 0)
    activity[seated, SIT] += activity[seated] @ _LYING
    activity[seated] *= 1 - _LYING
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
    stirring_g = np.pad(turn(motion.gravity[FRAME // 2 :: FRAME], 2) + shaking_g, 1, "edge")
    # At the bottom of a slow bow the trunk is still for a moment, but the rise goes on.
    bridged_g: Signal = np.maximum(stirring_g[1:-1], np.minimum(stirring_g[:-2], stirring_g[2:]))
    return bridged_g
