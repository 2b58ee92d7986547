"""What a sensor on the simulated body reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Signal, runs
from analysis.readers.base import Block
from analysis.signal.window import FORWARD, RATE_HZ, RIGHT, UP, Sensors, Window
from analysis.simulation.motion import HEADING, LEAN, PITCH, THIGH_PITCH, TWIST, Motion
from analysis.simulation.plan import Plan
from analysis.simulation.script import Activity

BLOCK_SAMPLES = 1 << 16
EARTH_FIELD_UT = (-42.0, 0.0, 22.0)
_NOISE_RATE_HZ, _NOISE_SAMPLES = 100, 1 << 16


@dataclass(frozen=True, eq=False)
class Simulation:
    """One sensor's recording. Samples are made on demand, the same each time."""

    plan: Plan
    rate_hz: float
    seed: int
    gyroscope: bool
    magnetometer: bool
    mounting: Signal | None
    noise_g: float
    on_thigh: bool = False

    @property
    def seconds(self) -> float:
        return self.plan.seconds

    @cached_property
    def truth(self) -> Events:
        """States from start to end, with transitions, steps and falls on top. Walking is `flat`."""
        return Events.join(self.plan.truth).merged()

    @property
    def thigh(self) -> "Simulation":
        """The same person's thigh sensor, on the same clock, x up along the thigh when standing."""
        return replace(self, on_thigh=True, mounting=None)

    def blocks(self) -> Iterator[Block]:
        """No block holds a gap."""
        count = round(self.seconds * self.rate_hz)
        gaps = self.truth.only(Label.MISSING)
        for first in range(0, count, BLOCK_SAMPLES):
            time_s = np.arange(first, min(first + BLOCK_SAMPLES, count)) / self.rate_hz
            for start, end in zip(*runs(~gaps.covers(time_s)), strict=True):
                yield self._read(
                    time_s[start:end], np.random.default_rng([self.seed, self.on_thigh, first + start])
                )

    def whole(self) -> Block:
        """Every sample at once."""
        blocks = list(self.blocks())
        names = ("time_s", "acc_g", "gyr_dps", "mag", "temperature_c")
        columns = {name: [getattr(block, name) for block in blocks] for name in names}
        joined: dict[str, Any] = {
            name: np.concatenate(parts) for name, parts in columns.items() if parts[0] is not None
        }
        return Block(**joined)

    def window(self, *, thigh: bool = False) -> Window:
        """The whole script as detectors get it: on the body's axes, at their rate."""
        if len(self.truth.only(Label.MISSING)):
            raise ValueError("A window cannot hold a gap.")
        aligned = replace(self, rate_hz=RATE_HZ, mounting=None)
        block = aligned.whole()
        return Window(
            acc_g=block.acc_g,
            peak_g=np.linalg.norm(block.acc_g, axis=1),
            core_s=(0.0, len(block.acc_g) / RATE_HZ),
            sensors=Sensors(gyroscope=self.gyroscope, magnetometer=self.magnetometer, thigh=thigh),
            gyr_dps=block.gyr_dps,
            mag=block.mag,
            thigh_g=aligned.thigh.whole().acc_g if thigh else None,
            upright=np.array([1, 0, 0], np.float32) if len(self.truth.only(Label.FLAT)) else None,
        )

    @cached_property
    def _noises(self) -> tuple[Signal, Signal, Signal]:
        """Sway, breathing and tremor."""
        random = np.random.default_rng([self.seed, 2])
        return _band_noise(random, 0.03, 0.7), _band_noise(random, 0.23, 0.28), _band_noise(random, 2.0, 10.0)

    @cached_property
    def _poses(self) -> tuple[Floats, Signal]:
        return np.array([at_s for at_s, _ in self.plan.poses]), np.array(
            [p for _, p in self.plan.poses], np.float32
        )

    def _motion(self, time_s: Floats) -> Motion:
        times_s, poses = self._poses
        place = np.interp(time_s, times_s, np.arange(len(times_s)))
        before = place.astype(np.intp)
        done = (place - before).astype(np.float32)[:, None]
        pose = poses.take(before, 0) + np.diff(poses, axis=0, append=poses[-1:]).take(before, 0) * (
            done**2 * (3 - 2 * done)
        )
        sway_deg, breath_deg = pose[:, 5], pose[:, 6]
        motion = Motion(pose[:, :5], np.zeros((len(time_s), 3), np.float32), 0.01 * sway_deg)
        for move in self.plan.moves:
            if move.start_s <= time_s[-1] and move.start_s + move.seconds > time_s[0]:
                rows = slice(*np.searchsorted(time_s, (move.start_s, move.start_s + move.seconds)))
                move.add(time_s[rows] - move.start_s, motion[rows])
        at = np.rint(time_s * _NOISE_RATE_HZ).astype(np.intp) % _NOISE_SAMPLES
        sway, breath, tremor = (noise.take(at, 0) for noise in self._noises)
        motion.angles_deg[:, PITCH] += sway_deg * sway[:, 0] + breath_deg * breath[:, 0]
        motion.angles_deg[:, LEAN] += 0.6 * sway_deg * sway[:, 1]
        motion.angles_deg[:, TWIST] += sway_deg * sway[:, 2] + 0.4 * breath_deg * breath[:, 0]
        motion.linear_g[:] += motion.shake_g[:, None] * tremor
        return motion

    def _angles(self, motion: Motion) -> list[tuple[int, Signal]]:
        """From the room to the body: an axis and an angle in radians for each turn."""
        angles = np.radians(motion.angles_deg.T, order="C")
        pitch = angles[THIGH_PITCH if self.on_thigh else PITCH]
        return [(UP, angles[HEADING]), (FORWARD, angles[LEAN]), (RIGHT, -pitch), (UP, angles[TWIST])]

    def _read(self, time_s: Floats, random: np.random.Generator) -> Block:
        def sensed(vectors: Signal, noise: float) -> Signal:
            mounted = vectors if self.mounting is None else vectors @ self.mounting.T
            reading: Signal = mounted + np.float32(noise) * random.standard_normal(vectors.shape, np.float32)
            return reading

        motion = self._motion(time_s)
        turns = self._angles(motion)
        force_g = motion.linear_g * np.float32(1.5 if self.on_thigh else 1.0)
        force_g[:, UP] += 1
        for axis, angle in turns[1:]:
            _turn(force_g, axis, angle)
        block = Block(
            time_s,
            sensed(force_g, self.noise_g),
            temperature_c=np.interp(time_s, *np.transpose(self.plan.temperatures)).astype(np.float32),
        )
        if self.gyroscope:
            step_s = 1 / _NOISE_RATE_HZ
            earlier, later = (self._angles(self._motion(time_s + by_s)) for by_s in (-step_s, step_s))
            rate = np.zeros_like(force_g)
            for (axis, angle), (_, before), (_, after) in zip(turns, earlier, later, strict=True):
                _turn(rate, axis, angle)
                rate[:, axis] += (after - before) / (2 * step_s)
            block = replace(block, gyr_dps=sensed(np.degrees(rate), 0.2))
        if self.magnetometer:
            field_ut = np.tile(np.array(EARTH_FIELD_UT, np.float32), (len(time_s), 1))
            for axis, angle in turns:
                _turn(field_ut, axis, angle)
            block = replace(block, mag=sensed(field_ut, 0.3))
        return block


