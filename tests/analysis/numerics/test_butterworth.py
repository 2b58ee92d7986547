import numpy as np
import pytest

from analysis.numerics.butterworth import butterworth


def gain(hz, **design):
    wave = np.sin(2 * np.pi * hz * np.arange(5000) / 50).astype(np.float32)
    return butterworth(wave, rate_hz=50, **design)[2500:].std() * np.sqrt(2)


@pytest.mark.parametrize("hz", [1, 4, 5, 6, 10])
def test_the_low_pass_has_the_textbook_response(hz):
    ratio = np.tan(np.pi * hz / 50) / np.tan(np.pi * 5 / 50)
    assert gain(hz, order=6, below_hz=5) == pytest.approx((1 + ratio**12) ** -0.5, rel=0.01)


def test_the_band_pass_halves_the_power_at_both_ends():
    gains = [gain(hz, order=4, above_hz=0.5, below_hz=5) for hz in (0.1, 0.5, 2, 5)]
    assert gains == pytest.approx([0, 0.707, 1, 0.707], abs=0.01)


def test_gravity_causes_no_start_up_swing():
    still = np.tile(np.float32([1, 0, -0.5]), (20, 1))
    assert np.array_equal(butterworth(still, order=6, rate_hz=50, below_hz=5), still)
    assert not butterworth(still, order=4, rate_hz=50, above_hz=0.5, below_hz=5).any()
