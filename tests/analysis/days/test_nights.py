from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from analysis.days import Placed, measure_days, measure_nights
from analysis.events import Events, Label
from analysis.timeline.model import Gait
from tests.analysis.days.test_measures import LIE, OFF, PARIS, SIT, STAND, WALK, H, at, timeline

TRIP = [(SIT, 20), (WALK, 30), (SIT, 220), (WALK, 30)]
"""Five minutes."""
NO_TURNS = np.empty(0)


def night_of(*states, **more):
    (night,) = measure_nights([Placed(timeline(*states, **more), at(12))])
    return night


def test_a_night_has_its_times_trips_and_turns_and_no_naps():
    evening = [(SIT, 2 * H), (LIE, H), (SIT, 4 * H), (LIE, H / 2), (SIT, 1.5 * H)]
    asleep = [(LIE, 3 * H), *TRIP, (LIE, 4 * H - 300), *TRIP, (LIE, 3 * H - 300)]
    morning = [(WALK, 60), (SIT, H), (LIE, 2 * H), (SIT, 2 * H - 60)]
    night = night_of(*evening, *asleep, *morning, turns_s=np.array([2.5, 10, 13, 21]) * H)
    assert night.figures() == {
        "date": date(2026, 1, 5),
        "to_bed": at(21),
        "got_up": at(7, day=6),
        "in_bed_s": 10 * H - 600,
        "exits": 2,
        "turns": 2,
        "longest_unturned_s": 3 * H,
        "complete": True,
        "night_uncertain_s": 0,
    }
    assert night.trips_s == ((12 * H, 12 * H + 300), (16 * H, 16 * H + 300))


@pytest.mark.parametrize(
    ("between", "exits", "unturned_h"),
    [
        ([(SIT, 36)], 0, 8.01),
        ([(SIT, 300)], 0, 5),
        ([(Label.MISSING, 36)], 0, 8.01),
        ([(OFF, 1200)], 0, 5),
        ([(SIT, 1200)], 1, 5),
        ([(WALK, 60), (SIT, 3 * H)], 1, 5),
    ],
    ids=["propped on an elbow", "sitting up", "card changed", "sensor off", "lifted to a chair", "wandering"],
)
def test_a_break_in_the_small_hours_does_not_end_the_night(between, exits, unturned_h):
    night = night_of((SIT, 10 * H), (LIE, 3 * H), *between, (LIE, 5 * H), (SIT, H), turns_s=NO_TURNS)
    assert (night.to_bed, night.exits, night.longest_unturned_s) == (at(22), exits, round(unturned_h * H))
    assert night.got_up >= at(6, day=6)


@pytest.mark.parametrize(
    ("between", "trips"),
    [(TRIP, 1), ([(SIT, 1200)], 1), ([(WALK, 60), (SIT, 2.5 * H)], 1), ([(STAND, 2)], 0), ([(SIT, 300)], 0)],
    ids=["to the toilet", "lifted to a chair", "wandering", "a moment upright", "sitting up"],
)
def test_days_and_nights_count_the_same_trips(between, trips):
    day = [(LIE, 7 * H), (SIT, 6 * H), (LIE, H), *TRIP, (LIE, H), (SIT, 5 * H - 300)]
    night = [(LIE, 3 * H), *TRIP, (LIE, 2 * H), *between, (LIE, 4 * H)]
    placed = [Placed(timeline(*day, *night, (SIT, 10 * H)), at(0))]
    assert [each.exits for each in measure_nights(placed)] == [0, 1 + trips]
    assert [each.night_exits for each in measure_days(placed)] == [1, trips]


def test_someone_who_stays_in_bed_has_no_times():
    night = night_of((LIE, 24 * H), turns_s=np.array([5 * H]))
    assert (night.to_bed, night.got_up, night.in_bed_s, night.complete) == (None, None, 24 * H, True)
    assert (night.exits, night.turns, night.longest_unturned_s) == (0, 1, 19 * H)


