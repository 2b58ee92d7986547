"""What the body was doing around the clock: over many days, and in one."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Any

import numpy as np

from analysis.events import LABELS, TRANSITIONS, WALKING, Events, Label
from analysis.numerics.arrays import Floats
from monitoring.patients.models import Patient
from monitoring.recordings.models import Day
from monitoring.recordings.models.packing import unpack
from monitoring.trends.presenters.record import Span

STATES: dict[str, Sequence[Label]] = {
    "missing": [Label.MISSING],
    "not-worn": [Label.NOT_WORN],
    "lie": [Label.LIE],
    "sit": [Label.SIT],
    "stand": [Label.STAND],
    "walk": WALKING,
}
SLOT_S = 600
LEAST_WALK_S = 90
"""Walks are short, and would vanish if each slot went to whatever filled most of it."""
MOST_DAYS = 26 * 7

_STATE_OF_CODE = np.array(
    [next((at for at, labels in enumerate(STATES.values()) if label in labels), 0) for label in LABELS]
)
_IS_STATE = np.array([label not in TRANSITIONS for label in LABELS])


def picture(patient: Patient, span: Span) -> dict[str, Any]:
    """For each day, a digit for every ten minutes of the clock: a position in `states`.

    A trip out of bed fills too little of its ten minutes to show, so each is listed by itself.
    """
    span = Span(max(span.first, span.last - timedelta(days=MOST_DAYS - 1)), span.last)
    days = Day.objects.filter(patient=patient, date__range=(span.first, span.last))
    nights = patient.nights.filter(date__range=(span.first, span.last))
    zone = patient.home.zone
    strips = {
        day: _strip(bytes(packed), day, length_s, zone)
        for day, length_s, packed in days.values_list("date", "length_s", "packed_events")
    }
    return {
        "first": span.first,
        "states": list(STATES),
        "days": [strips.get(day, "") for day in span.dates()],
        "trips": [
            [(day - span.first).days, *trip]
            for day, trips_s in nights.values_list("date", "trips_s")
            for trip in _trips(day, trips_s, zone)
        ],
    }


def trip_times(
    night_date: date, trips_s: Sequence[Sequence[int]], zone: tzinfo
) -> list[tuple[datetime, int]]:
    """When each trip out of bed began, and the seconds that it took."""
    noon_s = datetime.combine(night_date, time(12), zone).timestamp()
    return [(datetime.fromtimestamp(noon_s + left_s, zone), back_s - left_s) for left_s, back_s in trips_s]


def _trips(night_date: date, trips_s: Sequence[Sequence[int]], zone: tzinfo) -> list[tuple[int, int]]:
    """Minutes after noon as the clock showed them, and seconds out of bed."""
    times = trip_times(night_date, trips_s, zone)
    return [((left.hour + 12) % 24 * 60 + left.minute, seconds) for left, seconds in times]


def _slot_edges_s(day: date, length_s: int, zone: tzinfo) -> Floats:
    """When the clocks change, the skipped hour is empty and the repeated one falls into one slot."""
    edges_s = np.arange(0.0, 86_401, SLOT_S)
    if length_s != 86_400:
        midnight = datetime.combine(day, time(), zone)
        moments = [(midnight + timedelta(seconds=edge_s)).timestamp() for edge_s in edges_s]
        edges_s = np.minimum.accumulate(np.array(moments[::-1]))[::-1] - midnight.timestamp()
    return edges_s


@lru_cache(maxsize=16 * MOST_DAYS)
def _strip(packed: bytes, day: date, length_s: int, zone: tzinfo) -> str:
    """Cached by content, since choosing other weeks or another chart loads the page again."""
    events, edges_s = unpack(packed), _slot_edges_s(day, length_s, zone)
    is_state = _IS_STATE[events.codes]
    start_s, codes = events.start_s[is_state], events.codes[is_state]
    if not len(codes):
        return ""
    # Cut at every change of state and every edge, each piece has one state and one slot.
    cuts_s = np.sort(np.concatenate([start_s, edges_s]).clip(edges_s[0], edges_s[-1]))
    state = _STATE_OF_CODE[codes[start_s.searchsorted(cuts_s[:-1], "right") - 1]]
    slots = len(edges_s) - 1
    slot = np.minimum(edges_s.searchsorted(cuts_s[:-1], "right") - 1, slots - 1)
    in_slot_s = np.bincount(state * slots + slot, cuts_s[1:] - cuts_s[:-1], len(STATES) * slots).reshape(
        -1, slots
    )
    chosen = np.where(in_slot_s[-1] >= LEAST_WALK_S, len(STATES) - 1, in_slot_s.argmax(axis=0))
    return (chosen + ord("0")).astype(np.uint8).tobytes().decode()


def lanes(states: Events) -> dict[str, list[tuple[float, float]]]:
    """Each state's stretches, in seconds from midnight."""
    return {
        name: [(start, end) for start, end, _ in states.only(*labels).relabelled(Label.STAND).merged(0.2)]
        for name, labels in STATES.items()
    }


def midnight_s(day: date, zone: tzinfo) -> float:
    return datetime.combine(day, time(), zone).timestamp()
