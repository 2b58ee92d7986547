"""Labels for short trials whose only description is their `note`. They are model-labelled."""

import re

import numpy as np

from analysis.events import Label
from analysis.numerics.arrays import Signal
from analysis.signal.filters import throughout
from analysis.signal.window import UP
from analysis.training.timeline import event_times
from analysis.training.timeline.event_times import TICK_HZ
from analysis.training.timeline.targets import Targets, bits, pattern_bits

STEPPING_G = 0.07
STANDING_G = 0.02
NEAR_TICKS = 4 * TICK_HZ
"""A trial of one movement has it this near its middle. What happens further away is not known."""

_PATTERNS = {
    "ascending stairs": [Label.STAIRS_UP],
    "descending stairs": [Label.STAIRS_DOWN],
    "upstairs and downstairs": [Label.STAIRS_UP, Label.STAIRS_DOWN],
    "normal walking|^walking (slowly|quickly)|starting to walk|stopping walking": [Label.FLAT],
}
_ON_FOOT = "stumbl|jump|nearfall (?!ITRS)|^lift |^going (up|down)stairs|^bending down"
_STANDING = "bending|picking"
_SEATED = "collapse into a chair"
_FAILED_RISE = "failing to stand up"
_CHAIR = {"^sitting down": Label.STAND_TO_SIT, "^standing up": Label.SIT_TO_STAND}
_BED = {"^lying down": True, "^rising from lying": False}


def label_by_note(targets: Targets, acc_g: Signal, note: str) -> None:
    def says(words: str) -> bool:
        return bool(re.search(words, note, re.IGNORECASE))

    activity, middle = targets["activity"], len(targets) // 2
    near = slice(max(middle - NEAR_TICKS, 0), middle + NEAR_TICKS)
    patterns = next((patterns for words, patterns in _PATTERNS.items() if says(words)), None)
    if patterns or says(_ON_FOOT):
        bounce_g = event_times.bounce_g(acc_g)
        activity[:] = np.where(bounce_g < STANDING_G, bits(Label.STAND), bits(Label.STAND, Label.WALK))
        if patterns:
            stepping = throughout(bounce_g > STEPPING_G, 7)
            activity[stepping], targets["pattern"][stepping] = bits(Label.WALK), pattern_bits(*patterns)
    elif says(_STANDING):
        activity[:] = bits(Label.STAND)
    elif says(_SEATED):
        activity[:] = bits(Label.SIT)
    elif says(_FAILED_RISE):
        activity[near] = bits(Label.SIT)
    elif changes := [change for words, change in _CHAIR.items() if says(words)]:
        _label_chair(activity[near], acc_g, near, changes[0])
    elif downs := [down for words, down in _BED.items() if says(words)]:
        order = slice(None, None, 1 if downs[0] else -1)
        _label_bed(activity[near][order], event_times.gravity(acc_g)[near, UP][order], down=downs[0])


def _label_chair(activity: Targets, acc_g: Signal, near: slice, change: Label) -> None:
    rising = change is Label.SIT_TO_STAND
    quarter = len(activity) // 4
    fastest = event_times.fastest_tick(acc_g, near.start + quarter, near.stop - quarter, rising=rising)
    towards_standing = (np.arange(len(activity)) + near.start - fastest) * (1 if rising else -1)
    afoot = bits(Label.STAND, Label.WALK)
    activity[:] = np.select(
        [towards_standing < -25, towards_standing < -5, towards_standing <= 3, towards_standing <= 18],
        [bits(Label.SIT), bits(Label.SIT, change), bits(change), bits(change) | afoot],
        afoot,
    )


def _label_bed(activity: Targets, upness: Signal, *, down: bool) -> None:
    """Both arrays run from upright to lying, which is backward in time for getting up."""
    if upness[0] < 0.75 or upness[-1] > 0.35:
        return
    changes = (
        bits(Label.STAND_TO_LIE, Label.SIT_TO_LIE) if down else bits(Label.LIE_TO_STAND, Label.LIE_TO_SIT)
    )
    since = np.arange(len(activity)) - np.flatnonzero(upness > 0.6)[-1]
    activity[:] = np.select([since < -5, since <= 5, since <= 30], [0, changes, changes | bits(Label.LIE)], 0)
    activity[since > 30] = bits(Label.LIE)
