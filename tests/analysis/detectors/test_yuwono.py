from dataclasses import replace

import numpy as np
import pytest
import pywt

from analysis.detectors.yuwono import gait_episodes
from analysis.detectors.yuwono.attitude import torso_angle_deg
from analysis.detectors.yuwono.images import Input, features, spectrogram
from analysis.numerics.butterworth import butterworth
from analysis.signal.filters import resample
from analysis.signal.window import Window
from analysis.simulation import Lie, Ride, Sit, Stand, Walk, simulate


def test_the_torso_angle_is_the_sagittal_tilt_despite_a_biased_gyroscope():
    window = simulate([Sit(60, recline_deg=40), Stand(30)], gyroscope=True).window()
    angle = torso_angle_deg(replace(window, gyr_dps=window.gyr_dps + np.float32([3, 12, -2])))
    assert angle[0] == pytest.approx(40, abs=2)
    assert np.median(angle[40 * 50 : 60 * 50]) == pytest.approx(40, abs=4)
    assert np.median(angle[70 * 50 :]) == pytest.approx(0, abs=4)


def test_the_torso_angle_follows_a_quick_nod_and_ignores_a_blow():
    time_s = np.arange(500) / 50
    true = np.radians(10) * np.sin(2 * np.pi * 2 * time_s)
    acc = np.column_stack([np.cos(true), 0 * true, np.sin(true)]).astype(np.float32)
    acc[300:303, 2] += 3
    gyr = np.outer(np.degrees(np.diff(true, append=true[-1])) * 50, [0, 1, 0]).astype(np.float32)
    angle = torso_angle_deg(Window(acc, acc[:, 0], (0, 10), gyr_dps=gyr))
    assert angle == pytest.approx(np.degrees(true), abs=4)
    assert angle[400:].std() == pytest.approx(10 / np.sqrt(2), rel=0.05)


def test_the_spectrogram_is_the_mean_windowed_transform_of_three_autocorrelations():
    from scipy.signal.windows import blackmanharris

    window = simulate([Walk(20, cadence_spm=90)]).window()
    swing = butterworth(resample(window.magnitude_g, 20), order=4, rate_hz=20, above_hz=0.5, below_hz=5)
    taper = blackmanharris(119)
    segments = [swing[first : first + 60] for first in (160, 180, 200)]
    spectra = [np.fft.rfft(np.correlate(each, each, "full") / 60 * taper, 256) for each in segments]
    power = np.abs(spectra).mean(axis=0)[:64] / taper.sum()
    found = spectrogram(window, Input.MAGNITUDE)[10]
    assert found == pytest.approx(np.log10(1 + power / 0.005**2), abs=0.01)
    assert found.argmax() * 20 / 256 == pytest.approx(1.5, abs=0.08)


def test_the_features_are_the_third_haar_approximation_of_a_64_by_400_image():
    spectra = np.random.default_rng(0).random((50, 64), np.float32)
    approximation = pywt.wavedec2(spectra[15:35].repeat(20, axis=0).T, "haar", level=3)[0]
    assert approximation.shape == (8, 50)
    assert features(spectra)[25] == pytest.approx(approximation.ravel(), rel=1e-4)


@pytest.mark.parametrize("gyroscope", [False, True])
def test_a_walk_between_rests_is_one_episode(gyroscope):
    script = [Lie(30), Sit(30), Stand(30), Walk(60), Stand(30), Sit(30)]
    (episode,) = gait_episodes().find(simulate(script, gyroscope=gyroscope).window())
    assert (episode.start_s, episode.end_s) == pytest.approx((90, 150), abs=6)


def test_with_a_gyroscope_the_trunk_must_swing():
    ride = simulate([Ride(60, vibration_g=0)], gyroscope=True).window()
    bounce = 1 + 0.3 * np.sin(2 * np.pi * 1.8 * np.arange(len(ride), dtype=np.float32) / 50)
    bumpy = replace(ride, acc_g=ride.acc_g * bounce[:, None])
    assert not len(gait_episodes().find(bumpy))
    assert gait_episodes().find(replace(bumpy, gyr_dps=None)).duration_s.sum() > 50


def test_a_gyroscope_that_reads_only_zeros_does_not_hide_walking():
    window = simulate([Walk(60)]).window()
    assert gait_episodes().find(replace(window, gyr_dps=0 * window.acc_g)).duration_s.sum() == 60
