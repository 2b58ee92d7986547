"""Turns the simulated routine straight into a timeline, which is far quicker than analysing its signal."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from analysis import simulation
from analysis.events import WALKING, Events, Label
from analysis.numerics.arrays import Signal
from analysis.signal.window import RATE_HZ
from analysis.simulation import Activity, Lie, OffBody, Sit, Stand, Walk
from analysis.simulation.routine import Habits, Routine
from analysis.timeline.model import Fall, Gait, Timeline

_STATES = {
    Stand: Label.STAND,
    Walk: Label.FLAT,
    Sit: Label.SIT,
    Lie: Label.LIE,
    simulation.Fall: Label.LIE,
    OffBody: Label.NOT_WORN,
}


def timeline_of(days: Sequence[tuple[Habits, float]], random: np.random.Generator) -> Timeline:
    """From each day's habits and length in seconds, midnight to midnight."""
    routine, diary = Routine(random), _Diary(random.spawn(1)[0])
    for habits, length_s in days:
        diary.add_day(habits, routine.day(habits, length_s))
    return diary.timeline()


@dataclass
class _Diary:
    random: np.random.Generator
    now_s: float = 0.0
    last: Activity | None = None
    states: list[tuple[float, float, Label]] = field(default_factory=list)
    transitions: list[tuple[float, float, Label]] = field(default_factory=list)
    walks: list[tuple[float, float, float, float]] = field(default_factory=list)
    """Start, end, cadence and speed."""
    falls: list[Fall] = field(default_factory=list)
    turns_s: list[float] = field(default_factory=list)
    moving: list[tuple[float, float, Label]] = field(default_factory=list)

    def add_day(self, habits: Habits, script: Sequence[Activity]) -> None:
        rise_s = habits.rise_s * self.random.lognormal(0, 0.06)
        seated = habits.moving_share * self.random.lognormal(0, 0.12)
        moving_shares = {Label.SIT: seated, Label.LIE: seated / 3}
        for activity in script:
            state, start_s = _STATES[type(activity)], self.now_s
            self.now_s += activity.seconds
            self._add_transition(state, start_s, rise_s)
            self.states.append((start_s, self.now_s, state))
            if state is not Label.NOT_WORN:
                self.moving.append((start_s, start_s + moving_shares.get(state, 1) * activity.seconds, state))
            match activity, self.last:
                case Walk(cadence_spm=cadence_spm), _:
                    speed_mps = habits.speed_mps * (cadence_spm / habits.cadence_spm) ** 2
                    self.walks.append((start_s, self.now_s, cadence_spm, speed_mps))
                case simulation.Fall(), _:
                    self.falls.append(_fall(start_s, activity.seconds))
                case Lie(side=side), Lie(side=before) if side != before:
                    self.turns_s.append(start_s)
            self.last = activity

    def _add_transition(self, state: Label, at_s: float, rise_s: float) -> None:
        was = self.states[-1][2] if self.states else state
        before, after = (Label.STAND if each in WALKING else each for each in (was, state))
        if before != after and Label.NOT_WORN not in (before, after):
            half_s = rise_s * self.random.lognormal(0, 0.12) / 2
            self.transitions.append((at_s - half_s, at_s + half_s, Label(f"{before}_to_{after}")))

    def timeline(self) -> Timeline:
        walks = np.array(self.walks).reshape(-1, 4)
        steps_s = [np.arange(start_s + 0.3, end_s, 60 / cadence) for start_s, end_s, cadence, _ in walks]
        start_s, end_s, cadence_spm, speed_mps = walks[walks[:, 1] - walks[:, 0] > 8].T
        return Timeline(
            states=Events.of(self.states).merged(),
            transitions=Events.of(self.transitions),
            steps_s=np.concatenate([np.empty(0), *steps_s]),
            falls=tuple(self.falls),
            gait=Gait(start_s, end_s, cadence_spm, np.clip(0.45 + 0.4 * speed_mps, 0, 0.9), speed_mps),
            turns_s=np.array(self.turns_s),
            moving=Events.of(self.moving),
            floor=Events.of((fall.time_s, fall.time_s + fall.down_s, Label.ON_FLOOR) for fall in self.falls),
        )


def _fall(at_s: float, down_s: float) -> Fall:
    signal_g, impact = _falling_signal()
    peak_g = float(np.linalg.norm(signal_g[impact]))
    return Fall(at_s, peak_g, down_s, True, signal_g, -impact / RATE_HZ, RATE_HZ)


@cache
def _falling_signal() -> tuple[Signal, int]:
    """Four seconds before a simulated impact and six after, and where the impact is."""
    window = simulation.simulate([simulation.Walk(12), simulation.Fall(20)]).window()
    impact, before = int(window.magnitude_g.argmax()), 4 * RATE_HZ
    return window.acc_g[impact - before : impact + 6 * RATE_HZ], before
