"""Makes up a resident's timeline, day by day, as the analysis of a card would give it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from analysis import simulation
from analysis.events import WALKING, Events, Label
from analysis.numerics.arrays import Signal
from analysis.signal.window import RATE_HZ
from analysis.timeline.model import Fall, Gait, Timeline

HOUR_S = 3600.0


@dataclass(frozen=True)
class Habits:
    """What one day is like, before chance has its say."""

    walk_min: float = 40
    outings: float = 17
    """Times up from a chair. None at all for someone who stays in bed."""
    stand_s: float = 220
    """Standing about, on each outing."""
    nap_min: float = 45
    night_trips: float = 1
    speed_mps: float = 0.75
    cadence_spm: float = 96
    rise_s: float = 2.2
    turn_min: float = 75
    """Between turns while lying."""
    moving_share: float = 0.1
    """Of the time seated in which the trunk moves. Lying, it is a third of that."""
    off: tuple[float, float] = (7.6, 8.2)
    """The hours between which the sensor is not worn: a shower at the least."""
    fall: tuple[float, float] | None = None
    """The hour, and the seconds spent down."""


def timeline_of(days: Sequence[tuple[Habits, float]], random: np.random.Generator) -> Timeline:
    """From each day's habits and length in seconds, midnight to midnight."""
    diary = _Diary(random, random.spawn(1)[0])
    for habits, length_s in days:
        diary.live(habits, length_s)
    return diary.timeline()


@dataclass
class _Diary:
    random: np.random.Generator
    at_rest: np.random.Generator
    """For turns and trunk movement, which then have no say in the rest of the day."""
    now_s: float = 0.0
    states: list[tuple[float, float, Label]] = field(default_factory=list)
    transitions: list[tuple[float, float, Label]] = field(default_factory=list)
    walks: list[tuple[float, float, float, float]] = field(default_factory=list)
    off: list[tuple[float, float, Label]] = field(default_factory=list)
    falls: list[Fall] = field(default_factory=list)
    turns_s: list[float] = field(default_factory=list)
    moving: list[tuple[float, float, Label]] = field(default_factory=list)

    def about(self, value: float, spread: float) -> float:
        return value * self.random.lognormal(0, spread)

    def live(self, habits: Habits, length_s: float) -> None:
        end_s = self.now_s + length_s
        midnight_s = end_s - 24 * HOUR_S  # as the clock has it after any change in the night
        off_s, on_s = (midnight_s + hour * HOUR_S if hour else self.now_s for hour in habits.off)
        self.off.append((off_s, on_s, Label.NOT_WORN))
        day = _Day(self, habits, midnight_s)
        if habits.outings:
            day.night()
            day.daytime()
        day.stay(Label.LIE, end_s - self.now_s)

    def timeline(self) -> Timeline:
        off = Events.of(self.off).clipped(0, self.now_s)
        walks = np.array(self.walks).reshape(-1, 4)
        walks = walks[~off.covers(walks[:, 0]) & ~off.covers(walks[:, 1])]
        steps_s = [np.arange(start_s + 0.3, end_s, 60 / cadence) for start_s, end_s, cadence, _ in walks]
        start_s, end_s, cadence_spm, speed_mps = walks[walks[:, 1] - walks[:, 0] > 8].T
        turns_s = np.array(self.turns_s)
        return Timeline(
            states=Events.join([Events.of(self.states).without(off), off]).merged(),
            transitions=Events.of(self.transitions).without(off),
            steps_s=np.concatenate([np.empty(0), *steps_s]),
            falls=tuple(self.falls),
            gait=Gait(start_s, end_s, cadence_spm, np.clip(0.45 + 0.4 * speed_mps, 0, 0.9), speed_mps),
            turns_s=turns_s[~off.covers(turns_s)],
            moving=Events.of(self.moving).without(off),
        )


