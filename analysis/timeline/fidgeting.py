"""Sitting up from a backrest can look just like a rise."""

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats
from analysis.timeline.walking import count_within


def without_fidgeting(
    postures: Events, transitions: Events, steps_s: Floats, with_thigh: Events
) -> tuple[Events, Events]:
    """Standing between two sits is sitting if it has no step, and the sitting down was too faint to time."""
    sitting = np.pad(postures.has([Label.SIT]), 1)
    stands = postures[postures.has([Label.STAND]) & sitting[:-2] & sitting[2:]]
    untimed = np.isin(stands.end_s, transitions.start_s[transitions.duration_s == 0])
    fidgets = stands[untimed & (count_within(steps_s, stands) == 0) & ~with_thigh.covers(stands.middle_s)]
    seated = Events.join([postures.without(fidgets), fidgets.relabelled(Label.SIT)]).merged()
    edges_s = np.sort(np.concatenate([fidgets.start_s, fidgets.end_s]))
    holds_edge = edges_s.searchsorted(transitions.end_s, "right") > edges_s.searchsorted(transitions.start_s)
    return seated, transitions[~holds_edge]
