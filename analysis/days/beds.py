"""Stays in bed, trips out of it, and moves between beds and seats. Midnight splits none of them."""

import numpy as np

from analysis.events import WALKING, WORN, Events, Label, seconds_within
from analysis.numerics.arrays import Floats, Mask

IN_BED_S = 600.0
"""The shortest lying that counts as a stay in bed."""
BRIEF_S = 120.0
"""Shorter lying neither begins nor ends one."""
BACK_WITHIN_S = 2 * 3600.0
"""A longer time out of bed is getting up for the day."""
SITTING_UP_S = 15 * 60.0
"""Sitting for less than this between two spells of lying is sitting up in bed; longer, it is in a chair."""
ON_FEET_S = 3.0
"""The least standing and walking that counts as leaving a bed or a seat."""
WALKED_S, AWAY_S = 10.0, 40.0
"""Leaving a bed takes this much walking, or this long. Less is a roll or a sitting-up."""
UNSEEN_S = 60.0
"""A loss of signal up to this long does not end a stay in bed."""
SEATED_S = 60.0
"""Shorter sitting is a stage of a transfer, as on the edge of the bed."""


def stays_in_bed(states: Events) -> Events:
    """Lying, with the sitting up within it. A sensor cannot tell a bed from a sofa."""
    lying = states.only(Label.LIE)
    lying = lying[lying.duration_s >= BRIEF_S]
    left_s, back_s = lying.end_s[:-1], lying.start_s[1:]
    seen_s = seconds_within(states.only(*WORN), left_s, back_s)
    stayed = ~left_bed(states, left_s, back_s) & (back_s - left_s - seen_s <= UNSEEN_S)
    stays = Events.join([lying, Events.spans(left_s[stayed], back_s[stayed], Label.LIE)]).merged()
    return stays[seconds_within(lying, stays.start_s, stays.end_s) >= IN_BED_S]


def left_bed(states: Events, start_s: Floats, end_s: Floats) -> Mask:
    """Which breaks in lying show that the person was out of bed."""
    walked = seconds_within(states.only(*WALKING), start_s, end_s) >= WALKED_S
    return walked | ((end_s - start_s >= AWAY_S) & _left_seat(states, start_s, end_s))


def _left_seat(states: Events, start_s: Floats, end_s: Floats) -> Mask:
    on_feet_s = seconds_within(states.only(Label.STAND, *WALKING), start_s, end_s)
    return (on_feet_s >= ON_FEET_S) | (seconds_within(states.only(Label.SIT), start_s, end_s) >= SITTING_UP_S)


def trips_out_of_bed(stays: Events, states: Events) -> Events:
    """The breaks between one night's stays in which the person left the bed. Every count of trips uses it."""
    breaks = Events.spans(stays.end_s[:-1], stays.start_s[1:], Label.STAND)
    return breaks[left_bed(states, breaks.start_s, breaks.end_s)]


def transfer_times(states: Events, stays: Events, nights: Events) -> Floats:
    """Each arrival on a bed or a seat from another. A lift from one seat to the next is not seen.

    A night's trips are left out, or restless nights would read as more activity.
    """
    seated = states.only(Label.SIT).without(stays)
    rests = Events.join([stays, seated[seated.duration_s >= SEATED_S]])
    left_s, arrived_s = rests.end_s[:-1], rests.start_s[1:]
    moved = (np.diff(rests.codes) != 0) | _left_seat(states, left_s, arrived_s)
    on_a_trip = nights.covers(left_s - 1) & nights.covers(arrived_s)
    counted: Mask = moved & ~on_a_trip & (arrived_s - left_s <= BACK_WITHIN_S)
    return arrived_s[counted]
