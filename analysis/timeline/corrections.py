"""Lays what staff said over a timeline, with no signal needed. Times are the timeline's seconds."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.events import WALKING, WORN, Events, Label
from analysis.resting.told import Lesson, Place
from analysis.timeline.model import Timeline

Said = tuple[float, float, Place]

STATES = {Place.BED: Label.LIE, Place.CHAIR: Label.SIT, Place.NOT_WORN: Label.NOT_WORN}
ALIKE_DEG = 6.0
"""Two tilts this close are taken for the same piece of furniture."""
_TOUCHING_S = 1.0
_SHIFTING_S = 5.0
"""Nobody is moved between a bed and a chair in this time."""
_FALL_LEAD_S = 30.0
"""Time on the floor may begin this long after the impact."""


def corrected(timeline: Timeline, said: Iterable[Said]) -> Timeline:
    """Where two spans overlap, the later holds. No span hides a walk or a fall, or fills a gap."""
    for start_s, end_s, place in said:
        timeline = _corrected(timeline, Events.spans([start_s], [end_s], STATES[place]), STATES[place])
    return timeline


def _corrected(timeline: Timeline, span: Events, label: Label) -> Timeline:
    span = span.clipped(0, timeline.seconds).without(timeline.states.only(Label.MISSING, *WALKING))
    if label is Label.NOT_WORN:
        falls_s = np.array([fall.time_s for fall in timeline.falls])
        span = span.without(Events.spans(falls_s - _TOUCHING_S, falls_s + _TOUCHING_S, label))
    changed = span.without(timeline.states.only(label))
    states = Events.join([timeline.states.without(changed), changed]).merged()
    near = Events(changed.start_s - _TOUCHING_S, changed.end_s + _TOUCHING_S, changed.codes).merged()
    old = timeline.transitions
    turns_s = timeline.turns_s
    return replace(
        timeline,
        states=states,
        transitions=Events.join([old.without(near), Events.of(_transitions(states, near))]),
        uncertain=timeline.uncertain.without(span),
        floor=None if timeline.floor is None else timeline.floor.without(span),
        turns_s=None if turns_s is None else turns_s[~changed.covers(turns_s)],
    )


def _transitions(states: Events, within: Events) -> Iterator[tuple[float, float, Label]]:
    """They were not seen as what they are now said to be, so they have no duration."""
    for at in np.flatnonzero(within.covers(states.start_s[1:])):
        pair = list(states[at : at + 2])
        before, after = (Label.STAND if each.label in WALKING else each.label for each in pair)
        if before != after and before in WORN and after in WORN:
            yield pair[1].start_s, pair[1].start_s, Label(f"{before}_to_{after}")


def pose_around(timeline: Timeline, start_s: float, end_s: float) -> tuple[float, float] | None:
    """The unbroken time at one tilt that holds the whole of a brief sighting."""
    tilts = timeline.tilts
    poses = Events.spans(tilts.start_s, tilts.end_s, Label.SIT)
    seen_deg = tilts.tilt_deg[(tilts.start_s < end_s) & (tilts.end_s > start_s)]
    if not len(seen_deg):
        return None
    alike = poses[np.abs(tilts.tilt_deg - seen_deg[0]) <= ALIKE_DEG].merged(gap_s=_SHIFTING_S)
    return next(((first, last) for first, last, _ in alike if first <= start_s and last >= end_s), None)


def without_floor_after(timeline: Timeline, dismissed_s: Collection[float]) -> Timeline:
    """For the times of those of its falls that were no falls. Time on the floor after another one stays."""
    if timeline.floor is None or not dismissed_s:
        return timeline
    kept = []
    for start_s, end_s, label in timeline.floor:
        falls_s = [fall.time_s for fall in timeline.falls if start_s - _FALL_LEAD_S <= fall.time_s <= end_s]
        real_s = [time_s for time_s in falls_s if time_s not in dismissed_s]
        if real_s[:1] == falls_s[:1]:
            kept.append((start_s, end_s, label))
        elif real_s:
            kept.append((real_s[0], end_s, label))
    return replace(timeline, floor=Events.of(kept))


def doubted_by(timeline: Timeline, lessons: Sequence[Lesson]) -> Timeline:
    """For a recording that cannot be analysed again: a rest that the lessons speak against is in doubt."""
    tilts = timeline.tilts
    like = {place: np.zeros(len(tilts.tilt_deg), np.bool_) for place in (Place.BED, Place.CHAIR)}
    for place, tilt_deg in lessons:
        like[place] |= np.abs(tilts.tilt_deg - tilt_deg) <= ALIKE_DEG
    poses = Events.spans(tilts.start_s, tilts.end_s, Label.DOUBT_BED_OR_CHAIR)
    doubts = Events.join(
        poses[like[seen] & ~like[called]].within(timeline.states.only(STATES[called]))
        for seen, called in ((Place.BED, Place.CHAIR), (Place.CHAIR, Place.BED))
    )
    doubts = doubts.without(timeline.uncertain).without(timeline.floor or Events.empty())
    return replace(timeline, uncertain=Events.join([timeline.uncertain, doubts]))


def overruled(before: Timeline, after: Timeline) -> Events:
    """Where `before` was sure of lying, being up or the sensor being off, and `after` says otherwise."""
    sure = before.states.without(before.uncertain)
    kinds = ((Label.LIE,), (Label.NOT_WORN,), (Label.SIT, Label.STAND, *WALKING))
    return Events.join(sure.only(*kind).without(after.states.only(*kind)) for kind in kinds)
