"""The whole timeline: the network's movement goes into the resting day's model, and both into the states."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from analysis.events import WORN, Events, Label, seconds_within
from analysis.faults import FaultKind
from analysis.messages import Message, about_signal
from analysis.numerics.arrays import Floats
from analysis.numerics.weights import Weights
from analysis.prepare.orientation import body_gravity
from analysis.prepare.recording import Prepared
from analysis.prepare.windows import Windows
from analysis.resting.model import SURE
from analysis.resting.places import Places
from analysis.resting.poses import LASTING_S
from analysis.runtime.read_ahead import read_ahead
from analysis.signal.window import Window
from analysis.timeline.builder import RestingDay, build
from analysis.timeline.falls import Impact
from analysis.timeline.model import Tilts, Timeline
from analysis.timeline.movement import Movement
from analysis.timeline.slow_walking import with_slow_walking
from analysis.timeline.trunk_movement import find_moving

NOTABLE_DOUBT_S = 1800
_DOUBTS = {
    Label.DOUBT_WAY_UP: about_signal.DOUBT_WAY_UP,
    Label.DOUBT_WEAR: about_signal.DOUBT_WEAR,
    Label.DOUBT_BED_OR_CHAIR: about_signal.DOUBT_BED_OR_CHAIR,
    Label.DOUBT_FLOOR: about_signal.DOUBT_FLOOR,
}


def build_timeline(
    prepared: Prepared, weights: Weights, also: Callable[[Window], None] = lambda window: None
) -> Timeline:
    """`also` is shown each window."""
    windows = with_slow_walking(
        prepared.windows, np.repeat(prepared.way_up.worn, prepared.poses.seconds), weights
    )
    with closing(Movement(windows.sensors, weights, windows.resampled.scratch)) as movement:
        with read_ahead((window, movement.judge(window)) for window in windows) as judged:
            for window, found in judged:
                movement.feed(window, found)
                also(window)
        on_a_limb = any(fault.kind is FaultKind.NOT_ON_TRUNK for fault in prepared.faults)
        impacts = [] if on_a_limb else movement.impacts
        places = find_places(prepared, windows, Events.join(movement.walking), impacts)
        fell = places.fell(np.array([impact.fall.time_s for impact in impacts]), _odds(impacts))
        falls = [impact.fall for impact, is_fall in zip(impacts, fell, strict=True) if is_fall]
        timeline = build(
            movement, RestingDay(places.not_worn, places.rests, places.seen_rests, places.down, falls)
        )
    states = _without_holes(
        timeline.states, Events.join([prepared.missing, places.not_worn]), prepared.seconds
    )
    assert timeline.floor is not None
    return replace(
        timeline,
        states=states,
        uncertain=places.doubts().clipped(0, prepared.seconds),
        turns_s=places.turns_s(states.only(Label.LIE).without(timeline.floor)),
        moving=find_moving(windows.resampled).within(states.only(*WORN)),
        tilts=_tilts(places),
    )


def timeline_warnings(timeline: Timeline) -> Iterator[Message]:
    if len(timeline.states.only(Label.NOT_WORN)) and not len(timeline.states.only(*WORN)):
        yield about_signal.NEVER_WORN()
    for reason, sentence in _DOUBTS.items():
        doubt_s = timeline.uncertain.only(reason).duration_s.sum()
        if doubt_s and doubt_s >= min(NOTABLE_DOUBT_S, timeline.seconds / 2):
            yield sentence(length=doubt_s)


def find_places(prepared: Prepared, windows: Windows, walking: Events, impacts: list[Impact]) -> Places:
    poses = prepared.poses
    gravity, forward_known = body_gravity(poses, windows.attachments)
    walked = Events.of(
        (each.first, each.end, Label.WALK) for each in windows.attachments if each.upright is not None
    )
    levelled = walked.covers(poses.middle_s)
    way_up = np.where(levelled, np.float32(1), prepared.way_up.agreement)
    fall_odds = np.full(len(poses), -np.inf)
    np.maximum.at(fall_odds, poses.at(np.array([impact.fall.time_s for impact in impacts])), _odds(impacts))
    walking_s = seconds_within(walking, poses.first, poses.end).astype(np.float32)
    return Places.infer(
        replace(poses, walking_s=walking_s),
        gravity,
        forward_known,
        levelled,
        way_up,
        fall_odds,
        prepared.context,
    )


def _odds(impacts: list[Impact]) -> Floats:
    return np.array([impact.odds for impact in impacts], np.float64)


def _tilts(places: Places) -> Tilts:
    poses = places.poses
    kept = poses.resting & (poses.seconds >= LASTING_S) & (places.way_up >= SURE)
    spans = poses.spans()[kept]
    return Tilts(spans.start_s, spans.end_s, places.tilt_deg[kept].round().astype(np.float64))


def _without_holes(worn: Events, absent: Events, seconds: float) -> Events:
    """Add the time that no window covered, and close the rounding between neighbouring states."""
    states = Events.join([worn.without(absent), absent]).clipped(0, seconds)
    holes = Events.spans([0], [seconds], Label.MISSING).without(states)
    states = Events.join([states, holes[holes.duration_s >= 1]])
    edges = np.concatenate([[0], states.start_s[1:], [seconds]])[: len(states) + 1]
    return Events(edges[:-1], edges[1:], states.codes).merged()
