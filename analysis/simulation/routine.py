"""A care-home resident's daily routine, as a script. The sample card and the demo both follow it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from analysis.simulation.script import Activity, Fall, Lie, OffBody, Side, Sit, Stand, Walk

HOUR_S, DAY_S = 3600.0, 86400.0
SHORTEST_S = 15.0
"""Long enough for any change of posture, and for taking the sensor off and putting it on."""
BED_EDGE_DEG = 5.0


@dataclass(frozen=True)
class Habits:
    """The averages around which one day is drawn."""

    walk_min: float = 40
    """Zero for someone who only stands to transfer."""
    outings: float = 17
    """Times up from a chair. Zero for someone who stays in bed."""
    stand_s: float = 220
    """Standing on each outing."""
    nap_min: float = 45
    night_trips: float = 1
    speed_mps: float = 0.75
    cadence_spm: float = 96
    rise_s: float = 2.2
    turn_min: float = 75
    """Between turns while lying."""
    moving_share: float = 0.1
    """The share of time seated in which the trunk moves. Lying, it is a third of that."""
    off: tuple[float, float] = (7.6, 8.2)
    """The hours between which the sensor is not worn. The default is a shower."""
    fall: tuple[float, float] | None = None
    """The hour, and the seconds spent down."""


class Routine:
    """Gives one day after another. The lying side and the time of the next turn carry over midnight."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random, self._at_rest = random, random.spawn(1)[0]
        self._sides: Iterator[Side] = cycle(("left", "back", "right", "back"))
        self._side: Side = "back"
        self._lain_s = 0.0
        self._script: list[Activity] = []
        self._clock_s = 0.0

    def day(self, habits: Habits, length_s: float = DAY_S) -> list[Activity]:
        """From midnight to midnight. A change of the clocks is taken to come at the day's start."""
        self._script, self._clock_s = [], DAY_S - length_s
        if habits.outings:
            pace = self._about(1, 0.04)
            today = replace(habits, cadence_spm=habits.cadence_spm * pace**0.5)
            self._night(today)
            self._daytime(today)
        self._lie(habits, self._until(24))
        off_s, on_s = (max(hour * HOUR_S + length_s - DAY_S, 0) if hour else 0 for hour in habits.off)
        if on_s <= off_s:
            return self._script
        before, after = between(self._script, 0, off_s), between(self._script, on_s, length_s)
        return [*before, OffBody(on_s - off_s), *after]

    def _about(self, value: float, spread: float) -> float:
        return value * self._random.lognormal(0, spread)

    def _until(self, hour: float) -> float:
        return hour * HOUR_S - self._clock_s

    def _add(self, activity: Activity) -> None:
        self._script.append(activity)
        self._clock_s += activity.seconds

    def _sit(self, seconds: float, recline_deg: float = BED_EDGE_DEG) -> None:
        self._add(Sit(max(seconds, SHORTEST_S), recline_deg))
        self._lain_s = 0

    def _lie(self, habits: Habits, seconds: float) -> None:
        while True:
            next_s = max(habits.turn_min * 60 * self._at_rest.lognormal(0, 0.2) - self._lain_s, 60)
            if next_s > seconds - 60:
                break
            self._add(Lie(next_s, self._side))
            seconds, self._side, self._lain_s = seconds - next_s, next(self._sides), 0
        self._add(Lie(max(seconds, SHORTEST_S), self._side))
        self._lain_s += seconds

    def _walk(self, habits: Habits, seconds: float) -> None:
        if habits.walk_min:
            vigour = self._at_rest.uniform(0.75, 0.9)
            self._add(Walk(max(seconds, 5), self._about(habits.cadence_spm, 0.025), vigour))

    def _outing(self, habits: Habits, walk_s: float, stand_s: float) -> None:
        there = self._random.uniform(0.3, 0.7)
        self._add(Stand(8))
        self._walk(habits, there * walk_s)
        self._add(Stand(max(stand_s, 5)))
        self._walk(habits, (1 - there) * walk_s)
        self._add(Stand(3))

    def _night(self, habits: Habits) -> None:
        random = self._random
        trips = min(max(round(random.normal(habits.night_trips, 0.7)), 0), 6)
        for trip in range(trips):
            self._lie(habits, self._until(0.4 + 5.6 * (trip + random.uniform(0.2, 0.8)) / trips))
            self._sit(25)
            self._outing(habits, 30, min(100, habits.stand_s))
            self._sit(20)
        self._lie(habits, self._until(random.normal(7.05, 0.15)))

    def _daytime(self, habits: Habits) -> None:
        random, fall = self._random, habits.fall
        vigour = self._about(1, 0.13)
        count = max(round(self._about(habits.outings, 0.1) * vigour**0.5), 2)
        walks_s = random.dirichlet(np.full(count, 1.2)) * self._about(habits.walk_min * 60, 0.1) * vigour
        stands_s = random.gamma(4, habits.stand_s * vigour**0.5 / 4, count)
        nap_s = min(self._about(habits.nap_min * 60, 0.3 if habits.nap_min < 150 else 0.12), 9 * HOUR_S)
        sitting_s = self._until(random.normal(21.6, 0.2)) - walks_s.sum() - stands_s.sum() - nap_s
        sits_s = random.dirichlet(np.full(count, 3)) * (sitting_s - (fall[1] if fall else 0))
        for walk_s, stand_s, sit_s in zip(walks_s.tolist(), stands_s.tolist(), sits_s.tolist(), strict=True):
            recline_deg, before_s = self._at_rest.uniform(12, 25), 0.0
            if fall and self._until(fall[0]) < sit_s:
                self._sit(before_s := max(self._until(fall[0]), 0), recline_deg)
                self._fall(habits, fall[1])
                fall = None
            self._sit(sit_s - before_s, recline_deg)
            if nap_s and self._until(13.4) < nap_s / 2:
                self._lie(habits, nap_s)
                self._sit(30)
                nap_s = 0
            self._outing(habits, walk_s, stand_s)
        self._sit(60)

    def _fall(self, habits: Habits, down_s: float) -> None:
        self._add(Stand(8))
        self._walk(habits, 20)
        self._add(Fall(down_s, "left"))
        self._sit(90)
        self._outing(habits, 20, 20)


def between(script: Iterable[Activity], from_s: float, until_s: float) -> list[Activity]:
    """The part of a script in this time. A very short piece at either end is added to its neighbour."""
    part: list[Activity] = []
    end_s, reached_s = 0.0, from_s
    for activity in script if until_s > from_s else ():
        end_s += activity.seconds
        last = end_s > until_s - SHORTEST_S
        if last or end_s > from_s + SHORTEST_S:
            part.append(replace(activity, seconds=(until_s if last else end_s) - reached_s))
            reached_s = end_s
        if last:
            break
    return part
