"""What no set holds, laid over real signal: rides, tremor, armchairs, raised beds, slow sensors."""

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.signal.filters import throughout, unit
from analysis.signal.window import FORWARD, RATE_HZ, RIGHT, UP
from analysis.timeline.motion import smooth
from analysis.training.timeline.waveforms import Random, band_noise, log_uniform, ramp, rotated


def ride(random: Random, acc_g: Signal) -> Signal:
    """A vehicle's bounce, rattle and cornering, or a wheelchair's pushes and the joints of a floor."""
    samples = len(acc_g)
    times_s = np.arange(samples) / RATE_HZ
    shake = band_noise(random, samples, log_uniform(random, 3, 14), random.uniform(0.1, 0.6))
    shake *= log_uniform(random, 0.005, 0.12) * random.uniform(0.3, 1, 3)
    if random.random() < 0.6:
        bounce = band_noise(random, samples, random.uniform(1, 2.8), random.uniform(0.15, 0.6))
        shake += (
            bounce * log_uniform(random, 0.01, 0.09) * [1, random.uniform(0.1, 0.6), random.uniform(0.1, 0.6)]
        )
        shake += band_noise(random, samples, 0.12, 0.6) * [0, 0.05, 0.07] * random.random()
    else:
        phase = (
            2 * np.pi * random.uniform(0.5, 1.3) * times_s + band_noise(random, samples, 0.2, 0.5)[:, 0] * 0.4
        )
        push = np.sin(phase) + random.uniform(0, 0.5) * np.sin(2 * phase + random.uniform(0, 6.3))
        shake += push[:, None] * [random.uniform(-0.2, 0.2), 0, 1] * random.uniform(0, 0.14)
        since_s = times_s % random.uniform(0.3, 1.5)
        joints = np.exp(-since_s / 0.07) * np.sin(2 * np.pi * random.uniform(6, 14) * since_s)
        shake += joints[:, None] * [1, 0.1, 0.4] * max(0, random.uniform(-0.3, 0.3))
    swell = 1 + random.uniform(0, 0.6) * band_noise(random, samples, 0.08, 0.6)[:, :1]
    ridden: Signal = (acc_g + shake * swell.clip(0)).astype(np.float32)
    return ridden


def fidget(random: Random, acc_g: Signal, *, on_chest: bool) -> Signal:
    """The trunk leans or rocks about the hips, which stay where they are."""
    times_s = np.arange(len(acc_g)) / RATE_HZ
    angle = np.zeros(len(acc_g))
    if random.random() < 0.3:
        rate_hz = log_uniform(random, 0.3, 1.5)
        swell = ramp(times_s, random.uniform(-10, 10), 2) - ramp(times_s, random.uniform(12, 35), 2)
        angle = np.sin(2 * np.pi * rate_hz * times_s) * swell * random.uniform(0.02, 0.09) / rate_hz
    else:
        for start_s in random.uniform(-2, times_s[-1], random.integers(1, 3)):
            lean, out_s, back_s = random.uniform(-0.15, 0.6), *random.uniform(0.9, 2.5, 2)
            returns_s = start_s + out_s + random.exponential(3)
            angle += lean * (
                ramp(times_s, start_s, out_s) - random.uniform(0.6, 1.2) * ramp(times_s, returns_s, back_s)
            )
    towards = FORWARD if random.random() < 0.8 else RIGHT
    angle = angle if towards == FORWARD else angle / 2
    turned = rotated(acc_g, angle, UP, towards)
    lever_m = random.uniform(0.25, 0.45) if on_chest else random.uniform(0.03, 0.2)
    rate = np.gradient(angle) * RATE_HZ
    turned[:, towards] += lever_m * np.gradient(rate) * RATE_HZ / 9.81
    turned[:, UP] -= lever_m * rate**2 / 9.81
    restless = np.abs(rate[:, None]).clip(0, 0.5) * random.uniform(0, 0.08)
    moved: Signal = (turned + restless * band_noise(random, len(acc_g), 3, 0.7)).astype(np.float32)
    return moved


def reclined(random: Random, acc_g: Signal, seated: Mask) -> Signal:
    """Leaning back into an armchair wherever `seated`, short of lying."""
    reach = 2 * int(random.integers(10, 60)) + 1
    settled = throughout(seated, reach + 2 * int(random.integers(0, 30)))
    leaning = np.arctan2(np.median(acc_g[seated, FORWARD]), np.median(acc_g[seated, UP]))
    angle = smooth(settled.astype(np.float32), reach // 2 | 1) * random.random() * max(0, 1.0 - leaning)
    return rotated(acc_g, -angle.astype(np.float64), UP, FORWARD)


def propped(random: Random, acc_g: Signal) -> Signal:
    """Lying in a bed whose head is raised, by up to 35 degrees."""
    lying = unit(acc_g.mean(axis=0))
    roll = np.full(len(acc_g), np.arctan2(lying[RIGHT], lying[FORWARD]))
    rise = np.full(len(acc_g), random.uniform(0.1, 0.6) - np.arcsin(lying[UP]))
    on_back = rotated(acc_g, roll, FORWARD, RIGHT)
    return rotated(rotated(on_back, rise, UP, FORWARD), -roll, FORWARD, RIGHT)


def trembling(random: Random, acc_g: Signal) -> Signal:
    """A tremor, or the knees' trembling in a freeze of gait: quicker than any walk."""
    tremor = band_noise(random, len(acc_g), random.uniform(3.8, 8), log_uniform(random, 0.02, 0.2))
    swell = (1 + random.uniform(0, 0.8) * band_noise(random, len(acc_g), 0.15, 0.6)[:, :1]).clip(0)
    shaken: Signal = acc_g + tremor * swell * random.uniform(0.3, 1, 3) * log_uniform(random, 0.01, 0.15)
    return shaken.astype(np.float32)


def sampled_at(random: Random, acc_g: Signal, rate_hz: float) -> Signal:
    """As a slow sensor with no filter would have caught it, joined up again by straight lines."""
    every = np.arange(len(acc_g))
    caught = np.arange(random.random(), len(acc_g), RATE_HZ / rate_hz)
    axes = [np.interp(every, caught, np.interp(caught, every, axis)) for axis in acc_g.T]
    return np.stack(axes, axis=1, dtype=np.float32)
