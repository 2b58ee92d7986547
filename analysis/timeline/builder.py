"""Builds a recording's timeline from its windows."""

from typing import NamedTuple

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Indices, Mask
from analysis.numerics.weights import Weights
from analysis.signal.window import Sensors, Window
from analysis.timeline.falls import (
    HANDLING_S,
    Impact,
    find_falls,
    from_any_posture,
    with_time_down,
    without_handling,
)
from analysis.timeline.fidgeting import without_fidgeting
from analysis.timeline.gait import measure_gait
from analysis.timeline.model import Gait, Timeline
from analysis.timeline.motion import FRAME_S, Motion, trunk_motion
from analysis.timeline.patterns import label_patterns
from analysis.timeline.posture_decoder import PostureDecoder
from analysis.timeline.posture_scores import PostureScorer
from analysis.timeline.probabilities import CHANGES, WALK, Probabilities, frame_probabilities, network_weights
from analysis.timeline.rides import without_rides
from analysis.timeline.slow_rises import find_bows, with_slow_ones_timed
from analysis.timeline.thigh import with_thigh
from analysis.timeline.walking import find_walking

FALLING_S = 2.0
"""A change of posture this close to an impact is the fall itself, not a transition."""


class Frames(NamedTuple):
    motion: Motion
    probabilities: Probabilities
    measured: Mask
    """Where a thigh sensor told sitting from standing."""


class TimelineBuilder:
    """Feed it a recording's windows in order. Its states cover their cores and nothing else."""

    def __init__(self, sensors: Sensors, weights: Weights | None = None) -> None:
        self._sensors = sensors
        self._weights = network_weights(weights)
        self._period: _WearPeriod | None = None
        self._done: list[Timeline] = []

    def frames(self, window: Window) -> Frames | None:
        """What needs no other window, and so can be worked out ahead. None for an empty one."""
        if not len(window) or window.core_s[1] <= window.core_s[0]:
            return None
        motion = trunk_motion(window)
        probabilities = frame_probabilities(self._weights, window, motion)
        probabilities = from_any_posture(without_rides(probabilities, window))
        return Frames(motion, *with_thigh(probabilities, window.thigh_g if self._sensors.thigh else None))

    def feed(self, window: Window, frames: Frames | None = None) -> None:
        if window.first:
            self._close()
        if frames := frames or self.frames(window):
            self._period = self._period or _WearPeriod(window)
            self._period.feed(window, *frames)
        if window.last:
            self._close(taken_off=window.taken_off)

    def finish(self) -> Timeline:
        self._close()
        parts, self._done = self._done, []
        gaits = [Gait(), *(part.gait for part in parts)]
        return Timeline(
            states=Events.join(part.states for part in parts),
            transitions=Events.join(part.transitions for part in parts),
            steps_s=np.concatenate([np.empty(0), *(part.steps_s for part in parts)]),
            falls=tuple(fall for part in parts for fall in part.falls),
            gait=Gait(*map(np.concatenate, zip(*(vars(gait).values() for gait in gaits), strict=True))),
            with_thigh=Events.join(part.with_thigh for part in parts),
        )

    def _close(self, *, taken_off: bool = False) -> None:
        if self._period:
            self._done.append(self._period.finish(taken_off=taken_off))
        self._period = None


class _WearPeriod:
    """One unbroken stretch of wear. Walking is provisional until the postures around it are known."""

    def __init__(self, window: Window) -> None:
        start_s = float(window.recording_time(window.core_s[0]))
        self._put_on_s = start_s if window.put_on and window.first else -np.inf
        self._scorer = PostureScorer(window)
        self._decoder = PostureDecoder()
        self._walking: list[Events] = []
        self._steps_s: list[Floats] = []
        self._gait: list[Floats] = []
        self._impacts: list[Impact] = []
        self._bows: list[Events] = []
        self._with_thigh: list[Events] = []

    def feed(self, window: Window, motion: Motion, probabilities: Probabilities, measured: Mask) -> None:
        bouts, steps_s = find_walking(probabilities)
        self._walking.append(window.events(label_patterns(bouts, steps_s, probabilities)))
        self._steps_s.append(window.recording_time(steps_s[window.owns(steps_s)]))
        gait = measure_gait(motion, steps_s[window.owns(steps_s)])
        gait[:, :2] = window.recording_time(gait[:, :2])
        self._gait.append(gait)
        self._impacts += find_falls(window, motion, probabilities.fall)
        self._bows.append(window.events(find_bows(motion, probabilities.activity[:, WALK])))
        self._with_thigh.append(window.events(Events.where(measured, Label.SIT, rate_hz=1 / FRAME_S)))

        frames, edges_s = _core_frames(window, motion.frames)
        activity = probabilities.activity[frames]
        scores = self._scorer(motion, probabilities.activity, measured, frames, edges_s)
        scores[self._handled(window, edges_s) & (activity[:, WALK] < 0.5)] *= 0.01
        self._decoder.feed(scores, activity[:, CHANGES].sum(axis=1), edges_s)

    def _handled(self, window: Window, edges_s: Floats) -> Mask:
        """The frames in which the sensor may be in a hand, so that its tilt says nothing of the wearer."""
        left_s = edges_s[-1] if window.taken_off and window.last else np.inf
        handled: Mask = (edges_s[1:] < self._put_on_s + HANDLING_S) | (edges_s[:-1] > left_s - HANDLING_S)
        for impact in self._impacts:
            if impact.unmistakable:
                since_s = edges_s[1:] - impact.fall.time_s
                handled &= (since_s < -FALLING_S) | (since_s > HANDLING_S)
        return handled

    def finish(self, *, taken_off: bool) -> Timeline:
        steps_s, gait = np.concatenate(self._steps_s), np.concatenate(self._gait)
        measured = Events.join(self._with_thigh).merged()
        postures, transitions = self._decoder.finish()
        transitions = with_slow_ones_timed(transitions, Events.join(self._bows))
        postures, transitions = without_fidgeting(
            postures, transitions, np.array(self._decoder.inferred_s), steps_s, measured
        )
        worn_s = (float(postures.start_s[0]), float(postures.end_s[-1]))
        falls = without_handling(self._impacts, worn_s, put_on=self._put_on_s > -np.inf, taken_off=taken_off)
        falls = with_time_down(falls, postures)
        impacts_s = np.array([fall.time_s for fall in falls])
        walking = Events.join(self._walking).merged().without(postures.only(Label.SIT, Label.LIE))
        afoot = postures.only(Label.STAND)
        return Timeline(
            states=Events.join([postures.without(walking), walking]),
            transitions=transitions.without(
                Events.spans(impacts_s - FALLING_S, impacts_s + FALLING_S, Label.FALL)
            ),
            steps_s=steps_s[afoot.covers(steps_s)],
            falls=tuple(falls),
            gait=Gait(*gait[afoot.covers(gait[:, :2].mean(axis=1))].T),
            with_thigh=measured,
        )


def _core_frames(window: Window, count: int) -> tuple[Indices, Floats]:
    """The frames that make up the core, at least one, and their edges in the recording's time."""
    first = min(round(window.core_s[0] / FRAME_S), count - 1)
    last = min(max(round(window.core_s[1] / FRAME_S), first + 1), count)
    edges_s = np.arange(first, last + 1, dtype=np.float64) * FRAME_S
    edges_s[[0, -1]] = window.core_s
    return np.arange(first, last), window.recording_time(edges_s)
