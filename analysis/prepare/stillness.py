"""Episodes without a twitch, and how each began and ended."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from analysis.numerics.arrays import Mask, Signal, runs
from analysis.prepare.axes import cosine
from analysis.prepare.breathing import Signs, signs_of_life
from analysis.prepare.resampled import Resampled, Seconds, spread_g
from analysis.signal.filters import length, unit
from analysis.signal.window import RATE_HZ

TWITCH_G = 0.025
SHIFT_G = 0.02
"""A second is a twitch when it spreads, or its mean shifts, by more than these."""
KNOCK_S, BETWEEN_KNOCKS_S = 3, 20
"""A twitch this short that leaves the sensor as it lay is a knock on the furniture."""

HANDLING_S = 20
SHAKEN_G, TUMBLING_DEGREES, TUMBLING_S = 0.075, 12, 2
"""In a hand, a sensor is shaken while it is turned over, second after second. A frail body turns gently."""


class Edge(Enum):
    """What lies at one end of an episode."""

    HANDLED = auto()
    """Handling, or a movement as violent: a fall, or a young person's leap out of bed."""
    GENTLE = auto()
    UNSEEN = auto()
    """A gap, or the recording's own end."""


@dataclass(frozen=True, eq=False)
class Twitches:
    moving: Mask
    worn_c: float
    """The usual temperature while the sensor is plainly being moved about. NaN if not measured."""


@dataclass(frozen=True, eq=False)
class Episode:
    """Most are settled by one or two of their properties, so each is worked out when asked for."""

    resampled: Resampled
    moving: Mask
    first: int
    end: int

    @property
    def seconds(self) -> int:
        return self.end - self.first

    @cached_property
    def signs(self) -> Signs:
        return signs_of_life(self.resampled, self.first + 1, self.end - 1, self.moving)

    @cached_property
    def edges(self) -> tuple[Edge, Edge]:
        return self._edge(self.first - 1, self.first - HANDLING_S), self._edge(
            self.end, self.end + HANDLING_S
        )

    @property
    def held(self) -> bool:
        """The device slept, and repeated its last reading."""
        return bool(self._late["held"].mean() > 0.5)

    @property
    def temperature_c(self) -> float:
        """NaN if not measured."""
        return float(self._late["temperature_c"][len(self._late) // 2])

    @property
    def flat(self) -> bool:
        """One of the sensor's faces is level, as on a table."""
        return bool(np.abs(unit(self._late["mean"].mean(axis=0))).max() > cosine(7))

    @cached_property
    def _late(self) -> Seconds:
        """Towards the end, by when a sensor has cooled."""
        return self.resampled.seconds(max((self.first + self.end) // 2, self.end - 600), self.end)

    def _edge(self, nearest: int, farthest: int) -> Edge:
        present = self.resampled.present
        if not 0 <= nearest < len(present) or not present[nearest]:
            return Edge.UNSEEN
        first, end = max(min(nearest, farthest) - 1, 0), min(max(nearest, farthest) + 2, len(present))
        acc_g = self.resampled.acceleration(first, end)[:, :3].reshape(-1, RATE_HZ, 3)[present[first:end]]
        gravity = unit(acc_g.mean(axis=1))
        turned = np.pad(np.einsum("ij,ij->i", gravity[1:], gravity[:-1]) < cosine(TUMBLING_DEGREES), 1)
        tumbling = (turned[1:] | turned[:-1]) & (length(acc_g).std(axis=1) > SHAKEN_G)
        return Edge.HANDLED if tumbling.sum() >= TUMBLING_S else Edge.GENTLE


def find_twitches(resampled: Resampled) -> Twitches:
    twitch_g = float(np.clip(2 * resampled.noise_g, TWITCH_G, 3 * TWITCH_G))  # noisy sensors need more
    moving = np.zeros(len(resampled), np.bool_)
    temperatures: list[Signal] = []
    for span, seconds in resampled.chunks():
        spread = spread_g(seconds)
        before = resampled.seconds(max(span.start - 1, 0), max(span.start, 1))["mean"]
        shift = length(np.diff(seconds["mean"], axis=0, prepend=before))
        moving[span] = (spread > twitch_g) | (shift > SHIFT_G)
        temperatures.append(seconds["temperature_c"][spread > 0.1][::10])
    known = np.concatenate(temperatures)
    known = known[np.isfinite(known)]
    return Twitches(moving, float(np.median(known)) if len(known) >= 3 else np.nan)


def find_episodes(resampled: Resampled, moving: Mask, shortest_s: int) -> list[Episode]:
    quiet = resampled.present & ~moving
    starts, ends = runs(quiet)
    long = ends - starts >= BETWEEN_KNOCKS_S
    for index in np.flatnonzero(long[:-1] & long[1:] & (starts[1:] - ends[:-1] <= KNOCK_S)):
        first, end = int(ends[index]), int(starts[index + 1])
        mean = resampled.seconds(first - 1, end + 1)["mean"]
        quiet[first:end] = length(mean[-1] - mean[0]) < SHIFT_G
    spans = np.column_stack(runs(quiet))
    return [Episode(resampled, moving, *span) for span in spans[np.diff(spans)[:, 0] >= shortest_s].tolist()]
