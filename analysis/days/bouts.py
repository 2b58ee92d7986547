"""Walking bouts. Found before days are cut, so midnight splits none."""

from analysis.events import WALKING, Events, Label

BOUT_PAUSE_S = 3.0
"""A pause up to this long does not end a bout, as in the Mobilise-D definition."""


def walking_bouts(states: Events) -> Events:
    return states.only(*WALKING).relabelled(Label.WALK).merged(gap_s=BOUT_PAUSE_S)
