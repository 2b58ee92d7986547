"""Made-up blows, laid over real signal: a fall from bed, and what must not be taken for a fall."""

import numpy as np

from analysis.numerics.arrays import Signal
from analysis.signal.filters import length, unit
from analysis.signal.window import FORWARD, RATE_HZ, RIGHT, UP
from analysis.timeline.motion import smooth
from analysis.training.timeline.waveforms import Random, band_noise, log_uniform, ramp, rotated


def out_of_bed(random: Random, acc_g: Signal, near: int) -> tuple[Signal, int] | None:
    """A real, hard landing that is led up to by lying, a roll and a short drop; and its sample.

    None unless there is such a landing near that sample, after which the trunk is level.
    """
    if not RATE_HZ <= near < len(acc_g) - 3 * RATE_HZ:
        return None
    impact = near - 35 + int(length(acc_g[near - 35 : near + 35]).argmax())
    floor = unit(acc_g[impact + RATE_HZ // 2 : impact + 2 * RATE_HZ].mean(axis=0))
    if length(acc_g[impact]) < 2.5 or abs(floor[UP]) > 0.4:
        return None
    until_s = (np.arange(len(acc_g)) - impact) / RATE_HZ
    rolling_s, dropping_s = random.uniform(0.8, 3), random.uniform(0.3, 0.5)
    rolled = ramp(until_s, -rolling_s, 1.25 * rolling_s)
    bed = unit(np.array([random.normal(0.1, 0.15), *floor[1:]], np.float32))
    angle = random.uniform(0.9, 3.2) * (1 if random.random() < 0.5 else -1)
    lead = rotated(bed + rolled[:, None] * (floor - bed), angle * (1 - rolled), RIGHT, FORWARD)
    lead *= 1 - random.uniform(0.45, 0.85) * ramp(until_s, -dropping_s, dropping_s / 2)[:, None]
    lead += (0.004 + np.sqrt(rolled.clip(0))[:, None] * random.uniform(0.02, 0.12)) * band_noise(
        random, len(acc_g), 2.5, 0.7
    )
    return (lead + ramp(until_s, -0.14, 0.1)[:, None] * (acc_g - lead)).astype(np.float32), impact


def cushioned(random: Random, acc_g: Signal) -> Signal:
    """The same change of speed, spread over a longer and gentler impact."""
    spread = smooth(acc_g, 2 * int(random.integers(1, 5)) + 1)
    softer: Signal = spread + np.float32(random.uniform(0, 0.5)) * (acc_g - spread)
    return softer


def ends_seated(random: Random, acc_g: Signal, near: int) -> tuple[Signal, int] | None:
    """A real, hard landing after which the trunk stays or comes partly upright; and its sample.

    None unless there is such a landing near that sample.
    """
    if not 2 * RATE_HZ <= near < len(acc_g) - 3 * RATE_HZ:
        return None
    impact = near - 35 + int(length(acc_g[near - 35 : near + 35]).argmax())
    floor = unit(acc_g[impact + RATE_HZ // 2 : impact + 2 * RATE_HZ].mean(axis=0))
    if length(acc_g[impact]) < 2.8 or floor[UP] > 0.6:
        return None
    since_s = (np.arange(len(acc_g)) - impact) / RATE_HZ
    rising = ramp(since_s, random.uniform(-0.6, 0.5), random.uniform(0.5, 2))
    roll = np.full(len(acc_g), np.arctan2(floor[RIGHT], floor[FORWARD]))
    rise = rising * np.arccos(floor[UP]) * random.uniform(0.35, 0.9)
    on_back = rotated(acc_g, roll, FORWARD, RIGHT)
    return rotated(rotated(on_back, rise, UP, FORWARD), -roll, FORWARD, RIGHT), impact


def held_otherwise(random: Random, acc_g: Signal) -> Signal:
    """Real handling, turned about the vertical or run backward, which swaps putting on and taking off."""
    turned = rotated(acc_g, np.full(len(acc_g), random.uniform(-np.pi, np.pi)), RIGHT, FORWARD)
    return turned[::-1] if random.random() < 0.5 else turned


def roll_over(random: Random, acc_g: Signal) -> Signal:
    """A turn in bed, which may end with a bump."""
    times_s = np.arange(len(acc_g)) / RATE_HZ
    start_s, seconds = random.uniform(2, times_s[-1] - 5), random.uniform(0.8, 4)
    progress = ramp(times_s, start_s, seconds)
    effort = (4 * progress * (1 - progress))[:, None] * log_uniform(random, 0.02, 0.25)
    turned = rotated(acc_g, progress * random.uniform(-2.2, 2.2), RIGHT, FORWARD)
    turned += effort * band_noise(random, len(acc_g), 2.5, 0.7)
    return knocked(random, turned, round((start_s + seconds) * RATE_HZ), random.uniform(0, 1))


def taken_off(random: Random, acc_g: Signal, at: int) -> Signal:
    """From `at`, the sensor is turned about in a hand, then put down, dropped or tossed."""
    held = round(log_uniform(random, 0.8, 6) * RATE_HZ)
    flight = 0 if random.random() < 0.5 else round(random.uniform(0.22, 0.7) * RATE_HZ)
    samples = len(acc_g) - at
    since_s = np.arange(samples) / RATE_HZ
    wander = band_noise(random, samples, log_uniform(random, 0.2, 0.5), 0.5) * random.uniform(0.1, 1)
    loose = unit((acc_g[at] + wander * np.minimum(since_s, 1)[:, None]).astype(np.float32))
    loose += band_noise(random, samples, 3, 0.8) * log_uniform(random, 0.02, 0.2)
    loose += band_noise(random, samples, 0.9, 0.5) * random.uniform(0, 0.35) * ramp(since_s, 0, 0.6)[:, None]
    for click in random.integers(held, size=random.integers(4)):  # a buckle, a clip, a button
        loose[click : click + 2] += random.normal(0, log_uniform(random, 0.3, 2.5), (2, 3))
    resting = unit(random.normal(0, [0.3, 0.6, 1]).astype(np.float32))
    if flight:
        loose[held - 12 : held] *= 1 + max(0, random.uniform(-1, 1.5)) * np.hanning(12)[:, None]
        loose[held : held + flight] = random.normal(0, random.uniform(0.01, 0.12), 3)
    else:
        share = np.linspace(0, 1, held, dtype=np.float32)[:, None] ** 2
        loose[:held] += share * (
            unit(smooth(loose[:held], 15) * (1 - share) + resting * share) - loose[:held]
        )
    loose[held + flight :] = resting
    if not flight and random.random() < 0.5:  # it stays in the hand
        loose[held:] += band_noise(random, samples, 1, 1)[held:] * random.uniform(0.01, 0.08)
        if random.random() < 0.3:
            loose = shaken(random, loose, held + int(random.integers(100)))
        return np.concatenate([acc_g[:at], loose])
    loose = knocked(
        random, loose, held + flight, log_uniform(random, 1.5, 8) if flight else random.uniform(0, 3)
    )
    return np.concatenate([acc_g[:at], loose])


def shaken(random: Random, acc_g: Signal, at: int) -> Signal:
    """The sensor is shaken or patted for a moment, or its wearer has a fit of coughing."""
    since_s = (np.arange(len(acc_g)) - at) / RATE_HZ
    swell = ramp(since_s, 0, 0.3) - ramp(since_s, random.uniform(0.6, 3), 0.3)
    shake = band_noise(random, len(acc_g), random.uniform(2.5, 8), log_uniform(random, 0.02, 0.3))
    shake *= random.random(3) * log_uniform(random, 0.2, 4)
    return (acc_g + swell[:, None] * shake).astype(np.float32)


def knocked(random: Random, acc_g: Signal, at: int, peak_g: float) -> Signal:
    """A blow that rings and dies away, as on a mattress or a table."""
    since_s = np.arange(len(acc_g) - at) / RATE_HZ
    rate_hz = log_uniform(random, 2.5, 18)
    ring = np.exp(-since_s * rate_hz * random.uniform(1, 3)) * np.sin(2 * np.pi * rate_hz * since_s)
    direction = unit(acc_g[at : at + 25].mean(axis=0) + random.normal(0, 0.3, 3).astype(np.float32))
    result = acc_g.copy()
    result[at:] += 1.5 * peak_g * ring[:, None] * direction
    return result
