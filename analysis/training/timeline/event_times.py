"""Times that the sets do not give, worked out from their signals. These labels are model-labelled."""

import numpy as np

from analysis.numerics.arrays import Floats, Signal
from analysis.signal.filters import block_means, length, moving_mean, unit
from analysis.signal.window import RATE_HZ
from analysis.timeline.motion import smooth

TICK = 5
"""Samples to each value of a label."""
TICK_HZ = RATE_HZ // TICK
STRIDE_S = (0.55, 3.2)
STRIDE_WINDOW_S = 6
CLEAR_STRIDE = 0.45


def liveliness_g(acc_g: Signal) -> Signal:
    """For each tick, how much the acceleration varies within a second, by shaking or by turning."""
    calm = smooth(acc_g, 3)
    mean, power = block_means(calm, TICK), block_means(length(calm) ** 2, TICK)
    level_g: Signal = np.sqrt((moving_mean(power, 9) - length(moving_mean(mean, 9)) ** 2).clip(1e-6))
    return level_g


def bounce_g(acc_g: Signal) -> Signal:
    """For each tick, how much the trunk bounces up and down."""
    magnitude = length(acc_g)
    power = block_means((magnitude - smooth(magnitude, 25)) ** 2, TICK)
    level_g: Signal = np.sqrt(moving_mean(power, 7).clip(0))
    return level_g


def gravity(acc_g: Signal) -> Signal:
    """Its direction at each tick."""
    return unit(smooth(block_means(acc_g, TICK), 9))


def bursts(acc_g: Signal, count: int) -> list[tuple[int, int]]:
    """The ticks of the one or two movements of a trial that is otherwise still."""
    level = liveliness_g(acc_g)
    gain = np.log(level / max(0.25 * np.quantile(level, 0.88), 1.5 * np.quantile(level, 0.2))).clip(-1, 1.5)
    if count == 1:
        return [_best_run(gain, 0, len(gain))[1:]]
    pairs = [
        (_best_run(gain, 0, rest - 3), _best_run(gain, rest + 3, len(gain)))
        for rest in range(15, len(gain) - 15)
    ]
    # The product keeps one long movement from being split in two beside a small one.
    first, second = max(pairs, key=lambda pair: pair[0][0] * pair[1][0])
    return [first[1:], second[1:]]


def fastest_tick(acc_g: Signal, first: int, last: int, *, rising: bool) -> int:
    """Where the trunk moves up, or down, fastest."""
    lift = block_means(length(acc_g), TICK)
    speed = np.cumsum(lift - smooth(lift, 31))
    speed = smooth(speed - smooth(speed, 41), 7)
    return first + int((speed[first:last] * (1 if rising else -1)).argmax())


def impact_tick(acc_g: Signal) -> int:
    """The hardest blow among those across which the trunk turns, since a jog before a fall hits hard too."""
    up = gravity(acc_g)
    at = np.arange(len(up))
    turn = length(up[np.minimum(at + 10, at[-1])] - up[np.maximum(at - 15, 0)])
    return int((block_means(moving_mean(length(acc_g), 7), TICK) * (turn + 0.2)).argmax())


def step_times_s(acc_g: Signal) -> Floats:
    """For each tick, half the period over which all three axes repeat; NaN where none is clear.

    On a thigh that period is the stride beyond doubt, however slow or uneven the gait.
    """
    size = STRIDE_WINDOW_S * RATE_HZ
    ticks = -(-len(acc_g) // TICK)
    if len(acc_g) < size:
        return np.full(ticks, np.nan)
    wave = smooth(acc_g, 5) - smooth(acc_g, 101)
    pieces = np.lib.stride_tricks.sliding_window_view(wave, size, axis=0)[::RATE_HZ]
    likeness = np.fft.irfft(np.abs(np.fft.rfft(pieces, 512)) ** 2)
    # The axes count alike, or the trunk's bounce would drown the sway that tells a stride from a step.
    likeness = (likeness / (likeness[..., :1] + 1e-9)).mean(axis=1)
    shortest, longest = (round(limit * RATE_HZ) for limit in STRIDE_S)
    lag = shortest + likeness[:, shortest:longest].argmax(axis=1)
    clear = likeness[np.arange(len(lag)), lag] / (1 - lag / size) > CLEAR_STRIDE
    step_s = np.where(clear & (lag > shortest), lag / RATE_HZ / 2, np.nan)
    nearest = np.round(np.arange(ticks) / TICK_HZ - STRIDE_WINDOW_S / 2).astype(np.int64)
    found_s: Floats = step_s[nearest.clip(0, len(step_s) - 1)]
    return found_s


def _best_run(gain: Signal, first: int, last: int) -> tuple[float, int, int]:
    total = np.append(0, np.cumsum(gain[first:last]))
    end = int((total - np.minimum.accumulate(total)).argmax())
    start = int(total[: end + 1].argmin())
    return float(total[end] - total[start]), first + start, first + max(end, start + 1)
