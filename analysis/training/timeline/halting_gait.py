"""Very slow, halting gait, made from ordinary walking, since hardly any training subject walks so.

Such gait is not ordinary gait played slowly. The feet land as abruptly as ever and the time is spent
between the landings. One leg may take far longer than the other and land far more softly. The trunk
hardly bounces, but heaves and sways in a way of its own, and a stick or a frame adds thuds between steps.
"""

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.signal.window import FORWARD, RATE_HZ, RIGHT, UP
from analysis.timeline.motion import FRAME, smooth
from analysis.training.timeline.example import AT, MIDDLES, SAMPLES, Example
from analysis.training.timeline.waveforms import Random, band_noise, log_uniform, rotated

STEP_S = (0.7, 2.0)
LONGEST_GAP = round(1.4 * RATE_HZ)
"""Landings further apart than this, in the ordinary walking, have a pause between them."""
FEWEST_STEPS = 5
_HARMONICS = np.arange(1, 6)
_SWAY = {RIGHT: (0.16, 0.02, 0.025, 0.008, 0.008), FORWARD: (0.08, 0.05, 0.02, 0.012, 0.008)}
"""The most that the trunk tilts, in radians, at each multiple of the stride's frequency."""


def halting(random: Random, example: Example, *, stooped: bool) -> Example:
    """The part around the anchor, drawn out to the whole length. One with too few steps is left as it is."""
    landings = np.flatnonzero(example.landing)
    stepping = np.diff(landings) < LONGEST_GAP
    if stepping.sum() < FEWEST_STEPS:
        return example
    usual_s = float(np.median(np.diff(landings)[stepping])) / RATE_HZ
    slower = float(np.clip(log_uniform(random, *STEP_S) / usual_s, 1.1, 3.8))
    old, new = _drawn_out(random, landings, stepping * (slower - 1) + 1)
    new -= np.clip(
        np.interp(example.anchor, old, new) - random.uniform(0.2, 0.8) * SAMPLES, 0, new[-1] - AT[-1]
    )
    at, moved = np.interp(AT, new, old), np.interp(landings, old, new)
    step = np.interp(AT, moved, np.arange(len(moved)))
    walking = stepping[step.astype(np.int64).clip(0, len(stepping) - 1)] & (moved[0] <= AT) & (moved[-1] > AT)
    size = smooth(walking.astype(np.float32), 21)

    size *= np.float32(np.clip(random.uniform(-0.3, 2), 0, 1))  # some walk slowly but in no odd way
    weakened = _weakened(random, example.acc_g, at, step, slower)
    acc_g = (weakened + size[:, None] * _heaving(random, step)).astype(np.float32)
    swell = size * _by_step(np.exp(random.normal(0, random.uniform(0.05, 0.35), len(moved))), step)
    for towards, most in _SWAY.items():
        lean = swell * _wave(random, step, random.random(len(most)) * most)
        if towards == FORWARD and stooped and random.random() < 0.4:
            lean += random.uniform(0, 0.35) * smooth(walking.astype(np.float32), 151)
        acc_g = rotated(acc_g, lean, UP, towards)

    whole = at.astype(np.int64)
    targets = example.targets[whole[MIDDLES] // (2 * FRAME)]
    targets["step_s"] *= slower
    landing = np.zeros(SAMPLES, np.bool_)
    landing[moved[(moved >= 0) & (moved < SAMPLES)].astype(np.int64)] = True
    anchor = int(np.searchsorted(at, example.anchor))
    return Example(acc_g, example.worn_up, targets, landing, example.counted[whole], anchor)


def _drawn_out(random: Random, landings: Indices, slower: Floats) -> tuple[Floats, Floats]:
    """Matching points in the old time and the new, which is no shorter. `slower` is for each gap."""
    gaps = np.diff(landings)
    side = np.where(np.arange(len(gaps)) % 2 == random.integers(2), 1, -1)
    lengths = gaps * slower * (1 + side * max(0, random.uniform(-0.2, 0.45)) * (slower > 1))
    lengths *= np.exp(random.normal(0, log_uniform(random, 0.015, 0.2), len(gaps)))
    hesitates = (random.random(len(gaps)) < random.uniform(-0.05, 0.12)) & (slower > 1.5)
    lengths = np.maximum(lengths + hesitates * random.uniform(0.3, 1.8, len(gaps)) * RATE_HZ, 0.8 * gaps)
    abrupt = gaps * (lengths / gaps) ** random.uniform(0, 0.8)
    starts = landings[0] + np.cumsum(lengths) - lengths
    old = landings[:-1, None] + gaps[:, None] * np.array([0.3, 0.85, 1])
    new = starts[:, None] + np.column_stack([0.3 * abrupt, lengths - 0.15 * abrupt, lengths])
    end = max(new[-1, -1] + SAMPLES - landings[-1], SAMPLES)
    return np.r_[0, landings[0], old.ravel(), SAMPLES - 0.001], np.r_[0, landings[0], new.ravel(), end]


def _weakened(random: Random, acc_g: Signal, at: Floats, step: Floats, slower: float) -> Floats:
    """The old signal in the new time, with less swing, softer landings and the thuds of an aid."""
    posture, swing = smooth(acc_g, 51), smooth(acc_g, 7)
    swing_gain = np.array([slower ** -random.uniform(0.6, 2), *random.uniform(0.25, 1, 2)])
    parts = np.hstack([posture + (swing - posture) * swing_gain, acc_g - swing])
    whole = at.astype(np.int64).clip(0, SAMPLES - 2)
    parts = parts[whole] + (at - whole)[:, None] * (parts[whole + 1] - parts[whole])
    count = int(step[-1]) + 2
    sides = np.where(np.arange(count) % 2 == random.integers(2), 1, min(1, random.uniform(0.1, 1.5)))
    gains = log_uniform(random, 0.2, 1) * sides * np.exp(random.normal(0, random.uniform(0.05, 0.4), count))
    jolts = parts[:, 3:] * _by_step(gains, step)[:, None]
    if random.random() < 0.5:
        since = (step - random.uniform(0.25, 0.8) - random.integers(2)) % random.integers(1, 3)
        thuds = np.exp(-since / random.uniform(0.04, 0.2)) * (np.gradient(step) > 0)
        noise = band_noise(random, SAMPLES, random.uniform(3, 9), 0.5)
        jolts += thuds[:, None] * noise * jolts.std() * random.uniform(0, 3)
    weakened: Floats = parts[:, :3] + jolts
    return weakened


def _heaving(random: Random, step: Floats) -> Floats:
    """Acceleration that repeats with the stride in a shape of its own, and an unsteadiness that does not."""
    size_g = random.uniform(0, 0.025) / np.sqrt(_HARMONICS)
    heave = np.column_stack([_wave(random, step, random.normal(0, size_g)) for _ in range(3)])
    return heave + band_noise(random, SAMPLES, log_uniform(random, 0.4, 5), 0.7) * random.uniform(0, 0.02)


def _wave(random: Random, step: Floats, amplitudes: Floats) -> Floats:
    phases = np.pi * step[:, None] * _HARMONICS + random.uniform(0, 2 * np.pi, len(_HARMONICS))
    wave: Floats = np.sin(phases.astype(np.float32)) @ amplitudes
    return wave


def _by_step(values: Floats, step: Floats) -> Floats:
    """From a value at each landing to one for each sample."""
    between: Floats = np.interp(step, np.arange(len(values)), values)
    return between