def simulate(
    script: Sequence[Activity],
    *,
    rate_hz: float = RATE_HZ,
    seed: int = 0,
    gyroscope: bool = False,
    magnetometer: bool = False,
    mounting: ArrayLike | None = None,
    transition_s: float = 2.5,
    noise_g: float = 0.003,
) -> Simulation:
    """A trunk sensor's recording of the script, x up, y right and z forward.

    `mounting` is a rotation matrix from those axes to the sensor's own. `transition_s` is the time
    that this person takes to rise from a chair.
    """
    plan = Plan(np.random.default_rng(seed), transition_s)
    plan.follow(script)
    rotation = None if mounting is None else np.asarray(mounting, np.float32)
    return Simulation(plan, rate_hz, seed, gyroscope, magnetometer, rotation, noise_g)


def _band_noise(random: np.random.Generator, low_hz: float, high_hz: float) -> Signal:
    """Three channels of unit variance that join up end to start, weaker toward high frequencies."""
    hz = np.fft.rfftfreq(_NOISE_SAMPLES, 1 / _NOISE_RATE_HZ)
    band = np.flatnonzero((hz >= low_hz) & (hz <= high_hz))
    spectrum = np.zeros((len(hz), 3), np.complex128)
    spectrum[band] = np.exp(2j * np.pi * random.random((len(band), 3))) / np.sqrt(hz[band, None])
    noise = np.fft.irfft(spectrum, axis=0)
    return np.ascontiguousarray(noise / noise.std(axis=0), np.float32)


def _turn(vectors: Signal, axis: int, angle: Signal) -> None:
    """Re-express the vectors, in place, in a frame that has turned about one of its axes."""
    first, second = vectors[:, (axis + 1) % 3], vectors[:, (axis + 2) % 3]
    cos, sin = np.cos(angle), np.sin(angle)
    first[:], second[:] = cos * first + sin * second, cos * second - sin * first