def test_a_wash_in_bed_with_the_sensor_off_does_not_end_the_night():
    night = night_of((LIE, 19 * H), (OFF, H), (LIE, 4 * H), turns_s=NO_TURNS)
    assert (night.in_bed_s, night.exits, night.longest_unturned_s, night.complete) == (
        23 * H,
        0,
        19 * H,
        True,
    )


def test_a_night_in_a_chair_is_told_from_a_night_without_the_sensor():
    chair = night_of((SIT, 2 * H), (LIE, 3 * H), (SIT, 19 * H), turns_s=NO_TURNS)
    assert (chair.in_bed_s, chair.to_bed, chair.exits, chair.turns) == (0, None, None, None)
    off = timeline((SIT, 9 * H), (LIE, 2 * H), (OFF, 8 * H), (SIT, 5 * H))
    assert measure_nights([Placed(off, at(12))]) == []
    assert measure_nights([Placed(timeline((LIE, 24 * H)), None)]) == []


def test_a_night_that_began_before_the_card_is_marked_until_the_other_card_comes():
    first = Placed(timeline((SIT, 9 * H), (LIE, 3 * H), turns_s=np.array([10 * H])), at(12))
    second = Placed(timeline((LIE, 7 * H), (SIT, H), turns_s=np.array([4 * H])), at(0, day=6))
    (part,), (whole,) = measure_nights([second]), measure_nights([second, first, first])
    assert (part.to_bed, part.got_up, part.complete) == (None, at(7, day=6), False)
    assert (whole.to_bed, whole.turns, whole.longest_unturned_s, whole.complete) == (at(21), 2, 6 * H, True)


def test_turns_and_movement_that_were_not_looked_for_are_unknown():
    old = Placed(timeline((SIT, 9 * H), (LIE, 6 * H)), at(12))
    new = timeline(
        (LIE, 4 * H), (SIT, 20 * H), turns_s=NO_TURNS, moving=Events.spans([22 * H], [23 * H], SIT)
    )
    both = [old, Placed(new, at(3, day=6))]
    night = measure_nights(both)[0]
    assert (night.in_bed_s, night.turns, night.longest_unturned_s) == (10 * H, None, None)
    assert [day.moving_s for day in measure_days(both)] == [None, None, H]


def test_the_night_of_the_autumn_clock_change_is_an_hour_longer():
    placed = Placed(timeline((SIT, H), (LIE, 10 * H), (SIT, H)), datetime(2026, 10, 24, 21, tzinfo=PARIS))
    (night,) = measure_nights([placed], zone=PARIS)
    times = night.to_bed.isoformat(), night.got_up.isoformat()
    assert (times, night.in_bed_s) == (("2026-10-24T22:00:00+02:00", "2026-10-25T07:00:00+01:00"), 10 * H)


def test_the_rises_of_a_nights_trips_are_not_the_daytimes():
    states = (SIT, 9 * H), (LIE, 2 * H), *TRIP, (LIE, 4 * H - 300), *TRIP, (LIE, 2 * H), (SIT, 7 * H - 300)
    rises = Events.instants(np.array([3, 11.01, 15.01, 17.1]) * H, Label.SIT_TO_STAND)
    days = measure_days([Placed(timeline(*states, transitions=rises), at(12))])
    assert [(day.sit_to_stand, day.daytime_sit_to_stand) for day in days] == [(2, 1), (2, 1)]
    assert [day.transfers for day in days] == [1, 1]  # to bed, and up


def test_a_wheelchair_users_day_has_time_out_of_bed_and_transfers():
    up = [(SIT, 30), (STAND, 10), (SIT, 5 * H - 40)]
    nap = [(LIE, H), (SIT, 120), (LIE, H - 120)]
    toilet = [(STAND, 10), (SIT, 300), (STAND, 10)]
    states = (LIE, 8 * H), *up, *nap, (SIT, 2 * H), *toilet, (SIT, 3 * H - 320), (LIE, 4 * H)
    (day,) = measure_days([Placed(timeline(*states), datetime(2026, 1, 5, tzinfo=UTC))])
    assert (day.out_of_bed_s, day.transfers, day.steps) == (10 * H, 6, 0)


