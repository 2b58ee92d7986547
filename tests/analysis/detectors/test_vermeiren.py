from dataclasses import replace

import numpy as np
import pytest

from analysis.detectors import vermeiren
from analysis.detectors.vermeiren.falls import Falls
from analysis.detectors.vermeiren.posture import Posture
from analysis.detectors.vermeiren.steps import Peaks, Steps
from analysis.events import Label
from analysis.signal.window import Window
from analysis.simulation import Fall, Lie, Sit, Stand, Walk, simulate
from analysis.training.trials import run

STEPS, FALLS, POSTURE = vermeiren.detectors()
STEP_RULE = Steps(
    mean_s=0.1,
    strike_g=0.1,
    swing_g=0.05,
    lift_g=0.02,
    longest_s=1.0,
    shortest_s=0.3,
    own_strike=0.3,
    own_shortest=0.6,
    own_longest=2.0,
)
FALL_RULE = Falls(impact_g=2.5, horizontal_g=0.5, upright_g=0.8)
UPRIGHT, FLAT, ABSENT = (1, 0, 0), (0, 0, 1), (np.nan,) * 3


def peaks(*rows):
    times_s, heights_g, dips_g = np.array(sorted(rows), np.float64).T.copy()
    return Peaks(times_s, heights_g.astype(np.float32), dips_g.astype(np.float32))


def held(*poses):
    return np.concatenate([np.tile(np.float32(pose), (seconds * 50, 1)) for pose, seconds in poses])


def still(*poses, impacts_s=(), **more):
    acc = held(*poses)
    peak_g = np.ones(len(acc), np.float32)
    peak_g[[round(time_s * 50) for time_s in impacts_s]] = 4
    return Window(acc, peak_g, (0, len(acc) / 50), **more)


def split(window, at_s):
    return [
        replace(window, core_s=(0, at_s), last=False),
        replace(window, core_s=(at_s, window.seconds), first=False),
    ]


@pytest.mark.parametrize(("cadence_spm", "vigour"), [(60, 0.4), (100, 1.0), (130, 1.5)])
def test_steps_are_counted_from_a_shuffle_to_a_brisk_walk(cadence_spm, vigour):
    window = simulate([Stand(5), Walk(60, cadence_spm, vigour), Stand(5)]).window()
    assert len(run(STEPS, [window])) == pytest.approx(cadence_spm, abs=3)


def test_a_tilted_sensor_counts_the_same_steps():
    window = simulate([Stand(5), Walk(60, 90), Stand(5)]).window()
    tilt = np.float32([[0.8, 0, 0.6], [0, 1, 0], [-0.6, 0, 0.8]])
    assert len(run(STEPS, [replace(window, acc_g=window.acc_g @ tilt)])) == pytest.approx(90, abs=3)


@pytest.mark.parametrize(
    ("lift", "strike", "steps"),
    [
        ((1.0, 0.03, 0), (1.5, 0.2, 0.1), 1),
        ((1.0, 0.01, 0), (1.5, 0.2, 0.1), 0),
        ((1.0, 0.03, 0), (1.5, 0.2, 0.04), 0),
        ((1.0, 0.03, 0), (1.5, 0.09, 0.1), 0),
        ((0.4, 0.03, 0), (1.5, 0.2, 0.1), 0),
    ],
    ids=["whole", "no lift", "no swing", "no strike", "too slow"],
)
def test_a_step_needs_all_three_peaks_close_together(lift, strike, steps):
    assert len(STEP_RULE.count(peaks(lift, strike))) == steps


def test_of_two_strikes_at_once_the_higher_is_the_step():
    found = STEP_RULE.count(peaks((1, 0.03, 0), (1.5, 0.2, 0.1), (1.6, 0.3, 0.1)))
    assert found.start_s.tolist() == [1.6]


def test_thresholds_learnt_from_a_heavy_walker_ignore_their_fidgeting():
    walk = [(0.5 * i, 1.0, 0.5) for i in range(41)]
    fidgets = [(60 + 0.5 * i, 0.15, 0.1) for i in range(6)]
    assert len(replace(STEP_RULE, own_strike=0).count(peaks(*walk, *fidgets))) == 45
    assert len(STEP_RULE.count(peaks(*walk, *fidgets))) == 40


