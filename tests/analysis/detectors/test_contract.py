"""What every published detector promises, whatever its method."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.detectors import all_detectors
from analysis.events import INSTANTS, WALKING
from analysis.signal.window import Sensors, Window
from analysis.simulation import Fall, Lie, Sit, Stand, Walk, simulate

NAMES = {
    *("stft", "stft_thresholded", "dwt", "dwt_thresholded", "cwt", "cwt_thresholded"),
    *("patterns", "steps", "falls", "posture", "gait_episodes", "transitions", "band_walk"),
}
SCRIPT = [Stand(15), Walk(40), Stand(10), Sit(25), Stand(15), Lie(30), Stand(20), Fall(30), Stand(20)]


@pytest.fixture(scope="module")
def window():
    return simulate(SCRIPT, gyroscope=True, magnetometer=True).window(thigh=True)


@pytest.fixture(params=sorted(NAMES))
def detector(request):
    (found,) = (each for each in all_detectors() if each.name == request.param)
    return found


def found_by(detector, *windows):
    run = detector.start()
    for window in windows:
        run.feed(window)
    return run.finish()


def signals(window):
    return {name: getattr(window, name) for name in ("acc_g", "peak_g", "gyr_dps", "mag", "thigh_g")}


def test_the_documented_detectors_all_run():
    assert sorted(each.name for each in all_detectors()) == sorted(NAMES)


def test_it_finds_only_its_own_labels_in_order_inside_the_signal(detector, window):
    events = found_by(detector, replace(window, start_s=5000.0))
    assert len(events)
    assert events.has(detector.labels).all()
    assert (np.diff(events.start_s) >= 0).all()
    assert ((events.duration_s == 0) == events.has(INSTANTS)).all()
    assert 5000 <= events.middle_s.min() <= events.middle_s.max() <= 5000 + window.seconds


def test_it_gives_the_same_answer_twice_and_leaves_the_signal_alone(detector, window):
    before = {name: signal.copy() for name, signal in signals(window).items()}
    assert list(found_by(detector, window)) == list(found_by(detector, replace(window)))
    assert all(np.array_equal(signal, before[name]) for name, signal in signals(window).items())


def test_a_walk_split_between_two_windows_counts_once(detector, window):
    def piece(first_s, end_s, **more):
        cut = {name: signal[first_s * 50 : end_s * 50] for name, signal in signals(window).items()}
        return replace(window, **cut, start_s=float(first_s), **more)

    whole = found_by(detector, window)
    split = found_by(
        detector, piece(0, 65, core_s=(0, 35), last=False), piece(5, 205, core_s=(30, 200), first=False)
    )
    assert len(split.only(*INSTANTS)) == pytest.approx(len(whole.only(*INSTANTS)), abs=1)
    walked_s = [events.only(*WALKING).clipped(10, 60).duration_s.sum() for events in (split, whole)]
    assert walked_s[0] == pytest.approx(walked_s[1], abs=3)


@pytest.mark.parametrize("samples", [1, 7, 49, 130, 3000])
def test_a_flat_signal_of_any_length_holds_no_movement(detector, samples):
    flat = np.tile(np.float32([1, 0, 0]), (samples, 1))
    window = Window(flat, flat[:, 0], (0, samples / 50), Sensors(thigh=True), thigh_g=flat * np.nan)
    assert not len(found_by(detector, window))


def test_nothing_fed_is_nothing_found(detector):
    assert not len(found_by(detector))


def test_only_the_thigh_posture_needs_more_than_an_accelerometer(detector):
    assert detector.unmet(Sensors()) == ("needs a thigh sensor" if detector.name == "posture" else None)
