import numpy as np
import pytest

from analysis.signal import filters


def sine(hz, rate_hz=50, seconds=20):
    return np.sin(2 * np.pi * hz * np.arange(seconds * rate_hz) / rate_hz).astype(np.float32)


def floats(*values):
    return np.array(values, np.float32)


def test_a_moving_mean_is_centred_and_continues_the_ends():
    assert filters.moving_mean(floats(3, 0, 0, 6, 0), 3).tolist() == [2, 1, 2, 2, 2]


def test_block_means_fill_a_short_last_block_with_its_last_value():
    assert filters.block_means(floats(1, 2, 3, 4, 7), 3).tolist() == [2, 6]


def test_frames_are_centred_on_their_blocks():
    assert filters.frames(floats(0, 1, 2, 3, 4), 4, 2).tolist() == [[0, 0, 1, 2], [1, 2, 3, 4], [3, 4, 4, 4]]


def test_a_low_pass_keeps_the_slow_wave_in_place_and_drops_the_fast_one():
    assert filters.low_pass(sine(1) + sine(12), 5)[50:-50] == pytest.approx(sine(1)[50:-50], abs=0.01)


@pytest.mark.parametrize("to_hz", [10, 20, 25, 100])
def test_resampling_gives_the_same_wave_at_the_new_rate(to_hz):
    inner = slice(to_hz, -to_hz)
    assert filters.resample(sine(2), to_hz)[inner] == pytest.approx(sine(2, to_hz)[inner], abs=0.01)


def test_resampling_does_not_fold_vibration_into_the_walking_band():
    assert np.abs(filters.resample(sine(18), 20)[20:-20]).max() < 0.01


@pytest.mark.parametrize("length", [0, 1, 7])
def test_filters_leave_a_constant_alone_however_short(length):
    flat = np.full((length, 3), 0.5, np.float32)
    for result, expected in [
        (filters.moving_mean(flat, 10), length),
        (filters.low_pass(flat, 2), length),
        (filters.resample(flat, 25), (length + 1) // 2),
        (filters.block_means(flat, 5), (length + 4) // 5),
    ]:
        assert result.dtype == np.float32
        np.testing.assert_allclose(result, np.full((expected, 3), 0.5), atol=1e-6, strict=False)
        assert result.shape == (expected, 3)
