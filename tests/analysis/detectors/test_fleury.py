from dataclasses import replace

import numpy as np
import pytest

from analysis.detectors.fleury import band_walk, transitions
from analysis.detectors.fleury.postures import Postures
from analysis.detectors.fleury.wavelets import ANGLE, sampled
from analysis.events import POSTURES, TRANSITIONS, Event, Label
from analysis.signal.window import Window
from analysis.simulation import Lie, Sit, Stand, Walk, simulate
from analysis.training.trials import run

ROUND = [Walk(20), Stand(10), Sit(30), Stand(20), Lie(40), Sit(25), Stand(15)]
KINDS = ["stand_to_sit", "sit_to_stand", "stand_to_lie", "lie_to_sit", "sit_to_stand"]


def found_in(*windows):
    return run(transitions(), windows)


def labels(events):
    return [event.label for event in events]


def movement(at_s, *kinds):
    return [Event(at_s - 1, at_s + 1, Label(kind)) for kind in kinds]


@pytest.mark.parametrize("sensors", [{}, {"gyroscope": True}, {"magnetometer": True}])
@pytest.mark.parametrize("transition_s", [2, 3.5])
def test_the_four_transitions_are_found_at_any_speed_from_any_angle(sensors, transition_s):
    simulation = simulate(ROUND, transition_s=transition_s, **sensors)
    found = found_in(simulation.window())
    assert labels(found.only(*TRANSITIONS)) == KINDS
    assert found.only(*TRANSITIONS).middle_s == pytest.approx(
        simulation.truth.only(*TRANSITIONS).middle_s, abs=2.5
    )
    assert labels(found.only(*POSTURES)) == ["stand", "sit", "stand", "lie", "sit", "stand"]


def test_the_posture_carries_into_the_next_window_and_through_left_out_stillness():
    whole = simulate(ROUND).window()
    cut = {"cuts_at_s": np.array([45.0]), "cuts_s": np.array([1000.0])}
    before = Window(whole.acc_g[:4500], whole.peak_g[:4500], (0, 61), last=False, **cut)
    after = Window(whole.acc_g[1500:], whole.peak_g[1500:], (31, 130), first=False, start_s=1030.0)
    found = found_in(before, after)
    assert labels(found.only(*TRANSITIONS)) == KINDS
    assert found.only(Label.SIT).duration_s[0] == pytest.approx(1030, abs=2)


def test_no_posture_spans_a_break_in_wear():
    asleep = simulate([Lie(30)]).window()
    assert list(found_in(asleep, replace(asleep, start_s=500.0))) == [(0, 30, "lie"), (500, 530, "lie")]


def test_a_recording_that_starts_in_a_chair_is_not_taken_for_standing():
    found = found_in(simulate([Sit(30), Stand(20)]).window())
    assert labels(found) == ["sit_to_stand", "stand"]


def test_turning_over_in_bed_is_no_transition():
    found = found_in(simulate([Lie(5), Lie(20, "left"), Lie(20), Lie(20, "right")]).window())
    assert labels(found) == ["lie"]


def test_the_angle_is_that_turned_by_the_magnetic_field():
    still = np.tile(np.float32([1, 0, 0]), (1000, 1))
    field = np.repeat(np.float32([[0, 40, 0], [0, 20, 20 * np.sqrt(3)]]), 500, axis=0)
    (angle,) = sampled(Window(still, still[:, 0], (0, 20), mag=field), ANGLE, np.array([50]), np.array([3]))
    assert np.degrees(angle[-1] - angle[0]) == pytest.approx(60, abs=0.5)


def test_only_a_transition_that_can_follow_the_posture_is_accepted():
    postures = Postures()
    postures.walked(0, 10)
    postures.moved(movement(20, "sit_to_stand", "stand_to_sit"))
    postures.moved(movement(30, "stand_to_sit"))
    postures.moved(movement(40, "stand_to_lie"))
    postures.ended(50)
    assert postures.found == [
        (0, 20, "stand"),
        (19, 21, "stand_to_sit"),
        (20, 40, "sit"),
        (39, 41, "sit_to_lie"),
        (40, 50, "lie"),
    ]


def test_a_missed_sitting_down_does_not_leave_someone_standing_for_hours():
    postures = Postures()
    postures.walked(0, 10)
    postures.moved(movement(7200, "sit_to_stand", "stand_to_sit"))
    assert postures.found == [(0, 610, "stand"), (7199, 7201, "sit_to_stand")]


@pytest.mark.parametrize("cadence_spm", [70, 135])
def test_a_walk_has_edges_finer_than_its_frames(cadence_spm):
    (walk,) = band_walk().find(simulate([Stand(20), Walk(30, cadence_spm, vigour=2), Stand(20)]).window())
    assert (walk.start_s, walk.end_s) == pytest.approx((20, 50), abs=0.8)


@pytest.mark.parametrize("hz", [0.2, 12])
def test_movement_outside_the_band_is_not_walking(hz):
    acc = np.outer(1 + 0.3 * np.sin(2 * np.pi * hz * np.arange(3000) / 50), [1, 0, 0]).astype(np.float32)
    assert not len(band_walk().find(Window(acc, acc[:, 0], (0, 60))))
