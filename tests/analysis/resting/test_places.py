"""Whole rests, nights and removals, through the preparation and the timeline. Everyone here is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.events import Label
from analysis.resting.told import Mobility, Told
from analysis.simulation import Fall, Lie, OffBody, Sit, Stand, Walk, simulate
from tests.analysis.prepare.helpers import ON_ITS_SIDE, UPSIDE_DOWN
from tests.analysis.resting.helpers import (
    AT_A_SLANT,
    RATE_HZ,
    acted,
    analysed,
    minutes,
    resting,
    timeline_of,
    tumbled,
)
from tests.analysis.timeline.helpers import labels, seconds


@pytest.mark.parametrize(
    "mounting", [None, UPSIDE_DOWN, AT_A_SLANT], ids=["square", "upside down", "slanted"]
)
@pytest.mark.parametrize("tilt_deg", [52, 65])
def test_a_night_in_a_bed_with_its_head_raised_is_lying_with_its_turns(tilt_deg, mounting):
    night = resting(*((25, tilt_deg, roll_deg) for roll_deg in (0, 75, 0, -75, 0)))
    timeline = timeline_of(night, hour=1, mounting=mounting)
    assert labels(timeline.states) == [Label.LIE]
    assert (len(timeline.transitions), timeline.falls) == (0, ())
    assert timeline.turns_s == pytest.approx([1500, 3000, 4500, 6000], abs=6)


def test_someone_who_stays_propped_up_in_bed_does_not_sit_when_morning_comes():
    morning = resting((150, 57, 0), (150, 58, 15), (150, 57, 0))
    untold, told = (timeline_of(morning, hour=4, told=each) for each in (None, Told(Mobility.BED)))
    assert (len(untold.states), untold.uncertain.duration_s.sum()) == (1, pytest.approx(27_000, abs=1))
    assert labels(told.states) == [Label.LIE]


def test_the_same_tilt_by_day_between_walks_is_an_armchair():
    timeline = timeline_of(acted(Walk(40)), resting((60, 52, 0)), acted(Walk(40)), hour=14)
    assert minutes(timeline, Label.SIT) == pytest.approx(60, abs=0.5)
    assert not len(timeline.uncertain)


def test_a_rest_that_could_be_either_has_one_posture_and_is_marked_uncertain():
    timeline = timeline_of(acted(Walk(40)), resting((10, 60, 0)), acted(Walk(40)))
    assert max(minutes(timeline, Label.SIT), minutes(timeline, Label.LIE)) == pytest.approx(10, abs=0.3)
    assert timeline.uncertain.duration_s.sum() == pytest.approx(600, abs=10)


def test_a_stir_that_is_brief_or_slight_is_no_turn():
    night = resting((10, 88, 0), (0.5, 88, 80), (10, 88, 0), (10, 88, 15), (10, 88, 80), (10, 88, 95))
    assert timeline_of(acted(Walk(40), Lie(20)), night, hour=1).turns_s == pytest.approx([1890], abs=6)


@pytest.mark.parametrize("off_s", [0, 300], ids=["at once", "after a wash"])
@pytest.mark.parametrize("mounting", [None, ON_ITS_SIDE])
def test_a_sensor_put_back_upside_down_on_someone_who_never_walks(off_s, mounting):
    before = resting((40, 80, 70), (40, 80, 0), (40, 80, -70), (20, 30, 0))
    after, table = resting((30, 30, 0)) @ UPSIDE_DOWN, resting((max(off_s, 6) / 60, 90, 0), breath_g=0)
    handling = [tumbled(before[-1], table[0]), table, tumbled(table[0], after[0])]
    timeline = timeline_of(
        before, *(handling if off_s else [tumbled(before[-1], after[0])]), after, hour=4, mounting=mounting
    )
    assert minutes(timeline, Label.LIE) == pytest.approx(120, abs=0.5)
    assert minutes(timeline, Label.SIT) == pytest.approx(50, abs=0.7)
    assert seconds(timeline, Label.NOT_WORN) == pytest.approx(
        off_s + 10 * bool(off_s), abs=5
    )  # with its handling
    assert timeline.falls == ()
    assert not len(timeline.uncertain.clipped(0, 8400)) or not off_s


@pytest.mark.parametrize("dropped", [False, True])
def test_a_showers_time_off_the_body_is_neither_lying_nor_a_fall(dropped):
    timeline = timeline_of(acted(Walk(30), Sit(200), OffBody(300, dropped), Sit(200)))
    assert seconds(timeline, Label.NOT_WORN) == pytest.approx(300, abs=20)
    assert (seconds(timeline, Label.LIE), timeline.falls) == (0, ())


def test_a_sensor_that_is_held_flat_on_its_way_to_the_table_is_not_the_wearer_lying_down():
    seated, table = acted(Walk(30), Sit(200)), resting((10, 90, 180), breath_g=0)
    held = resting((0.4, 85, 0), noise_g=0.04)
    timeline = timeline_of(seated, tumbled(seated[-1], held[0]), held, tumbled(held[-1], table[0]), table)
    assert seconds(timeline, Label.NOT_WORN) == pytest.approx(600, abs=10)
    assert seconds(timeline, Label.LIE) == 0


@pytest.mark.parametrize(("breath_g", "noise_g"), [(0.001, 0.003), (0.003, 0.01)])
@pytest.mark.parametrize("impact_g", [2.8, 5])
def test_a_fall_followed_by_an_hour_on_the_floor_without_a_twitch_is_found(impact_g, breath_g, noise_g):
    floor = resting((60, 90, 180), breath_g=breath_g, noise_g=noise_g)
    timeline = timeline_of(
        acted(Walk(150), Fall(4, "front", impact_g)), floor, acted(Lie(2, "front"), Stand(20))
    )
    (fall,) = timeline.falls
    assert (fall.down_s, fall.got_up) == (pytest.approx(3607, abs=8), True)
    assert seconds(timeline, Label.NOT_WORN) == 0


def test_half_a_minute_on_a_table_is_off_the_body_with_its_handling():
    walk, table = acted(Walk(60)), resting((0.5, 90, 0), breath_g=0)
    left = [walk, tumbled(walk[-1], table[0]), table]
    assert seconds(timeline_of(*left), Label.NOT_WORN) == pytest.approx(35, abs=2)
    back = timeline_of(*left, tumbled(table[0], walk[0]), walk)
    assert seconds(back, Label.NOT_WORN) == pytest.approx(40, abs=2)


@pytest.mark.parametrize("side", ["back", "front"])
def test_a_hard_fall_and_an_hour_with_no_visible_breathing_are_a_fall_and_the_floor(side):
    floor = resting((60, 90, 180 * (side == "front")), breath_g=0)
    timeline = timeline_of(acted(Walk(150), Fall(4, side, 5)), floor)
    assert [fall.got_up for fall in timeline.falls] == [False]
    assert timeline.floor.duration_s.sum() == pytest.approx(3603, abs=3)
    assert seconds(timeline, Label.NOT_WORN) == 0


def test_the_floor_ends_when_the_resident_is_lifted_into_a_chair():
    timeline = timeline_of(acted(Walk(60), Fall(900, "left"), Sit(2400, 25), Walk(30)), hour=15)
    assert [(fall.down_s, fall.got_up) for fall in timeline.falls] == [(pytest.approx(902, abs=5), True)]


@pytest.mark.parametrize("raised_deg", [5, 30])
def test_a_nurses_tilts_of_30_degrees_are_turns(raised_deg):
    night = resting(*((30, 90 - raised_deg, roll_deg) for roll_deg in (0, 30, 0, -30, 0)))
    timeline = timeline_of(resting((20, 20, 0)), night, hour=22)
    assert timeline.turns_s - 1200 == pytest.approx([1800, 3600, 5400, 7200], abs=6)


def gently(*pose):
    """Between two walks, with no breathing to be seen."""
    return acted(Walk(40)), resting((1, 15, 0), pose, (1, 15, 0), breath_g=0), acted(Walk(40))


def test_lying_down_gently_into_a_stillness_that_shows_no_breathing_is_worn_but_uncertain():
    timeline = timeline_of(*gently(40, 80, 12))
    assert minutes(timeline, Label.LIE) == pytest.approx(40, abs=0.3)
    assert timeline.uncertain.duration_s.sum() == pytest.approx(2400, abs=10)


def test_a_sensor_laid_down_gently_for_a_long_wash_is_off_the_body_or_in_doubt():
    timeline = timeline_of(*gently(50, 90, 0))
    assert timeline.states.only(Label.LIE).without(timeline.uncertain).duration_s.sum() < 10


@pytest.mark.parametrize("noise_g", [0.002, 0.012])
def test_time_spent_moving_does_not_depend_on_the_sensors_noise(noise_g):
    script = [Sit(200), Walk(60), Sit(200)]
    acc_g = simulate(script, rate_hz=RATE_HZ, noise_g=noise_g).whole().acc_g
    assert timeline_of(acc_g).moving.duration_s.sum() == pytest.approx(63, abs=3)


def test_a_bus_that_bounces_like_slow_steps_is_not_walking():
    random, walk = np.random.default_rng(0), simulate([Walk(60, 75, 0.5)]).whole()
    bus = random.normal(0, 0.03, walk.acc_g.shape)
    bus[:, 0] += np.linalg.norm(walk.acc_g, axis=1)
    found = []
    for acc_g in (bus, walk.acc_g + random.normal(0, 0.01, bus.shape)):
        found.append(len(analysed(replace(walk, acc_g=np.float32(acc_g))).steps_s))
    assert found == [0, pytest.approx(75, abs=3)]


@pytest.mark.parametrize(("in_a_hand", "falls"), [(False, 1), (True, 0)])
def test_the_same_blow_is_no_fall_amid_the_handling_of_a_sensor_that_is_left_on_a_table(in_a_hand, falls):
    walk, blow, flat = acted(Walk(60)), acted(Fall(3, "back", 3.5)), resting((15, 90, 0), breath_g=0)
    before, after = [tumbled(walk[-1], blow[0])] * in_a_hand, [tumbled(flat[-1], walk[0])] * in_a_hand
    timeline = timeline_of(walk, *before, blow, flat, *after, acted(Lie(2), Stand(20)) if falls else walk)
    assert len(timeline.falls) == falls
    assert minutes(timeline, Label.NOT_WORN) == pytest.approx(15 * in_a_hand, abs=0.4)


def test_a_long_lie_with_no_visible_breathing_is_timed_to_its_end():
    floor, rising = resting((90, 94, 165), breath_g=0), acted(Lie(2, "front"), Stand(20), Walk(30))
    timeline = timeline_of(acted(Walk(60), Fall(3, "front", 5)), floor, tumbled(floor[-1], rising[0]), rising)
    assert [(fall.down_s, fall.got_up) for fall in timeline.falls] == [(pytest.approx(5412, abs=10), True)]