def test_thresholds_learnt_from_a_light_walker_find_their_faintest_steps():
    walk = peaks(*[(0.5 * i, 0.12 if i < 30 else 0.06, 0.06) for i in range(41)])
    assert len(replace(STEP_RULE, own_strike=0).count(walk)) == 29
    assert len(STEP_RULE.count(walk)) == 40


def test_a_long_recording_is_counted_in_batches_with_each_step_once(monkeypatch):
    monkeypatch.setattr("analysis.detectors.vermeiren.steps.BATCH", 150)
    window = simulate([Stand(5), Walk(60, 100), Stand(5)]).window()
    steps_s = run(STEPS, [replace(window, start_s=100.0 * n) for n in range(7)]).start_s
    assert np.histogram(steps_s, 100 * np.arange(8))[0] == pytest.approx([100] * 7, abs=3)
    assert (np.diff(steps_s) > 0).all()


def test_a_few_steps_teach_nothing():
    assert STEP_RULE.personal(peaks(*[(0.5 * i, 1.0, 0.5) for i in range(8)])) == STEP_RULE


@pytest.mark.parametrize("side", ["front", "back", "left"])
def test_a_fall_is_found_at_its_impact_and_going_to_bed_is_not(side):
    window = simulate([Stand(10), Fall(20, side), Stand(15), Lie(15)]).window()
    assert run(FALLS, [window]).start_s == pytest.approx([11], abs=0.5)


def test_a_jolt_that_leaves_the_trunk_upright_is_no_fall():
    assert not len(run(FALL_RULE, [still((UPRIGHT, 20), impacts_s=[5])]))


@pytest.mark.parametrize("at_s", [2, 5, 5.4, 8, 17, 22, 27])
def test_a_second_fall_counts_only_after_getting_up_wherever_the_windows_meet(at_s):
    window = still((UPRIGHT, 5), (FLAT, 15), (UPRIGHT, 5), (FLAT, 10), impacts_s=[5, 12, 18, 25, 30])
    assert run(FALL_RULE, split(window, at_s)).start_s.tolist() == [5, 25]


def test_an_impact_in_the_last_moment_is_judged_on_what_there_is():
    assert len(run(FALL_RULE, [still((UPRIGHT, 5), (FLAT, 1), impacts_s=[5.5])])) == 1


def test_trunk_and_thigh_tell_the_three_postures_apart():
    found = run(POSTURE, [simulate([Sit(20), Stand(10), Walk(20), Lie(20)]).window(thigh=True)])
    for label, times_s in ((Label.SIT, [1, 19]), (Label.STAND, [25, 35, 45]), (Label.LIE, [58, 69])):
        assert found.only(label).covers(np.array(times_s)).all()


@pytest.mark.parametrize(("before", "label"), [(UPRIGHT, Label.STAND), (FLAT, Label.LIE)])
def test_bending_is_still_standing_and_raised_knees_are_still_lying(before, label):
    window = still((before, 10), (FLAT, 10), thigh_g=held((before, 10), (UPRIGHT, 10)))
    assert list(run(Posture(0.5, 0.7), split(window, 15))) == [(0, 20, label)]


def test_no_posture_is_given_while_the_thigh_sensor_is_absent():
    window = still((UPRIGHT, 30), thigh_g=held((FLAT, 10), (ABSENT, 10), (UPRIGHT, 10)))
    assert list(run(POSTURE, [window])) == [(0, 10, Label.SIT), (20, 30, Label.STAND)]


def test_a_posture_lasts_through_stillness_that_was_left_out():
    cut = {"cuts_at_s": np.array([12.0]), "cuts_s": np.array([3600.0])}
    window = still((FLAT, 24), thigh_g=held((FLAT, 24)), **cut)
    assert list(run(POSTURE, [window])) == [(0, 3624, Label.LIE)]
