"""Brings a thigh sensor onto the trunk sensor's clock and the body's axes."""

from dataclasses import dataclass

import numpy as np

from analysis.messages import Message, about_signal
from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.prepare.axes import AXES, SQUARE_DEGREES, across, any_across, body_turn, cosine, snapped
from analysis.prepare.calibration import Calibration, calibrate
from analysis.prepare.orientation import modal_direction, sample_postures
from analysis.prepare.resampled import Resampled, spread_g
from analysis.prepare.thigh_wear import find_worn, spells_of_wear
from analysis.signal.window import RATE_HZ

_PIECE_S = 6 * 3600
_SEARCH_S = 3900
"""Two clocks can differ by a change to summer time, and a few minutes more."""
_DRIFT_S = 20
_MATCH = 0.5


@dataclass(frozen=True, eq=False)
class Thigh:
    resampled: Resampled
    calibration: Calibration
    worn: Mask
    """By the thigh's own seconds."""
    turns: list[tuple[int, int, Signal]]
    at_s: Floats
    lags_s: Floats
    """At those times of the trunk, what to add to get the thigh's time."""

    def lag_s(self, second: int) -> float:
        return float(np.interp(second, self.at_s, self.lags_s))

    def signal(self, first: int, end: int) -> Signal:
        """For these seconds of the trunk; NaN where the thigh sensor has nothing to say."""
        out = np.full(((end - first) * RATE_HZ, 3), np.nan, np.float32)
        origin = round((first + self.lag_s(first)) * RATE_HZ)
        for start, stop, turn in self.turns:
            low, high = max(origin, start * RATE_HZ), min(origin + len(out), stop * RATE_HZ)
            if low < high:
                seconds = slice(low // RATE_HZ, -(-high // RATE_HZ))
                values = (
                    self.calibration(self.resampled.acceleration(seconds.start, seconds.stop)[:, :3]) @ turn.T
                )
                values[~np.repeat(self.worn[seconds], RATE_HZ)] = np.nan
                out[low - origin : high - origin] = values[low % RATE_HZ :][: high - low]
        return out

    def spread_g(self, first: int, end: int) -> Signal:
        return _spread(self.resampled, first + round(self.lag_s(first)), end - first)


def pair_thigh(
    trunk: Resampled, resampled: Resampled, walking: Mask, *, lag_s: float, up: Signal | None
) -> tuple[Thigh | None, Message | None]:
    """`lag_s` is what the two clocks claim. Gives the thigh, or None if it is unusable, and a warning."""
    at_s, lags_s, unmatched = _align(trunk, resampled, lag_s)
    if unmatched and not len(at_s):
        return None, about_signal.THIGH_UNMATCHED()
    if not len(at_s):
        at_s, lags_s = np.zeros(1), np.array([lag_s])
    seconds = np.flatnonzero(walking)
    seconds = np.rint(seconds + np.interp(seconds, at_s, lags_s)).astype(np.int64)
    own_walking = np.zeros(len(resampled), np.bool_)
    own_walking[seconds[(seconds >= 0) & (seconds < len(resampled))]] = True
    calibration, worn = calibrate(resampled), find_worn(resampled, own_walking)
    turns: list[tuple[int, int, Signal]] = []
    for first, end in spells_of_wear(resampled, worn):
        turn = _turn(resampled, worn, own_walking, calibration, first, end, turns[-1][2][0] if turns else up)
        if turn is not None and first - lags_s[0] < len(trunk) and end - lags_s[0] > 0:
            turns.append((first, end, turn))
    if not turns:
        return None, about_signal.THIGH_NOT_IN_WALKS()
    error_s = float(np.abs(lags_s - lag_s).max())
    warning = about_signal.THIGH_CLOCK_CORRECTED(by=error_s) if error_s > 30 else None
    return Thigh(resampled, calibration, worn, turns, at_s, lags_s), warning


def _turn(
    resampled: Resampled,
    worn: Mask,
    walking: Mask,
    calibration: Calibration,
    first: int,
    end: int,
    up: Signal | None,
) -> Signal | None:
    """Up is along the thigh as it is when walking; forward is what faces the ceiling when seated."""
    upright = sample_postures(resampled, worn & walking, calibration, first, end).gravity
    if len(upright) >= 4:
        up = snapped(modal_direction(upright), SQUARE_DEGREES)
    if up is None:
        return None
    gravity = sample_postures(resampled, worn, calibration, first, end).gravity
    level = across(gravity[np.abs(gravity @ up) < cosine(55)], up)
    if not len(level):
        return body_turn(up, any_across(up))
    forward = max(AXES.values(), key=lambda each: float(each @ level.mean(axis=0)))
    return body_turn(up, forward if abs(forward @ up) < cosine(45) else any_across(up))


def _align(trunk: Resampled, thigh: Resampled, claimed_s: float) -> tuple[Floats, Floats, bool]:
    """Match the two sensors' bursts of movement, a few hours at a time, since clocks drift apart."""
    at_s: list[float] = []
    lags_s: list[float] = []
    unmatched = False
    for first in range(0, len(trunk), _PIECE_S):
        own = _liveliness(_spread(trunk, first, min(_PIECE_S, len(trunk) - first)))
        if len(own) < 120 or not 20 <= np.sum(own > 0.5) <= len(own) - 20:
            continue  # too short or too even to be matched by
        searches = [(round(lags_s[-1]), _DRIFT_S)] if lags_s else []
        for centre, reach in [*searches, (round(claimed_s), min(_SEARCH_S, len(own) // 4))]:
            other = _liveliness(_spread(thigh, first + centre - reach, len(own) + 2 * reach))
            match = _correlation(own, other)
            best = int(match.argmax())
            if match[best] >= _MATCH:
                lag_s = centre - reach + best + _between_samples(match, best)
                at_s.append(first + float(np.average(np.arange(len(own)), weights=own)))
                lags_s.append(claimed_s if abs(lag_s - claimed_s) < 0.75 else lag_s)
                break
        else:
            unmatched |= len(own) >= 1800 and int(np.sum(other[reach:-reach] > 0.5)) >= 20
    return np.array(at_s), np.array(lags_s), unmatched


def _spread(resampled: Resampled, first: int, length: int) -> Signal:
    out = np.zeros(length, np.float32)
    low, high = max(first, 0), min(first + length, len(resampled))
    if low < high:
        out[low - first : high - first] = spread_g(resampled.seconds(low, high))
    return out


def _liveliness(spread: Signal) -> Floats:
    return np.clip(spread.astype(np.float64) / 0.15, 0, 1)


def _correlation(short: Floats, long: Floats) -> Floats:
    """Pearson's coefficient at each place where `short` fits in `long`."""
    count, centred = len(short), short - short.mean()
    products = np.fft.irfft(np.fft.rfft(long) * np.conj(np.fft.rfft(centred, len(long))), len(long))
    sums, squares = (np.cumsum(np.append(0, values)) for values in (long, long**2))
    variance = squares[count:] - squares[:-count] - (sums[count:] - sums[:-count]) ** 2 / count
    match: Floats = products[: len(variance)] / np.sqrt(np.maximum(variance, 1.0) * (centred @ centred))
    return match


def _between_samples(values: Floats, peak: int) -> float:
    if not 0 < peak < len(values) - 1:
        return 0.0
    before, at, after = values[peak - 1 : peak + 2]
    return float((before - after) / (2 * (before - 2 * at + after) - 1e-12))
