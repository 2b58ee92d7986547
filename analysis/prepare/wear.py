"""Tells a sensor on a table from a motionless sleeper.

A candidate is an episode without a twitch. Clear signs of life settle it. But a sensor pinned under the
small of the back may show none, so the rest is judged by temperature, where there is one, and by how the
episode began and ended: a sensor gets to a table and back in somebody's hand, and a sleeper turns over.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Mask, runs
from analysis.prepare.axes import cosine
from analysis.prepare.breathing import Signs
from analysis.prepare.resampled import Resampled
from analysis.prepare.stillness import Edge, Episode, find_episodes, find_twitches
from analysis.signal.filters import unit

MINUTE_S, HOUR_S = 60, 3600

SHORTEST_OFF_S = 3 * MINUTE_S
SETTING_UP_S, SHORTEST_IN_SETTING_UP_S = 30, 20
"""So near a recording's start or end, a sensor is expected to lie about, and less stillness will do."""
LONG_S = 10 * MINUTE_S
"""Less stillness than this is off the body only if it has handling at both ends."""
TURNING_S, TURN_DEGREES = MINUTE_S, 15
"""A turn is a short movement from one rest to another in a new position."""
TIDYING_S = MINUTE_S
"""Less movement than this between two spells off the body is somebody tidying up."""
DOUBTFUL_S = 30 * MINUTE_S

COOLER_C = 3.0
AS_WARM_C = 1.0
ROOM_C = 27.0


@dataclass(frozen=True, eq=False)
class Wear:
    worn: Mask
    """One value for each second."""
    doubtful: Events
    """Counted as worn, with nothing to show that it was. Labels mean nothing."""


def find_wear(resampled: Resampled) -> Wear:
    """Of a trunk sensor."""
    twitches = find_twitches(resampled)
    episodes = [
        each
        for each in find_episodes(resampled, twitches.moving, SHORTEST_IN_SETTING_UP_S)
        if each.seconds >= SHORTEST_OFF_S or min(each.first, len(resampled) - each.end) <= SETTING_UP_S
    ]
    off, doubtful = np.zeros(len(resampled), np.bool_), []
    for episode, turns in zip(episodes, _turns_around(episodes), strict=True):
        verdict = _is_off(episode, turns, twitches.worn_c)
        off[episode.first : episode.end] = bool(verdict)
        if verdict is None:
            doubtful.append((episode.first, episode.end, Label.NOT_WORN))
    worn = resampled.present & ~off
    for first, end in zip(*runs(worn), strict=True):
        sides = int(first > 0 and off[first - 1]) + int(end < len(off) and off[end])
        tidied = sides == 2 and end - first < 3 * LONG_S and twitches.moving[first:end].sum() < TIDYING_S
        if tidied:  # unless somebody breathed under it meanwhile
            tidied = not any(first <= each.first < end and each.signs is Signs.CLEAR for each in episodes)
        if tidied or (sides and end - first < 10):
            worn[first:end] = False
    spans = Events.of(doubtful)
    return Wear(worn, spans[worn[spans.start_s.astype(np.int64)]])


def find_worn_on_thigh(resampled: Resampled, walking: Mask) -> Mask:
    """A thigh does not breathe. Its sensor is off when it sits out a walk, or lies still for hours."""
    worn = resampled.present.copy()
    for each in find_episodes(resampled, find_twitches(resampled).moving, 15):
        if each.seconds >= 4 * HOUR_S or walking[each.first : each.end].sum() >= 15:
            worn[each.first : each.end] = False
    return worn


def _is_off(episode: Episode, turns: int, worn_c: float) -> bool | None:
    """None where it cannot be told."""
    seconds, flat = episode.seconds, episode.flat
    turning_over = turns >= (2 if flat else 1) and seconds < 4 * HOUR_S
    if episode.held:  # a sleeping device records no breathing
        if not turning_over and seconds >= (90 if flat else 180) * MINUTE_S:
            return True
        return None if not turning_over and seconds >= DOUBTFUL_S and Edge.HANDLED in episode.edges else False
    if seconds < LONG_S and not _between_handlings(episode):
        return False
    if episode.signs is Signs.CLEAR:
        return False
    cooled_c = worn_c - episode.temperature_c
    if cooled_c >= COOLER_C or (flat and episode.temperature_c < ROOM_C - 3):
        return True
    lifeless = episode.signs is Signs.NONE
    if cooled_c <= AS_WARM_C and episode.temperature_c > ROOM_C and seconds >= SHORTEST_OFF_S:
        return lifeless and not turning_over and seconds >= (1 if flat else 3) * HOUR_S
    if _between_handlings(episode):
        return True
    if turning_over:
        return False
    if not lifeless:  # some sensors smooth their noise into faint breathing; nobody is this still this long
        return seconds >= (2 if flat else 6) * HOUR_S
    if episode.edges == (Edge.GENTLE, Edge.GENTLE):
        off = seconds >= (45 if flat else 180) * MINUTE_S
    else:
        off = flat or seconds >= 3 * LONG_S
    return None if not off and seconds >= DOUBTFUL_S else off


def _between_handlings(episode: Episode) -> bool:
    return Edge.HANDLED in episode.edges and Edge.GENTLE not in episode.edges


def _turns_around(episodes: list[Episode]) -> list[int]:
    """How many of each episode's two ends are turns. A sensor on a table may be moved once, so a turn
    counts only next to another."""

    def is_turn(before: Episode, after: Episode) -> bool:
        if after.first - before.end > TURNING_S or min(before.seconds, after.seconds) < SHORTEST_OFF_S:
            return False
        gravity = unit(before.resampled.seconds(before.end - 1, after.first + 1)["mean"])
        return bool(gravity[0] @ gravity[-1] < cosine(TURN_DEGREES))

    turned = np.array([False, *(is_turn(*pair) for pair in pairwise(episodes)), False])
    turned &= np.roll(turned, 1) | np.roll(turned, -1)
    return [int(turned[index : index + 2].sum()) for index in range(len(episodes))]
