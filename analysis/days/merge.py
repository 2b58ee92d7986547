"""Lays one person's recordings on one clock, so that each second counts once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from analysis.detectors.findings import Findings
from analysis.events import WORN, Events, Label
from analysis.numerics.arrays import Floats
from analysis.timeline.model import Fall, Gait, Timeline


@dataclass(frozen=True, eq=False)
class Placed:
    """A recording's timeline and when it began."""

    timeline: Timeline
    start: datetime | None
    """With an offset. None only for a recording that is measured alone."""
    detectors: Mapping[str, Findings] = field(default_factory=dict)
    ignored: Sequence[tuple[float, float]] = ()
    """Stretches to treat as missing, in seconds from the recording's first sample."""
    turns_unknown: Events = field(default_factory=Events.empty)
    """Lying in which turns were not looked for, in the same seconds."""

    @property
    def start_s(self) -> float:
        return self.start.timestamp() if self.start else 0.0


@dataclass(frozen=True, eq=False)
class FoundFall:
    recording: int
    """The position of its recording among those given."""
    at_s: float
    """Unix time."""
    fall: Fall


@dataclass(frozen=True, eq=False)
class Contribution:
    """The worn time that one recording answers for, and what its detectors found in it."""

    recording: int
    """Its position among those given."""
    worn: Events
    detectors: dict[str, Findings]


@dataclass(frozen=True, eq=False)
class MergedTimeline:
    """Like a timeline, in Unix time; what is missing is simply absent from `states`."""

    states: Events
    transitions: Events
    steps_s: Floats
    falls: list[FoundFall]
    gait: Gait
    with_thigh: Events
    uncertain: Events
    contributions: list[Contribution]
    turns_s: Floats
    moving: Events
    floor: Events
    turns_unknown: Events
    moving_unknown: Events
    floor_unknown: Events
    """The worn time of timelines in which turns, movement or the floor were not looked for."""

    @cached_property
    def whereabouts(self) -> Events:
        """The states with the floor as `STAND`, since it is neither a bed nor a seat."""
        return Events.join([self.states.without(self.floor), self.floor.relabelled(Label.STAND)])


def _preference(placed: Placed) -> tuple[float, ...]:
    """A thigh sensor wins an overlap, then the longer recording: never the order of arrival."""
    timeline = placed.timeline
    return (-bool(len(timeline.with_thigh)), -timeline.seconds, placed.start_s, -len(timeline.steps_s))


def merge(recordings: Sequence[Placed]) -> MergedTimeline:
    always = Events.spans([-1e12], [1e12], Label.MISSING)
    states, off = Events.empty(), Events.empty()
    transitions, thigh, uncertain, contributions = [], [], [], []
    steps, gait = [np.empty(0)], [np.empty((5, 0))]
    turns, moving, turns_unknown, moving_unknown = [np.empty(0)], [], [], []
    floor, floor_unknown, maybe_worn = [], [], []
    falls: list[FoundFall] = []
    for index in sorted(range(len(recordings)), key=lambda index: _preference(recordings[index])):
        placed = recordings[index]
        timeline, start_s = placed.timeline, placed.start_s
        ignored = Events.of((start, end, Label.MISSING) for start, end in placed.ignored if end > start)
        own = timeline.states.without(ignored).shifted(start_s)
        off = Events.join([off, own.only(Label.NOT_WORN)])
        maybe_worn.append(timeline.uncertain.shifted(start_s).within(own.only(Label.NOT_WORN)))
        own = own.only(*WORN).without(states)
        states = Events.join([states, own])
        worn = own.relabelled(Label.STAND).merged(gap_s=1e-3)
        elsewhere = always.without(worn)

        transitions.append(timeline.transitions.shifted(start_s).without(elsewhere))
        thigh.append(timeline.with_thigh.relabelled(Label.STAND).shifted(start_s).without(elsewhere))
        uncertain.append(timeline.uncertain.shifted(start_s).without(elsewhere))
        steps.append((times := timeline.steps_s + start_s)[worn.covers(times)])
        if timeline.turns_s is None:
            turns_unknown.append(worn)
        else:
            turns.append((times := timeline.turns_s + start_s)[worn.covers(times)])
            turns_unknown.append(placed.turns_unknown.shifted(start_s).without(elsewhere))
        if timeline.moving is None:
            moving_unknown.append(worn)
        else:
            moving.append(timeline.moving.relabelled(Label.STAND).shifted(start_s).without(elsewhere))
        if timeline.floor is None:
            floor_unknown.append(worn)
        else:
            floor.append(timeline.floor.shifted(start_s).without(elsewhere))
        found = [FoundFall(index, fall.time_s + start_s, fall) for fall in timeline.falls]
        falls += [fall for fall in found if worn.covers(np.array([fall.at_s]))[0]]
        own_gait = timeline.gait
        pieces = np.array(
            [
                own_gait.start_s + start_s,
                own_gait.end_s + start_s,
                own_gait.cadence_spm,
                own_gait.step_regularity,
                own_gait.reference_speed_mps,
            ]
        )
        gait.append(pieces[:, worn.covers(pieces[:2].mean(axis=0))])
        detectors = {
            name: _within(findings, start_s, elsewhere) for name, findings in placed.detectors.items()
        }
        contributions.append(Contribution(index, worn, detectors))
    return MergedTimeline(
        states=Events.join([states, off.merged().without(states)]).merged(gap_s=1e-3),
        transitions=Events.join(transitions),
        steps_s=np.sort(np.concatenate(steps)),
        falls=sorted(falls, key=lambda fall: fall.at_s),
        gait=Gait(*np.concatenate(gait, axis=1)),
        with_thigh=Events.join(thigh),
        uncertain=Events.join(
            [*uncertain, Events.join(maybe_worn).relabelled(Label.DOUBT_WEAR).merged().without(states)]
        ),
        contributions=contributions,
        turns_s=np.sort(np.concatenate(turns)),
        moving=Events.join(moving).merged(),
        floor=Events.join(floor),
        floor_unknown=Events.join(floor_unknown),
        turns_unknown=Events.join(turns_unknown),
        moving_unknown=Events.join(moving_unknown),
    )


def _within(findings: Findings, start_s: float, elsewhere: Events) -> Findings:
    if findings.events is None:
        return findings
    return Findings(findings.labels, findings.events.shifted(start_s).without(elsewhere))