def test_energy_follows_posture_pace_and_pattern():
    states = (LIE, H), (SIT, 6000), (WALK, 1200), (Label.STAIRS_UP, 600), (Label.STAIRS_DOWN, 120)
    walk_s = H + 6000
    pieces = [[walk_s, walk_s + 1200], [walk_s + 600, walk_s + 1800], [116.4, 116.4], [1, 1], [1, 1]]
    (day,) = measure_days([Placed(timeline(*states, gait=Gait(*np.array(pieces))), at(9))])
    sitting, brisk, household, up, down = 100 * 0.3, 10 * 3, 10 * 1, 10 * 3, 2 * 2.5
    assert (day.met_min, day.stairs_s) == (sitting + brisk + household + up + down, 720)


def test_a_moment_that_looks_like_lying_after_getting_up_does_not_lengthen_the_night():
    night = night_of((SIT, 10 * H), (LIE, 9 * H), (SIT, 700), (LIE, 90), (OFF, 900), (SIT, H))
    assert (night.got_up, night.in_bed_s) == (at(7, day=6), 9 * H)


@pytest.mark.parametrize(
    ("between", "exits"),
    [
        ([(SIT, 5), (STAND, 12), (SIT, 5)], 0),
        ([(WALK, 4)], 0),
        ([(WALK, 20)], 1),
        ([(STAND, 10), (SIT, 90)], 1),
    ],
    ids=["a sitting-up", "a roll like steps", "a short walk", "a commode by the bed"],
)
def test_a_trip_needs_evidence_of_leaving_the_bed(between, exits):
    assert night_of((SIT, 10 * H), (LIE, 4 * H), *between, (LIE, 4 * H), (SIT, H)).exits == exits


def test_an_evening_on_the_sofa_is_not_joined_to_the_night():
    night = night_of((SIT, 7 * H), (LIE, 2 * H), (WALK, 60), (SIT, 1.5 * H - 60), (LIE, 8 * H), (SIT, H))
    assert (night.to_bed, night.exits, night.in_bed_s) == (at(22) + timedelta(minutes=30), 0, 8 * H)


def test_time_on_the_floor_is_its_own_figure_and_not_time_in_bed():
    floor = Events.spans([14 * H], [16 * H], Label.ON_FLOOR)
    placed = [Placed(timeline((SIT, 10 * H), (LIE, 9 * H), (SIT, 5 * H), floor=floor), at(12))]
    (night,) = measure_nights(placed)
    assert (night.in_bed_s, night.exits) == (7 * H, 1)
    assert [(day.floor_s, day.out_of_bed_s) for day in measure_days(placed)] == [(0, 10 * H), (2 * H, 7 * H)]


def test_a_timeline_from_before_the_floor_was_looked_for_does_not_say_zero():
    assert measure_days([Placed(timeline((SIT, H)), at(12))])[0].floor_s is None


@pytest.mark.parametrize(("doubt_h", "complete"), [((2, 6), True), ((11, 11.5), True), ((11, 13), False)])
def test_a_night_that_leans_on_doubtful_time_is_not_complete(doubt_h, complete):
    doubt = Events.of([(doubt_h[0] * H, doubt_h[1] * H, Label.DOUBT_BED_OR_CHAIR)])
    night = night_of((SIT, 10 * H), (LIE, 9 * H), (SIT, H), uncertain=doubt)
    assert (night.complete, night.night_uncertain_s) == (complete, np.diff(doubt_h)[0] * H * (doubt_h[0] > 9))


def test_time_off_the_body_that_may_have_been_worn_is_in_doubt():
    doubt = Events.of([(H, 3 * H, Label.DOUBT_WEAR)])
    (day,) = measure_days([Placed(timeline((SIT, H), (OFF, 2 * H), uncertain=doubt), at(12))])
    assert (day.uncertain_s, list(day.marks)) == (2 * H, [(13 * H, 15 * H, Label.DOUBT_WEAR)])


def test_a_stay_that_runs_past_noon_is_cut_there_and_so_not_complete():
    night = night_of((SIT, 15.5 * H), (LIE, 10 * H), (SIT, H))
    assert (night.in_bed_s, night.got_up, night.complete) == (8.5 * H, None, False)
