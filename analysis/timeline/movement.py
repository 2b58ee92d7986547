"""What the network finds in a recording's windows, kept until the resting day has been decoded."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Mask
from analysis.numerics.weights import Weights
from analysis.prepare.disk_array import DiskArray
from analysis.signal.window import Sensors, Window
from analysis.timeline.falls import Impact, find_impacts, from_any_posture
from analysis.timeline.gait import measure_gait
from analysis.timeline.motion import FRAME_S, Motion, trunk_motion
from analysis.timeline.patterns import label_patterns
from analysis.timeline.posture_scores import FRAMES, Frames, frame_rows
from analysis.timeline.probabilities import Probabilities, frame_probabilities, network_weights
from analysis.timeline.rides import without_rides
from analysis.timeline.slow_rises import with_slow_rises
from analysis.timeline.thigh import with_thigh
from analysis.timeline.walking import find_walking


class Judged(NamedTuple):
    motion: Motion
    probabilities: Probabilities
    measured: Mask
    """Where a thigh sensor told sitting from standing."""


class _Core(NamedTuple):
    """Of one window: its span in the recording's time, and its rows among the stored frames."""

    start_s: float
    end_s: float
    rows: tuple[int, int]


class Stretch(NamedTuple):
    """Windows that follow one another without a break."""

    cores: list[_Core]
    walks: bool


class Movement:
    """Feed it a recording's windows in order. Walking is provisional until the postures are known."""

    def __init__(self, sensors: Sensors, weights: Weights | None = None, scratch: Path | None = None) -> None:
        self._sensors, self._weights = sensors, network_weights(weights)
        self._frames, self._count = DiskArray(FRAMES, (), scratch), 0
        self.stretches: list[Stretch] = []
        self.walking: list[Events] = []
        self.steps_s: list[Floats] = [np.empty(0)]
        self.gait: list[Floats] = [np.empty((0, 5))]
        self.impacts: list[Impact] = []
        self.with_thigh: list[Events] = []

    def judge(self, window: Window) -> Judged | None:
        """What needs no other window, and so can be worked out ahead. None for an empty one."""
        if not len(window) or window.core_s[1] <= window.core_s[0]:
            return None
        motion = trunk_motion(window)
        network = partial(frame_probabilities, self._weights, window)
        probabilities = with_slow_rises(without_rides(network(motion), window), motion, network)
        probabilities = from_any_posture(probabilities)
        return Judged(motion, *with_thigh(probabilities, window.thigh_g if self._sensors.thigh else None))

    def feed(self, window: Window, judged: Judged | None) -> None:
        if window.first:
            self.stretches.append(Stretch([], window.upright is not None))
        if judged is None:
            return
        motion, probabilities, measured = judged
        bouts, steps_s = find_walking(probabilities)
        self.walking.append(window.events(label_patterns(bouts, steps_s, probabilities)))
        self.steps_s.append(window.recording_time(steps_s[window.owns(steps_s)]))
        gait = measure_gait(motion, steps_s[window.owns(steps_s)])
        gait[:, :2] = window.recording_time(gait[:, :2])
        self.gait.append(gait)
        self.impacts += find_impacts(window, motion, probabilities.fall)
        self.with_thigh.append(window.events(Events.where(measured, Label.SIT, rate_hz=1 / FRAME_S)))

        rows = _in_core(window, frame_rows(motion, probabilities.activity, measured))
        self._frames.write(self._count, rows)
        span = self._count, self._count + len(rows)
        self.stretches[-1].cores.append(_Core(float(rows["start_s"][0]), float(rows["end_s"][-1]), span))
        self._count += len(rows)

    def frames(self, stretch: Stretch, start_s: float, end_s: float) -> Iterator[Frames]:
        """Those of a span, cut to it, a window at a time."""
        for core in stretch.cores:
            if core.start_s < end_s and core.end_s > start_s:
                rows = self._frames.read(*core.rows)
                rows = rows[(rows["start_s"] < end_s) & (rows["end_s"] > start_s)]
                for edge in ("start_s", "end_s"):
                    rows[edge] = rows[edge].clip(start_s, end_s)
                yield rows

    def close(self) -> None:
        self._frames.close()


def _in_core(window: Window, rows: Frames) -> Frames:
    """The frames that make up the core, at least one, with their times in the recording."""
    first = min(round(window.core_s[0] / FRAME_S), len(rows) - 1)
    last = min(max(round(window.core_s[1] / FRAME_S), first + 1), len(rows))
    edges_s = np.arange(first, last + 1, dtype=np.float64) * FRAME_S
    edges_s[[0, -1]] = window.core_s
    edges_s, rows = window.recording_time(edges_s), rows[first:last]
    rows["start_s"], rows["end_s"] = edges_s[:-1], edges_s[1:]
    return rows
