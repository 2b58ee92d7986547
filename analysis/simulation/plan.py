"""From a script to poses, movements and the truth, none of which depends on the sampling rate."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analysis.events import Events, Label
from analysis.signal.window import FORWARD, RIGHT, UP
from analysis.simulation.motion import LEAN, PITCH, TWIST, Move, drop, gait, impact, shake, shift, swing
from analysis.simulation.script import Activity, Fall, Gap, Lie, OffBody, Ride, Sit, Walk

SKIN_C, ROOM_C, COOLING_S = 31.0, 21.0, 480.0
HANDLING_S = 5.0
SEAT_DEPTH_M = 0.4
_ROLLS = {"back": 0.0, "left": 1.0, "right": -1.0, "front": 0.0}
_FIDGET_EVERY_S = {Label.STAND: 15.0, Label.SIT: 90.0, Label.LIE: 600.0}
# For each change of posture: its label, and its length in chair transitions.
_CHANGES = {
    (Label.SIT, Label.STAND): (Label.SIT_TO_STAND, 1.0),
    (Label.STAND, Label.SIT): (Label.STAND_TO_SIT, 1.0),
    (Label.SIT, Label.LIE): (Label.SIT_TO_LIE, 1.6),
    (Label.LIE, Label.SIT): (Label.LIE_TO_SIT, 1.6),
    (Label.STAND, Label.LIE): (Label.STAND_TO_LIE, 2.6),
    (Label.LIE, Label.STAND): (Label.LIE_TO_STAND, 2.6),
}


class Pose(NamedTuple):
    """The first five are the columns of `Motion.angles_deg`."""

    heading_deg: float = 0.0
    lean_deg: float = 0.0
    pitch_deg: float = 0.0
    twist_deg: float = 0.0
    thigh_pitch_deg: float = 0.0
    sway_deg: float = 0.6
    breath_deg: float = 0.35


_ON_TABLE = Pose(pitch_deg=-88.5, twist_deg=-1.5, thigh_pitch_deg=-88.5, sway_deg=0.0, breath_deg=0.0)
_BED_EDGE = Pose(pitch_deg=-3.0, thigh_pitch_deg=-85.0)


def _rest(activity: Activity) -> tuple[Label, Pose]:
    """The state that an activity leaves the sensor in, and the pose that goes with it."""
    match activity:
        case Sit():
            return Label.SIT, Pose(pitch_deg=-activity.recline_deg, thigh_pitch_deg=-85.0, sway_deg=0.2)
        case Fall():
            return _rest(Lie(activity.seconds, activity.side))
        case Lie():
            pitch = 86.0 if activity.side == "front" else activity.raised_deg - 90
            twist = _ROLLS[activity.side] * activity.roll_deg
            return Label.LIE, Pose(0.0, 0.0, pitch, twist, 86.0 if pitch > 0 else -82.0, sway_deg=0.08)
        case OffBody():
            return Label.NOT_WORN, _ON_TABLE
        case Gap():
            return Label.MISSING, Pose()
        case Walk():
            return Label.STAND, Pose(pitch_deg=3.0, thigh_pitch_deg=-8.0)
    return Label.STAND, Pose()


@dataclass(eq=False)
class Plan:
    random: np.random.Generator
    transition_s: float
    seconds: float = 0.0
    poses: list[tuple[float, Pose]] = field(default_factory=list)
    """The body glides from each to the next."""
    moves: list[Move] = field(default_factory=list)
    temperatures: list[tuple[float, float]] = field(default_factory=list)
    truth: list[Events] = field(default_factory=list)

    def follow(self, script: Sequence[Activity]) -> None:
        if not script or isinstance(script[0], Gap) or isinstance(script[-1], Gap):
            raise ValueError("A script must start and end with something that is recorded.")
        state, pose = _rest(Activity(0) if isinstance(script[0], Fall) else script[0])
        self.poses.append((0.0, pose))
        self.temperatures.append((0.0, ROOM_C if state is Label.NOT_WORN else SKIN_C))
        for activity, following in zip(script, [*script[1:], script[-1]], strict=True):
            start_s, end_s = self.seconds, self.seconds + activity.seconds
            if isinstance(activity, OffBody | Gap):
                state = self._away(activity, following, state, start_s, end_s)
            else:
                state = self._worn(activity, state, start_s, end_s)
            if activity.seconds <= 0 or self.poses[-1][0] > end_s + 1e-6:
                raise ValueError(f"{activity} is too short for the movement that leads into it.")
            self._warm(ROOM_C if isinstance(activity, OffBody) else SKIN_C, start_s, end_s)
            self.seconds = end_s

    def _mark(self, start_s: float, end_s: float, label: Label) -> None:
        if end_s > start_s:
            self.truth.append(Events.spans([start_s], [end_s], label))

    def _glide(self, start_s: float, seconds: float, pose: Pose, turn_deg: float = 0.0) -> None:
        held_until_s, held = self.poses[-1]
        start_s = max(start_s, held_until_s)
        pose = pose._replace(heading_deg=held.heading_deg + turn_deg)
        self.poses += [(start_s, held), (start_s + seconds, pose)]

    def _warm(self, toward_c: float, start_s: float, end_s: float) -> None:
        excess_c = self.temperatures[-1][1] - toward_c
        for since_s in [*np.arange(60.0, min(end_s - start_s, 6 * COOLING_S), 60.0), end_s - start_s]:
            self.temperatures.append((start_s + since_s, toward_c + excess_c * np.exp(-since_s / COOLING_S)))

    def _away(
        self, activity: OffBody | Gap, following: Activity, was: Label, start_s: float, end_s: float
    ) -> Label:
        """Nobody sees how the person gets into the next posture, so there is no transition."""
        state, pose = _rest(Activity(0) if isinstance(following, Fall) else following)
        self._mark(start_s, end_s, _rest(activity)[0])
        if isinstance(activity, Gap):
            self._glide(start_s, activity.seconds / 2, pose)
            return state
        if was is not Label.NOT_WORN:
            self._glide(start_s, 2.0, Pose(pitch_deg=-30.0, twist_deg=40.0, thigh_pitch_deg=-30.0))
            if activity.dropped:
                self._glide(start_s + 3.0, 0.45, _ON_TABLE)
                self.moves += [shake(start_s, 3.0, 0.12), drop(start_s + 3.0, 0.42, 1, 1)]
                self.moves.append(impact(start_s + 3.45, 6.0))
            else:
                self._glide(start_s + 2.5, 2.0, _ON_TABLE)
                self.moves += [shake(start_s, 4.5, 0.12), impact(start_s + 4.5, 0.4)]
        if state in (Label.NOT_WORN, Label.MISSING):
            return Label.NOT_WORN
        self._glide(end_s - HANDLING_S, HANDLING_S - 1, pose)
        self.moves.append(shake(end_s - HANDLING_S, HANDLING_S, 0.12))
        return state

    def _worn(self, activity: Activity, was: Label, start_s: float, end_s: float) -> Label:
        state, pose = _rest(activity)
        changed_s = ready_s = start_s
        if isinstance(activity, Fall):
            changed_s, ready_s = start_s + 1.0, start_s + 2.0
            self._glide(start_s + 0.2, 1.1, pose)
            self.moves += [shake(start_s, 1.0, 0.1), drop(start_s + 0.45, 0.5, 0.1, 0.85)]
            self.moves += [impact(changed_s, activity.impact_g - 1), shake(changed_s, 2.0, 0.04)]
            self.truth.append(Events.instants([changed_s], Label.FALL))
        elif was is not state:
            label, length = _CHANGES[was, state]
            ready_s = start_s + length * self.transition_s
            changed_s = (start_s + ready_s) / 2
            self._change(was, state, pose, start_s)
            self._mark(start_s, ready_s, label)
        elif state is Label.LIE and abs(pose.twist_deg - self.poses[-1][1].twist_deg) > 20:
            self._glide(start_s, 3.0, pose)
            self.moves.append(shake(start_s, 3.5, 0.05))
        elif start_s:
            self._glide(start_s, min(1.0, activity.seconds), pose)
        self._mark(start_s, changed_s, was)
        if isinstance(activity, Walk):
            self._mark(changed_s, ready_s, state)
            self._walk(activity, pose, ready_s, end_s)
        else:
            self._mark(changed_s, end_s, state)
            self._fidget(state, pose, ready_s, end_s)
        if isinstance(activity, Ride):
            self.moves.append(shake(ready_s, end_s - ready_s, activity.vibration_g))
        return state

    def _change(self, was: Label, state: Label, pose: Pose, start_s: float) -> None:
        """Into and out of bed passes through sitting on its edge."""
        chair_s, bed_s = self.transition_s, 1.6 * self.transition_s
        if was is Label.STAND:
            self._chair(start_s, _BED_EDGE if state is Label.LIE else pose, rising=False)
            start_s += chair_s
        if Label.LIE in (was, state):
            self._glide(start_s, bed_s, _BED_EDGE if state is Label.STAND else pose)
            self.moves += [
                swing(start_s, bed_s, TWIST, 0.0 if pose.twist_deg else 35.0),
                shift(start_s + 0.2 * bed_s, 0.6 * bed_s, UP, -0.15 if state is Label.LIE else 0.15),
                shake(start_s, bed_s, 0.045),
            ]
            start_s += bed_s
        if state is Label.STAND:
            self._chair(start_s, pose, rising=True)

    def _chair(self, start_s: float, pose: Pose, *, rising: bool) -> None:
        """The trunk bows over the feet while the hips go up and forward, or down and back."""
        seconds, way = self.transition_s, 1.0 if rising else -1.0
        lift_s = start_s + (0.3 if rising else 0.2) * seconds
        self._glide(start_s + (0.1 if rising else 0.3) * seconds, 0.6 * seconds, pose)
        self.moves += [
            swing(start_s, seconds, PITCH, self.random.uniform(28, 38)),
            shift(lift_s, 0.5 * seconds, UP, way * SEAT_DEPTH_M),
            shift(lift_s - way * 0.1 * seconds, 0.55 * seconds, FORWARD, way * 0.25),
            shake(start_s, seconds, 0.025),
        ]
        if not rising:
            self.moves.append(impact(lift_s + 0.47 * seconds, 0.2))

    def _walk(self, walk: Walk, pose: Pose, start_s: float, end_s: float) -> None:
        seconds = end_s - start_s
        count = round(seconds * walk.cadence_spm / 60)
        if count < 1:
            raise ValueError(f"{walk} is too short for a step.")
        steps_s = (np.arange(count) + 0.5 + self.random.normal(0, 0.02, count)) * seconds / count
        strengths = walk.vigour * (1 + 0.05 * (-1.0) ** np.arange(count) + self.random.normal(0, 0.07, count))
        self.moves.append(gait(start_s, seconds, steps_s, strengths))
        self.truth.append(Events.instants(start_s + steps_s, Label.STEP))
        self._mark(start_s, end_s, Label.FLAT)
        for corner_s in np.arange(start_s + 12, end_s - 4, 20):
            self._glide(corner_s, 3.0, pose, turn_deg=self.random.choice([-90.0, 90.0]))

    def _fidget(self, state: Label, pose: Pose, start_s: float, end_s: float) -> None:
        at_s = start_s
        while (at_s := at_s + 5 + self.random.exponential(_FIDGET_EVERY_S[state])) < end_s - 5:
            seconds = self.random.uniform(1.5, 4.0)
            pitch, lean = self.random.normal(0, 2.0, 2)
            self._glide(at_s, seconds, pose._replace(pitch_deg=pose.pitch_deg + pitch, lean_deg=lean))
            self.moves += [
                shake(at_s, seconds, self.random.uniform(0.008, 0.025)),
                swing(at_s, seconds, LEAN, self.random.normal(0, 2.0)),
                shift(at_s, seconds, RIGHT, self.random.normal(0, 0.03)),
            ]
