"""Someone who sits up in a chair, or is restless in it, can look like standing and even like stepping."""

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats
from analysis.timeline.walking import count_within

FEWEST_STEPS = 10


def without_fidgeting(
    postures: Events, transitions: Events, inferred_s: Floats, steps_s: Floats, with_thigh: Events
) -> tuple[Events, Events]:
    """Standing between two sits, with no real walk, is sitting if neither change was seen.

    Sitting up from a backrest can look just like a rise. So with no step at all, the sitting down
    must have been seen well enough to time. `inferred_s` has the times of the transitions that were not seen.
    """
    sitting = np.pad(postures.has([Label.SIT]), 1)
    stands = postures[postures.has([Label.STAND]) & sitting[:-2] & sitting[2:]]
    steps = count_within(steps_s, stands)
    unseen = np.isin(stands.start_s, inferred_s) & np.isin(stands.end_s, inferred_s) & (steps < FEWEST_STEPS)
    sat_up = np.isin(stands.end_s, transitions.start_s[transitions.duration_s == 0]) & (steps == 0)
    fidgets = stands[(unseen | sat_up) & ~with_thigh.covers(stands.middle_s)]
    seated = Events.join([postures.without(fidgets), fidgets.relabelled(Label.SIT)]).merged()
    kept = np.ones(len(transitions), np.bool_)
    for label, edges_s in ((Label.SIT_TO_STAND, fidgets.start_s), (Label.STAND_TO_SIT, fidgets.end_s)):
        # The nearest of its kind: one that was timed by a bow need not hold the posture's edge.
        if len(alike := np.flatnonzero(transitions.has([label]))):
            middles_s = transitions.middle_s[alike]
            kept[alike[np.searchsorted((middles_s[:-1] + middles_s[1:]) / 2, edges_s)]] = False
    return seated, transitions[kept]
