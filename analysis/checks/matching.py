"""Finds on a timeline what somebody saw. Times are seconds from the recording's first sample.

Only time chooses among candidates. Choosing the one with the nearest count would flatter the sensor.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import median

import numpy as np

from analysis.days.bouts import measure_walks, walking_bouts
from analysis.events import WALKING, Event, Events, Label
from analysis.timeline.model import Timeline

NEAR_S = 300.0
"""How far the sensor's clock may be from the home's, as long as nothing has shown how far it is."""
CLOSE_S = 20.0
"""How far a stopwatch may be from the sensor, once the error of its clock is known."""
SLACK_S = 5.0
"""A walk may outlast the stopwatch by this much."""
TRANSFER_S = 10.0
"""The longest pause between a rise and the walk that follows, or between the walk and sitting down."""
FEWEST_RISES = 2
"""A single rise is somebody getting up, and no test."""
STEADY_SHARE = 2 / 3
"""A posture is the sensor's answer if it fills this much of the time around a sighting."""
ALIKE = 0.25
"""A match shows the clock's error only if it lasted as long as was timed, to this share plus `SLACK_S`."""


class Kind(StrEnum):
    SEEN = "seen"
    WALK = "walk"
    WALK_4M = "walk_4m"
    CHAIR_RISES = "chair_rises"
    UP_AND_GO = "up_and_go"


class Posture(StrEnum):
    BED = "bed"
    CHAIR = "chair"
    FEET = "feet"
    NOT_WORN = "not_worn"


class Outcome(StrEnum):
    FOUND = "found"
    MISSED = "missed"
    SEVERAL = "several"
    NO_SIGNAL = "no_signal"


_LABELS = {
    Posture.BED: (Label.LIE,),
    Posture.CHAIR: (Label.SIT,),
    Posture.FEET: (Label.STAND, *WALKING),
    Posture.NOT_WORN: (Label.NOT_WORN,),
}


@dataclass(frozen=True)
class Observed:
    """When a check was made. Its steps and distance are left out, so that they cannot guide the search."""

    kind: Kind
    at_s: float
    duration_s: float = 0.0
    exact: bool = True
    """False if the time was typed from memory."""
    on_feet: bool = False
    """For a sighting."""


@dataclass(frozen=True)
class Match:
    outcome: Outcome
    offset_s: float | None = None
    """How far the sensor's clock is ahead, if this match shows it."""
    posture: Posture | None = None
    in_doubt: bool = False
    duration_s: float | None = None
    steps: int | None = None
    speed_mps: float | None = None
    rises: int | None = None


def match_checks(timeline: Timeline, checks: Sequence[Observed], height_m: float | None) -> list[Match]:
    """One recording's checks. Those that have one candidate show its clock's error, which settles others."""
    first = [_match(timeline, check, height_m, NEAR_S) for check in checks]
    error_s = clock_error_s(each.offset_s for each in first)
    if error_s is None:
        return first
    matches = []
    for check, match in zip(checks, first, strict=True):
        if match.outcome is Outcome.SEVERAL or check.kind is Kind.SEEN:
            moved = replace(check, at_s=check.at_s + error_s)
            again = _match(timeline, moved, height_m, CLOSE_S if check.exact else NEAR_S)
            match = replace(again, offset_s=None)
        matches.append(match)
    return matches


def clock_error_s(offsets_s: Iterable[float | None]) -> float | None:
    """The offset that most checks share, if there is one."""
    known = [each for each in offsets_s if each is not None]
    shared = [each for each in known if abs(each - median(known)) <= CLOSE_S]
    return median(shared) if len(shared) > len(known) / 2 else None


def _match(timeline: Timeline, check: Observed, height_m: float | None, near_s: float) -> Match:
    if check.kind is Kind.SEEN:
        return _sighting(timeline, check, near_s)
    candidates = _candidates(timeline, check)
    near = [each for each in candidates if abs(each.start_s - check.at_s) <= near_s]
    if len(near) > 1:
        return Match(Outcome.SEVERAL)
    if not near:
        if not _is_recorded(timeline, check.at_s, check.at_s + check.duration_s):
            return Match(Outcome.NO_SIGNAL)
        return (
            Match(Outcome.MISSED, rises=0)
            if check.kind is Kind.CHAIR_RISES
            else Match(Outcome.MISSED, steps=0)
        )
    found = _measured(timeline, check.kind, near[0], height_m)
    alike = abs(near[0].end_s - near[0].start_s - check.duration_s) <= ALIKE * check.duration_s + SLACK_S
    return replace(found, offset_s=near[0].start_s - check.at_s) if alike and check.exact else found