class _Day:
    def __init__(self, diary: _Diary, habits: Habits, midnight_s: float) -> None:
        self.diary, self.habits, self.midnight_s = diary, habits, midnight_s
        self.pace = diary.about(1, 0.04)
        self.rise_s = diary.about(habits.rise_s, 0.06)
        self.fall = habits.fall
        self.moving_share = habits.moving_share * diary.at_rest.lognormal(0, 0.12)

    def left_s(self, hour: float) -> float:
        return self.midnight_s + hour * HOUR_S - self.diary.now_s

    def stay(self, label: Label, seconds: float) -> None:
        diary = self.diary
        before, after = (
            Label.STAND if each in WALKING else each
            for each in (diary.states[-1][2] if diary.states else label, label)
        )
        if before != after:
            half_s = diary.about(self.rise_s, 0.12) / 2
            diary.transitions.append(
                (diary.now_s - half_s, diary.now_s + half_s, Label(f"{before}_to_{after}"))
            )
        start_s, seconds = diary.now_s, max(seconds, 5)
        diary.now_s += seconds
        diary.states.append((start_s, diary.now_s, label))
        share = {Label.SIT: self.moving_share, Label.LIE: self.moving_share / 3}.get(label, 1)
        diary.moving.append((start_s, start_s + share * seconds, label))
        if label == Label.LIE:
            self.turn_over(start_s)

    def turn_over(self, since_s: float) -> None:
        diary, every_s = self.diary, self.habits.turn_min * 60
        turn_s = max([since_s - every_s / 2, *diary.turns_s[-1:]])
        while diary.now_s - turn_s > every_s / 2:
            turn_s = max(turn_s + every_s * diary.at_rest.lognormal(0, 0.2), since_s + 60)
            if turn_s < diary.now_s:
                diary.turns_s.append(turn_s)

    def walk(self, seconds: float) -> None:
        if self.habits.walk_min:
            self.stay(Label.FLAT, seconds)
            pace = self.diary.about(self.pace, 0.05)
            self.diary.walks.append(
                (
                    *self.diary.states[-1][:2],
                    self.habits.cadence_spm * pace**0.5,
                    self.habits.speed_mps * pace,
                )
            )

    def outing(self, walk_s: float, stand_s: float) -> None:
        there = self.diary.random.uniform(0.3, 0.7)
        self.stay(Label.STAND, 6)
        self.walk(there * walk_s)
        self.stay(Label.STAND, stand_s)
        self.walk((1 - there) * walk_s)
        if self.fall and self.left_s(self.fall[0]) < 0:
            self.diary.falls.append(_fall(self.diary.now_s, self.fall[1]))
            self.stay(Label.LIE, self.fall[1])
            self.fall = None

    def night(self) -> None:
        random = self.diary.random
        trips = min(max(round(random.normal(self.habits.night_trips, 0.7)), 0), 6)
        for trip in range(trips):
            self.stay(Label.LIE, self.left_s(0.4 + 5.6 * (trip + random.uniform(0.2, 0.8)) / trips))
            self.stay(Label.SIT, 25)
            self.outing(30, min(100, self.habits.stand_s))
            self.stay(Label.SIT, 20)
        self.stay(Label.LIE, self.left_s(random.normal(7.05, 0.15)))

    def daytime(self) -> None:
        diary, habits, random = self.diary, self.habits, self.diary.random
        vigour = diary.about(1, 0.13)
        count = max(round(diary.about(habits.outings, 0.1) * vigour**0.5), 2)
        walks_s = random.dirichlet(np.full(count, 1.2)) * diary.about(habits.walk_min * 60, 0.1) * vigour
        stands_s = random.gamma(4, habits.stand_s * vigour**0.5 / 4, count)
        nap_s = min(diary.about(habits.nap_min * 60, 0.3 if habits.nap_min < 150 else 0.12), 9 * HOUR_S)
        sitting_s = self.left_s(random.normal(21.7, 0.2)) - walks_s.sum() - stands_s.sum() - nap_s
        for walk_s, stand_s, share in zip(
            walks_s, stands_s, random.dirichlet(np.full(count, 3)), strict=True
        ):
            self.stay(Label.SIT, share * sitting_s)
            if nap_s and self.left_s(13.4) < nap_s / 2:
                self.stay(Label.LIE, nap_s)
                self.stay(Label.SIT, 30)
                nap_s = 0
            self.outing(walk_s, stand_s)
        self.stay(Label.SIT, 60)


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
