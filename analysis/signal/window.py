"""The piece of prepared signal that detectors and the timeline work on."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.events import INSTANTS, POSTURES, TRANSITIONS, Events, Label
from analysis.numerics.arrays import Floats, Mask, Signal

RATE_HZ = 50
UP, RIGHT, FORWARD = 0, 1, 2

T = TypeVar("T")


class Placement(StrEnum):
    CHEST = "chest"
    WAIST = "waist"
    LOWER_BACK = "lower_back"
    HIP = "hip"


@dataclass(frozen=True)
class Sensors:
    """What a recording holds besides the trunk accelerometer, and how that one sampled."""

    rate_hz: float = RATE_HZ
    placement: Placement | None = None
    gyroscope: bool = False
    magnetometer: bool = False
    thigh: bool = False


@dataclass(frozen=True, eq=False)
class Window:
    """Gap-free, calibrated signal at `RATE_HZ`, with x up, y right and z forward when standing.

    Long stillness is cut short: its middle is left out and the two ends are blended, so a night in
    bed costs as little as a few minutes. Work in the window's own time (sample `i` is at
    `i / RATE_HZ`) and pass what you find through `events`, which puts the cuts back.

    They cover time off the body too, which is only known afterwards, and is then cut from what was found.

    Windows come in order. Within a stretch of signal their cores follow one another without a break,
    and each has a margin on both sides for filters to settle. A window can be under a second long.
    """

    acc_g: Signal
    peak_g: Signal
    """The largest magnitude among the original samples behind each sample: impacts, unfiltered."""
    core_s: tuple[float, float]
    """The part that this window answers for, in its own time."""
    sensors: Sensors = Sensors()
    gyr_dps: Signal | None = None
    mag: Signal | None = None
    thigh_g: Signal | None = None
    """On the trunk's clock, x up along the thigh when standing; NaN where it was absent or not worn."""
    start_s: float = 0.0
    """The recording's time at the first sample."""
    cuts_at_s: Floats = field(default_factory=lambda: np.empty(0))
    """Where stillness was left out, in the window's time."""
    cuts_s: Floats = field(default_factory=lambda: np.empty(0))
    """How much was left out at each."""
    first: bool = True
    """The core starts a stretch: after a gap, or with the sensor put back. Nothing carries over."""
    last: bool = True
    """The core ends a stretch."""
    upright: Signal | None = None
    """Gravity's direction while this person walks, over the whole attachment; None without walking."""
    up_known: bool = True
    """False when x is a guess."""
    forward_known: bool = True
    """False when z is a guess, and may point backward or sideways."""
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.acc_g)

    @property
    def seconds(self) -> float:
        return len(self) / RATE_HZ

    @cached_property
    def magnitude_g(self) -> Signal:
        magnitude: Signal = np.sqrt(np.einsum("ij,ij->i", self.acc_g, self.acc_g))
        return magnitude

    def shared(self, compute: Callable[..., T], *args: Hashable) -> T:
        """`compute(self, *args)`, worked out once however many detectors ask. Do not write to the result."""
        key = (compute, *args)
        if key not in self._shared:
            self._shared[key] = compute(self, *args)
        return cast(T, self._shared[key])

    def owns(self, times_s: ArrayLike) -> Mask:
        """Which of these times lie in the core."""
        times = np.asarray(times_s, np.float64)
        return (times >= self.core_s[0]) & (times < self.core_s[1])

    def recording_time(self, times_s: ArrayLike) -> Floats:
        """From the window's time to seconds since the recording's first sample."""
        times = np.asarray(times_s, np.float64)
        placed: Floats = self.start_s + times + self._skipped_s[self.cuts_at_s.searchsorted(times, "right")]
        return placed

    def events(self, found: Events) -> Events:
        """Keep what lies in the core and move it to the recording's time.

        A posture lasts through the stillness that was left out; walking does not. A transition
        belongs, whole, to the window that owns its middle.
        """
        if not len(found):
            return found
        single = found.has((*TRANSITIONS, *INSTANTS))
        whole = found[single & self.owns(found.middle_s)]
        whole = Events(
            (middle := self.recording_time(whole.middle_s)) - whole.duration_s / 2,
            middle + whole.duration_s / 2,
            whole.codes,
        )
        spans = found[~single].clipped(*self.core_s)
        spans = Events(self.recording_time(spans.start_s), self.recording_time(spans.end_s), spans.codes)
        posture = spans.has(POSTURES)
        return Events.join([spans[posture], spans[~posture].without(self._left_out), whole])

    @cached_property
    def _skipped_s(self) -> Floats:
        """The time left out before the first cut, the second and so on, and after the last."""
        return np.append(0.0, np.cumsum(self.cuts_s))

    @cached_property
    def _left_out(self) -> Events:
        after = self.recording_time(self.cuts_at_s)
        return Events.spans(after - self.cuts_s, after, Label.MISSING)
