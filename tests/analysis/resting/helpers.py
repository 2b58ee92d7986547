"""Made-up cards, through the preparation and the whole timeline. Everyone here is simulated."""

from datetime import UTC, datetime

import numpy as np

from analysis.prepare.recording import prepare
from analysis.readers.base import Source
from analysis.simulation import simulate
from analysis.timeline.probabilities import network_weights
from analysis.timeline.whole import build_timeline
from tests.analysis.prepare.helpers import block
from tests.analysis.timeline.helpers import seconds

RATE_HZ = 20
AT_A_SLANT = np.array([[0.7071, 0.7071, 0], [-0.7071, 0.7071, 0], [0, 0, 1]])


def timeline_of(*parts, hour=None, mounting=None, told=None):
    acc_g = np.concatenate(parts) @ (np.eye(3) if mounting is None else mounting.T)
    start = None if hour is None else datetime(2026, 2, 9, hour, tzinfo=UTC)
    return analysed(block(np.arange(len(acc_g)) / RATE_HZ, acc_g), start=start, told=told)


def analysed(*blocks, start=None, told=None):
    with prepare(Source("test", start, iter(blocks)), told=told) as prepared:
        return build_timeline(prepared, network_weights())


def acted(*script, seed=0):
    return simulate(script, rate_hz=RATE_HZ, seed=seed).whole().acc_g


def resting(*poses, breath_g=0.003, noise_g=0.003):
    """Each pose is minutes, degrees back from upright, and degrees of roll. Four gentle seconds join them."""
    lengths = [round(minutes * 60 * RATE_HZ) for minutes, *_ in poses]
    angles = np.radians(np.repeat([pose[1:] for pose in poses], lengths, axis=0))
    ease = np.hanning(4 * RATE_HZ) / np.hanning(4 * RATE_HZ).sum()
    tilt, roll = (np.convolve(np.pad(each, 2 * RATE_HZ, "edge"), ease, "valid")[1:-1] for each in angles.T)
    tilt, roll = np.append(tilt, tilt[-1]), np.append(roll, roll[-1])
    tilt += breath_g * np.sin(2 * np.pi * 0.23 * np.arange(len(tilt)) / RATE_HZ)
    gravity = np.column_stack([np.cos(tilt), np.sin(tilt) * np.sin(roll), np.sin(tilt) * np.cos(roll)])
    return gravity + np.random.default_rng(0).normal(0, noise_g, gravity.shape)


def minutes(timeline, *states):
    return seconds(timeline, *states) / 60


def tumbled(start, end):
    """Five seconds in somebody's hand, from one direction of gravity to another."""
    share = np.linspace(0, 1, 5 * RATE_HZ)[:, None]
    path = (1 - share) * start + share * end + np.sin(np.pi * share) * [0, 0.8, 0.3]
    return path / np.linalg.norm(path, axis=1, keepdims=True) + np.random.default_rng(1).normal(
        0, 0.25, path.shape
    )
