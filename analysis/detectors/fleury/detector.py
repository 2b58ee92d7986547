"""Postural transitions, and the postures between them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analysis.detectors.base import Run
from analysis.detectors.fleury.postures import Postures
from analysis.detectors.fleury.search import Movement, movements, segmentation
from analysis.detectors.fleury.walking import EDGE_S, FRAME_S, BandWalk
from analysis.detectors.fleury.wavelets import Pattern
from analysis.events import POSTURES, TRANSITIONS, Event, Events, Label
from analysis.signal.filters import block_means
from analysis.signal.window import RATE_HZ, UP, Sensors, Window

LEVEL_G, UPRIGHT_G = 0.45, 0.7
"""Gravity along the trunk: tilted by more than 63 degrees, and by less than 46."""
HELD_S = 10.0


@dataclass(frozen=True, eq=False)
class Transitions:
    walk: BandWalk
    patterns: tuple[Pattern, ...]
    name: str = "transitions"
    labels: tuple[Label, ...] = (*TRANSITIONS, *POSTURES)

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return TransitionsRun(self)

    def walking(self, window: Window) -> Events:
        """Upright periods of at least a frame, less the edges, where a transition may run into them."""
        level, _ = window.shared(_tilts)
        periods = self.walk.find(window).without(level)
        periods = periods[periods.duration_s >= FRAME_S]
        return Events(periods.start_s + EDGE_S, periods.end_s - EDGE_S, periods.codes)

    def movements(self, window: Window, walking: Events) -> list[Movement]:
        return movements(window, self.patterns, segmentation(window, self.patterns, walking))


@dataclass
class TransitionsRun:
    detector: Transitions
    postures: Postures = field(default_factory=Postures)
    walks: list[Events] = field(default_factory=list)
    end_s: float = 0.0

    def feed(self, window: Window) -> None:
        if window.first:
            self.postures.ended(self.end_s)
        for _, happen in sorted(self._happenings(window), key=lambda happening: happening[0]):
            happen()
        self.end_s = float(window.recording_time(window.core_s[1]))

    def finish(self) -> Events:
        self.postures.ended(self.end_s)
        found = Events.of(self.postures.found)
        held = found.has(POSTURES)
        return Events.join([found[held].without(Events.join(self.walks)), found[~held]]).merged()

    def _happenings(self, window: Window) -> list[tuple[float, Callable[[], None]]]:
        walking = self.detector.walking(window)
        self.walks.append(
            window.events(Events(walking.start_s - EDGE_S, walking.end_s + EDGE_S, walking.codes))
        )
        happenings: list[tuple[float, Callable[[], None]]] = [
            (start_s, partial(self.postures.walked, start_s, end_s))
            for start_s, end_s, _ in window.events(walking)
        ]
        level, upright = window.shared(_tilts)
        for spells, tell in ((level, self.postures.lay), (upright, self.postures.upright)):
            happenings += [(at_s, partial(tell, at_s)) for at_s in _held_at(window, spells)]
        for movement in self.detector.movements(window, walking):
            middle_s = (movement[0].start_s + movement[0].end_s) / 2
            if window.owns(middle_s):
                at_s = float(window.recording_time(middle_s))
                happenings.append(
                    (at_s, partial(self.postures.moved, _placed(movement, window, at_s - middle_s)))
                )
        return happenings


def _held_at(window: Window, spells: Events) -> list[float]:
    """Every `HELD_S` of a tilt that outlasts a stoop, in the recording's time. At first, any tilt will do."""
    times_s = [0.0] if window.first and 0 in spells.start_s else []
    for start_s, end_s, _ in spells[spells.duration_s > HELD_S]:
        times_s.extend(np.arange(start_s + HELD_S, end_s - HELD_S / 2, HELD_S))
    return list(window.recording_time(times_s)[window.owns(times_s)])


def _placed(movement: Movement, window: Window, by_s: float) -> Movement:
    """In the recording's time. A wavelet may reach past the ends of the signal; a transition may not."""
    return [
        Event(max(start, 0) + by_s, min(end, window.seconds) + by_s, kind) for start, end, kind in movement
    ]


def _tilts(window: Window) -> tuple[Events, Events]:
    """Where the trunk is level, and where it is upright."""
    up_g = block_means(window.acc_g[:, UP], RATE_HZ)
    return Events.where(up_g < LEVEL_G, Label.LIE, rate_hz=1), Events.where(
        up_g > UPRIGHT_G, Label.STAND, rate_hz=1
    )
