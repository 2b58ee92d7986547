import numpy as np
import pytest
import pywt

from analysis.detectors import barralon
from analysis.detectors.barralon import CwtWalk, DwtWalk, StftWalk, wavelets
from analysis.signal.window import Window
from analysis.simulation import Sit, Stand, Walk, simulate

THRESHOLDED = ["stft_thresholded", "dwt_thresholded", "cwt_thresholded"]


def vertical(values):
    acc = np.zeros((len(values), 3), np.float32)
    acc[:, 0] = 1 + values
    return Window(acc, acc[:, 0], (0, len(acc) / 50))


def sine(hz, amplitude_g=0.2, seconds=120):
    return amplitude_g * np.sin(2 * np.pi * hz * np.arange(seconds * 50) / 50)


def settled(walk, values):
    return np.median(walk.score(vertical(values))[150:-150])


@pytest.mark.parametrize("name", THRESHOLDED)
def test_one_walk_is_found_from_its_start_to_its_end(name):
    window = simulate([Stand(20), Walk(30), Stand(20)]).window()
    (walk,) = barralon.detector(name).find(window)
    assert (walk.start_s, walk.end_s) == pytest.approx((20, 50), abs=3)


@pytest.mark.parametrize("name", THRESHOLDED)
def test_sitting_still_is_not_walking(name):
    assert not len(barralon.detector(name).find(simulate([Sit(60)]).window()))


@pytest.mark.parametrize("name", THRESHOLDED)
def test_only_the_thresholded_variant_ignores_a_faint_wave_at_walking_pace(name):
    faint = vertical(sine(1.5, amplitude_g=0.005))
    assert barralon.detector(name.removesuffix("_thresholded")).walking(faint).mean() > 0.95
    assert not barralon.detector(name).walking(faint).any()


@pytest.mark.parametrize("amplitude_g", [0.01, 0.5])
def test_a_pure_wave_reaches_a_quarter_of_equation_2_whatever_its_size(amplitude_g):
    # A Hann window halves the peak of b * Lw / 2.
    assert settled(StftWalk(name="", threshold=0), sine(1.3, amplitude_g)) == pytest.approx(0.25, rel=0.06)


@pytest.mark.parametrize(
    "walk",
    [
        DwtWalk(name="", threshold=0, span_s=4),
        CwtWalk(name="", threshold=0, span_s=4, wavelet="db10"),
        CwtWalk(name="", threshold=0, span_s=4, wavelet="morl"),
    ],
)
def test_the_wavelet_ratio_is_high_only_in_the_walking_band(walk):
    assert settled(walk, sine(1.5)) > 0.95
    assert settled(walk, sine(0.3)) < 0.05
    assert settled(walk, sine(6)) < 0.05


@pytest.mark.parametrize("level", [1, 3, 4, 6])
def test_each_detail_level_puts_a_burst_at_its_true_time(level):
    times_s = np.arange(200 * 50) / 50
    burst = sine(14 / 2**level, seconds=200) * np.exp(-(((times_s - 90) / 10) ** 2))
    band = wavelets.discrete(vertical(burst))[level - 1]
    at = np.average(np.arange(band.squares.shape[1]), weights=band.squares[0])
    assert band.first_s + at * band.spacing_s == pytest.approx(90, abs=0.5)


def test_the_fast_cwt_gives_the_energy_of_a_direct_one_at_all_64_scales():
    noise = np.random.default_rng(0).normal(0, 0.2, 400 * 50) * np.hanning(400 * 50)
    window = vertical(noise)
    fast = [band.weight * band.squares.sum(axis=1) for band in wavelets.continuous(window, "morl")]
    signal = window.shared(wavelets.axis_g, 0, 20).astype(np.float64) - 1
    direct, _ = pywt.cwt(signal, np.arange(1, 65), "morl", method="fft")
    # PyWavelets leaves Morlet's wavelet its energy of sqrt(pi) / 2, and blurs the finest scales.
    expected = np.square(direct).sum(axis=1) / (np.sqrt(np.pi) / 2)
    assert np.concatenate(fast)[7:] == pytest.approx(expected[7:], rel=0.06)
