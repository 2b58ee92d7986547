from dataclasses import replace

import numpy as np
import pytest

from analysis.events import Events, Label
from analysis.simulation import Fall, Lie, OffBody, Sit, Stand, Walk, simulate
from analysis.timeline import model
from analysis.timeline.falls import find_impacts, with_time_down
from analysis.timeline.motion import FRAME_S, trunk_motion
from tests.analysis.timeline.helpers import built, lived, split, window_of


def find_falls(window, motion, probability):
    return [impact for impact in find_impacts(window, motion, probability) if impact.odds > 0]


@pytest.mark.parametrize("side", ["front", "back", "left"])
@pytest.mark.parametrize("impact_g", [3, 5])
def test_a_fall_comes_with_its_time_peak_and_signal(side, impact_g):
    timeline, truth = lived([Walk(20), Fall(30, side, impact_g), Stand(15)])
    (fall,) = timeline.falls
    assert fall.time_s == pytest.approx(truth.only(Label.FALL).start_s[0], abs=0.2)
    assert fall.peak_g == pytest.approx(impact_g, rel=0.25)
    at_impact = fall.signal_g[round(-fall.signal_start_s * fall.signal_rate_hz)]
    assert np.linalg.norm(at_impact) == pytest.approx(fall.peak_g)
    assert (fall.down_s, fall.got_up) == (pytest.approx(33, abs=3), True)
    assert not len(timeline.states.clipped(0, 45).only(Label.SIT))
    assert timeline.transitions.start_s.min() > 45  # the fall itself is no lying down


def test_a_fall_is_found_by_a_sensor_that_clips_at_2_g():
    acc_g = simulate([Walk(20), Fall(20)]).window().acc_g
    (fall,) = built(window_of(acc_g.clip(-2, 2))).falls
    assert (fall.down_s, fall.got_up) == (pytest.approx(19, abs=0.3), False)


def test_time_down_runs_on_through_later_windows():
    window = simulate([Walk(20), Fall(150), Stand(22)]).window()
    (fall,) = built(*split(window, 48)).falls
    assert fall.down_s == pytest.approx(153, abs=3)


def test_time_down_includes_stillness_that_was_cut_out():
    timeline, _ = lived(
        [Walk(20), Fall(40), Stand(20)], cuts_at_s=np.array([40.0]), cuts_s=np.array([5000.0])
    )
    assert timeline.falls[0].down_s == pytest.approx(5043, abs=3)


@pytest.mark.parametrize(
    ("after", "down_until_s", "down_s", "got_up"),
    [
        ([(10, 70, Label.LIE), (70, 130, Label.SIT), (130, 200, Label.STAND)], 135, 120, True),
        ([(10, 70, Label.LIE), (70, 100, Label.SIT), (100, 900, Label.LIE)], 900, 890, False),
        ([(10, 70, Label.LIE), (70, 4000, Label.SIT)], 70, 60, True),
    ],
    ids=["sits up first", "sinks back", "is lifted into a chair"],
)
def test_time_down_ends_on_the_feet_or_off_the_floor(after, down_until_s, down_s, got_up):
    fall = model.Fall(10, 3, 0, False, np.zeros((1, 3), np.float32), 0, 50)
    postures, down = Events.of([(0, 10, Label.STAND), *after]), Events.of([(8, down_until_s, Label.ON_FLOOR)])
    (timed,) = with_time_down([fall, replace(fall, time_s=12)], postures, down)
    assert (timed.time_s, timed.down_s, timed.got_up) == (10, down_s, got_up)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dropped", [False, True])
def test_putting_down_or_dropping_the_sensor_is_no_fall(seed, dropped):
    assert lived([Walk(15), Stand(10), OffBody(40, dropped), Stand(10)], seed=seed)[0].falls == ()


@pytest.mark.parametrize("flight_s", [0.3, 0.6])
def test_tossing_the_sensor_on_a_bed_is_no_fall(flight_s):
    standing = simulate([Stand(15)]).window().acc_g
    flying = np.full((round(flight_s * 50), 3), 0.05)
    since_s = np.arange(1000) / 50
    landed = np.outer(1 + 4 * np.exp(-6 * since_s) * np.sin(30 * since_s), [0, 0, 1])
    assert built(window_of(np.concatenate([standing, flying, landed]))).falls == ()


def test_lying_down_fast_is_no_fall():
    assert built(simulate([Sit(20), Lie(20), Stand(20), Lie(20)], transition_s=1).window()).falls == ()


@pytest.mark.parametrize(
    ("impact_g", "probability", "count"),
    [(1.7, 0.7, 0), (1.7, 0.999, 1), (2.8, 0.15, 0), (4, 0.1, 1), (6, 0.01, 0)],
)
def test_the_softer_the_impact_the_surer_the_network_must_be(impact_g, probability, count):
    window = simulate([Stand(10), Fall(20, "back", impact_g)]).window()
    motion = trunk_motion(window)
    likely = np.float32(probability) * (np.arange(motion.frames) == round(11 / FRAME_S))
    assert len(find_falls(window, motion, likely)) == count


@pytest.mark.parametrize(("before", "after"), [("back", "left"), ("left", "back"), ("right", "left")])
def test_rolling_out_of_bed_is_a_fall(before, after):
    timeline, truth = lived([Lie(40, before), Fall(30, after), Stand(15)])
    assert [fall.time_s for fall in timeline.falls] == pytest.approx(truth.only(Label.FALL).start_s, abs=0.2)


def test_a_blow_that_leaves_someone_as_they_lay_is_a_fall_only_after_a_drop():
    acc_g = simulate([Lie(60)]).window().acc_g
    acc_g[1500:1504] *= 4.5
    dropped = acc_g.copy()
    dropped[1485:1500] *= 0.4
    for signal, count in ((acc_g, 0), (dropped, 1)):
        window = window_of(signal)
        motion = trunk_motion(window)
        assert len(find_falls(window, motion, np.float32(np.arange(motion.frames) == 62))) == count


def test_a_fall_counts_when_the_way_up_was_guessed_wrongly():
    acc_g = simulate([Stand(10), Fall(20, "back")]).window().acc_g[:, [2, 1, 0]] * np.float32([1, -1, 1])
    window = window_of(acc_g, up_known=False)
    motion = trunk_motion(window)
    likely = np.float32(0.9) * (np.arange(motion.frames) == round(11 / FRAME_S))
    assert len(find_falls(window, motion, likely)) == 1


@pytest.mark.parametrize(("ends_deg", "falls"), [(5, 0), (80, 1)], ids=["into a chair", "onto the back"])
def test_someone_who_walks_stooped_may_drop_into_a_chair(ends_deg, falls):
    back = np.radians(np.interp(np.arange(1000), [490, 505], [-38, ends_deg]))
    acc_g = np.column_stack([np.cos(back), np.zeros(1000), np.sin(back)]).astype(np.float32)
    acc_g[500] *= 2.6
    window = replace(window_of(acc_g), upright=acc_g[0])
    motion = trunk_motion(window)
    probability = np.where(abs(np.arange(motion.frames) * FRAME_S - 10) < 1, 0.9, 0)
    assert len(find_falls(window, motion, probability)) == falls


@pytest.mark.parametrize(("side", "count"), [("front", 1), ("back", 0)])
def test_going_straight_onto_the_face_makes_a_soft_fall_likelier(side, count):
    window = simulate([Stand(10), Fall(20, side, 2.3)]).window()
    motion = trunk_motion(window)
    likely = np.float32(0.6) * (np.arange(motion.frames) == round(11 / FRAME_S))
    assert len(find_falls(window, motion, likely)) == count
