"""Builds a recording's timeline from its movement and its resting day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.events import Events, Label
from analysis.timeline.falls import with_time_down
from analysis.timeline.fidgeting import without_fidgeting
from analysis.timeline.model import Fall, Gait, Timeline
from analysis.timeline.motion import FRAME_S
from analysis.timeline.movement import Movement, Stretch
from analysis.timeline.posture_decoder import PostureDecoder
from analysis.timeline.posture_scores import PostureScorer
from analysis.timeline.probabilities import CHANGES

FALLING_S = 2.0
"""A change of posture this close to an impact is the fall itself, not a transition."""


class RestingDay(NamedTuple):
    """The slow model's answer, as `resting.places.Places` describes it."""

    not_worn: Events
    rests: Events
    seen: Events
    down: Events
    falls: Sequence[Fall]


def build(movement: Movement, day: RestingDay) -> Timeline:
    """Its states cover the worn time of the movement's windows, and nothing else."""
    steps_s, gait = np.concatenate(movement.steps_s), np.concatenate(movement.gait)
    with_thigh = Events.join(movement.with_thigh).merged().without(day.not_worn)
    every_posture, every_transition = [], []
    for stretch in filter(lambda each: each.cores, movement.stretches):
        whole = Events.spans([stretch.cores[0].start_s], [stretch.cores[-1].end_s], Label.STAND)
        for start_s, end_s, _ in whole.without(day.not_worn):
            decoded = _decoded(movement, stretch, start_s, end_s, day)
            postures, transitions = without_fidgeting(*decoded, steps_s, with_thigh)
            every_posture.append(postures)
            every_transition.append(transitions)
    postures = Events.join(every_posture)
    postures = Events.join([postures.without(day.seen), day.seen.within(postures)]).merged()
    transitions = Events.join(every_transition).without(day.seen)
    falls = []
    for start_s, end_s, _ in postures.relabelled(Label.STAND).merged(gap_s=FRAME_S):
        if own := [each for each in day.falls if start_s <= each.time_s < end_s]:
            falls += with_time_down(own, postures.clipped(start_s, end_s), day.down)
    afoot = postures.only(Label.STAND)
    walking = Events.join(movement.walking).merged().within(afoot)
    impacts_s, down_s = np.array([(fall.time_s, fall.down_s) for fall in falls]).reshape(-1, 2).T
    return Timeline(
        states=Events.join([postures.without(walking), walking]),
        transitions=transitions.without(
            Events.spans(impacts_s - FALLING_S, impacts_s + FALLING_S, Label.FALL)
        ),
        steps_s=steps_s[afoot.covers(steps_s)],
        falls=tuple(falls),
        gait=Gait(*gait[afoot.covers(gait[:, :2].mean(axis=1))].T),
        with_thigh=with_thigh,
        floor=Events.spans(impacts_s, impacts_s + down_s, Label.ON_FLOOR)[down_s > 0].merged(),
    )


def _decoded(
    movement: Movement, stretch: Stretch, start_s: float, end_s: float, day: RestingDay
) -> tuple[Events, Events]:
    """The postures and transitions of one unbroken span of wear."""
    scorer, decoder = (
        PostureScorer(start_s, end_s, day.rests, walks=stretch.walks),
        PostureDecoder(),
    )
    for frames in movement.frames(stretch, start_s, end_s):
        edges_s = np.append(frames["start_s"], frames["end_s"][-1])
        decoder.feed(scorer(frames), frames["activity"][:, CHANGES].sum(axis=1), edges_s)
    return decoder.finish()