def _is_recorded(timeline: Timeline, start_s: float, end_s: float) -> bool:
    states = timeline.states.clipped(start_s, end_s)
    return float(states.duration_s[~states.has([Label.MISSING])].sum()) >= 0.99 * (end_s - start_s)


def _candidates(timeline: Timeline, check: Observed) -> list[Event]:
    reach_s = 2 * NEAR_S + check.duration_s
    around = (check.at_s - reach_s, check.at_s + check.duration_s + reach_s)
    if check.kind is Kind.CHAIR_RISES:
        rises = timeline.transitions.only(Label.SIT_TO_STAND).clipped(*around)
        sets = rises.relabelled(Label.STAND).merged(gap_s=max(TRANSFER_S, check.duration_s / 2))
        return [each for each in sets if _rises_in(timeline, each) >= FEWEST_RISES]
    walks: list[Event] = []
    for bout in walking_bouts(timeline.states.clipped(*around)):
        # Somebody who stops for breath while the stopwatch runs has made one walk.
        if walks and bout.end_s <= walks[-1].start_s + check.duration_s + SLACK_S:
            walks[-1] = walks[-1]._replace(end_s=bout.end_s)
        else:
            walks.append(bout)
    return [_chair_to_chair(timeline, walk) for walk in walks] if check.kind is Kind.UP_AND_GO else walks


def _rises_in(timeline: Timeline, span: Event) -> int:
    starts_s = timeline.transitions.only(Label.SIT_TO_STAND).start_s
    return int(((starts_s >= span.start_s) & (starts_s <= span.end_s)).sum())


def _chair_to_chair(timeline: Timeline, walk: Event) -> Event:
    """The walk with the rise before it and the sitting down after it, labelled `SIT` if both were found."""
    rises = timeline.transitions.only(Label.SIT_TO_STAND).clipped(walk.start_s - TRANSFER_S, walk.start_s + 1)
    sits = timeline.transitions.only(Label.STAND_TO_SIT)
    sits = sits[(sits.end_s >= walk.end_s - 1) & (sits.start_s <= walk.end_s + TRANSFER_S)]
    if not (len(rises) and len(sits)):
        return walk
    return Event(float(rises.start_s[-1]), float(sits.end_s[0]), Label.SIT)


def _measured(timeline: Timeline, kind: Kind, span: Event, height_m: float | None) -> Match:
    duration_s = round(span.end_s - span.start_s, 1)
    if kind is Kind.CHAIR_RISES:
        return Match(Outcome.FOUND, duration_s=duration_s, rises=_rises_in(timeline, span))
    (walk,) = measure_walks(Events.of([span]), timeline.steps_s, timeline.gait, height_m)
    whole = kind is not Kind.UP_AND_GO or span.label is Label.SIT
    return Match(
        Outcome.FOUND, duration_s=duration_s if whole else None, steps=walk.steps, speed_mps=walk.speed_mps
    )


def _sighting(timeline: Timeline, check: Observed, near_s: float) -> Match:
    """A spell on their feet is brief, so it is looked for as a walk is. A rest has to fill the time."""
    if not _is_recorded(timeline, check.at_s - 0.5, check.at_s + 0.5):
        return Match(Outcome.NO_SIGNAL)
    states = timeline.states.clipped(check.at_s - near_s, check.at_s + near_s)
    in_doubt = bool(timeline.uncertain.covers(np.array([check.at_s]))[0])
    if check.on_feet and (
        spells := len(states.only(*_LABELS[Posture.FEET]).relabelled(Label.STAND).merged())
    ):
        return Match(Outcome.FOUND, posture=Posture.FEET) if spells == 1 else Match(Outcome.SEVERAL)
    seconds = {posture: float(states.only(*labels).duration_s.sum()) for posture, labels in _LABELS.items()}
    posture = max(seconds, key=seconds.__getitem__)
    if seconds[posture] < STEADY_SHARE * sum(seconds.values()):
        return Match(Outcome.SEVERAL)
    return Match(Outcome.FOUND, posture=posture, in_doubt=in_doubt)
