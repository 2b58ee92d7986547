import numpy as np
import pytest

from analysis.timeline.motion import MOTION_HZ, Motion
from analysis.timeline.rhythm import LAGS, rhythms

TIMES_S = np.arange(1200) / MOTION_HZ
BOUNCE, SWAY = range(2)


def likeness(bounce_g, sway_g, part):
    """In the middle frame, by band of lag."""
    acc_g = np.float32(np.column_stack([1 + bounce_g, sway_g, 0 * TIMES_S]))
    return rhythms(Motion.of(acc_g))[50].reshape(3, -1)[part]


def band(lag_s):
    return np.searchsorted(LAGS, lag_s * MOTION_HZ / 2, side="right") - 1


@pytest.mark.parametrize("step_s", [0.56, 1.2, 1.92])
def test_the_bounce_repeats_with_the_step_and_the_sway_only_with_the_stride(step_s):
    walk = 0.1 * np.cos(2 * np.pi * TIMES_S / step_s), 0.1 * np.cos(np.pi * TIMES_S / step_s)
    assert likeness(*walk, BOUNCE)[band(step_s)] > 0.9
    assert likeness(*walk, SWAY)[band(step_s)] < -0.5
    assert likeness(*walk, SWAY)[band(2 * step_s)] > 0.9


def test_noise_and_breathing_have_no_rhythm():
    noise_g = np.random.default_rng(0).normal(0, 0.1, len(TIMES_S))
    assert likeness(noise_g, 0 * TIMES_S, BOUNCE).max() < 0.4
    assert likeness(0 * TIMES_S, 0.002 * np.cos(2 * np.pi * TIMES_S / 3), SWAY).max() < 0.1


def test_examples_side_by_side_do_not_affect_one_another():
    acc_g = np.float32(np.random.default_rng(0).normal([1, 0, 0], 0.1, (240, 2, 3)))
    assert rhythms(Motion.of(acc_g))[:, 1] == pytest.approx(rhythms(Motion.of(acc_g[:, 1])), abs=1e-5)
