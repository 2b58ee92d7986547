from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from analysis.days import Placed, ValidDay, measure_days
from analysis.detectors.findings import Findings
from analysis.events import Events, Label
from analysis.timeline.model import Fall, Gait, Timeline

H = 3600
PARIS = ZoneInfo("Europe/Paris")
SIT, LIE, STAND, WALK, OFF = Label.SIT, Label.LIE, Label.STAND, Label.WALK, Label.NOT_WORN


def timeline(*states, **more):
    """Two steps a second while walking."""
    ends = np.cumsum([seconds for _, seconds in states])
    events = Events.of(
        (end - seconds, end, label) for (label, seconds), end in zip(states, ends, strict=True)
    )
    steps = [np.arange(start, end, 0.5) for start, end, _ in events.only(WALK)]
    return Timeline(events, steps_s=np.concatenate([[], *steps]), **more)


def at(hour, day=5):
    return datetime(2026, 1, day, hour, tzinfo=UTC)


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 29, 23), (10, 25, 25)])
def test_a_clock_change_gives_a_day_of_23_or_25_hours(month, day, hours):
    start = datetime(2026, month, day - 1, tzinfo=PARIS)
    days = measure_days([Placed(timeline((SIT, 72 * H)), start)], zone=PARIS)
    assert [each.wear_s / H for each in days[:2]] == [24, hours]
    assert days[1].daytime_wear_s == 15 * H
    assert sum(each.wear_s for each in days) == 72 * H


def test_a_recording_from_midnight_to_midnight_invents_no_day():
    days = measure_days([Placed(timeline((SIT, 48 * H + 0.02)), at(0))])
    assert [each.date for each in days] == [date(2026, 1, 5), date(2026, 1, 6)]


def test_a_partial_day_is_kept_and_marked():
    days = measure_days([Placed(timeline((SIT, 26 * H)), at(12))])
    assert [(each.daytime_wear_s / H, each.valid) for each in days] == [(10, True), (7, False)]


def test_the_home_sets_what_a_valid_day_is():
    (day,) = measure_days([Placed(timeline((SIT, 6 * H)), at(18))], rule=ValidDay(6, time(8), time(0)))
    assert day.valid


def test_a_day_off_the_body_has_no_figures_and_a_day_in_bed_has_zeros():
    states = (OFF, 24 * H), (Label.MISSING, 24 * H), (LIE, 24 * H)
    off, bed = measure_days([Placed(timeline(*states), at(0))])
    assert (off.wear_s, off.steps, off.walk_s, off.falls, off.lie_s, off.valid) == (
        0,
        None,
        None,
        None,
        None,
        False,
    )
    assert (bed.date, bed.steps, bed.walk_s, bed.cadence_spm, bed.valid) == (
        date(2026, 1, 7),
        0,
        0,
        None,
        True,
    )


def test_a_card_that_repeats_the_last_one_counts_once():
    first = Placed(timeline((SIT, H), (WALK, 100), (SIT, H)), at(8))
    again = Placed(timeline((SIT, H), (WALK, 100), (SIT, 2 * H), (WALK, 50)), at(8))
    for order in ([first, again], [again, first], [again, again, first]):
        (day,) = measure_days(order)
        assert (day.steps, day.walk_s, day.wear_s) == (300, 150, 3 * H + 150)


def test_two_cards_in_a_day_add_up_and_the_worn_one_wins():
    morning = Placed(timeline((WALK, 100), (SIT, 4 * H - 100), (OFF, 10 * H)), at(8))
    afternoon = Placed(timeline((WALK, 60), (SIT, 6 * H - 60)), at(14))
    (day,) = measure_days([morning, afternoon])
    assert (day.steps, day.wear_s, day.not_worn_s, day.valid) == (320, 10 * H, 4 * H, True)
    assert day.states.duration_s.sum() == 24 * H


def test_an_ignored_stretch_loses_its_steps_and_falls():
    fall = Fall(H + 10, 4.0, 30.0, True, np.zeros((1, 3), np.float32), -1.0, 50.0)
    placed = timeline((SIT, H), (WALK, 100), (SIT, H), falls=(fall,))
    (whole,), (rest,) = (measure_days([Placed(placed, at(8), ignored=cut)]) for cut in ([], [(H, H + 60)]))
    assert (whole.falls, whole.found_falls[0].at_s) == (1, at(9).timestamp() + 10)
    assert (rest.falls, rest.steps, rest.wear_s) == (0, 80, 2 * H + 40)


def test_bouts_are_counted_by_length_and_a_short_pause_ends_none():
    walks = [(WALK, 9), (STAND, 20), (WALK, 10), (SIT, 20), (WALK, 20), (STAND, 2), (Label.STAIRS_UP, 20)]
    (day,) = measure_days([Placed(timeline(*walks, (SIT, 9), (WALK, 61)), at(9))])
    counts = day.bouts_under_10_s, day.bouts_10_to_30_s, day.bouts_30_to_60_s, day.bouts_over_60_s
    assert (counts, day.longest_bout_s) == ((1, 1, 1, 1), 61)


def test_trips_out_of_bed_leave_out_sitting_up_and_getting_up_for_the_day():
    trip = [(SIT, 20), (WALK, 30), (SIT, 200), (WALK, 30)]
    night = [(LIE, H), *trip, (LIE, H), (SIT, 60), (LIE, H), *trip, (LIE, 3 * H), (WALK, 60)]
    day, _ = measure_days([Placed(timeline(*night, (SIT, 7 * H), (LIE, H), *trip, (LIE, 10 * H)), at(0))])
    assert day.night_exits == 2


def test_a_night_without_the_sensor_is_not_a_quiet_night():
    (day,) = measure_days(
        [Placed(timeline((OFF, 7 * H), (SIT, 3 * H), (LIE, 2 * H), (WALK, 60), (SIT, H)), at(0))]
    )
    assert (day.night_exits, day.daytime_lie_s, day.longest_sedentary_s) == (None, 2 * H, 5 * H)


def test_an_inferred_rise_is_counted_but_not_timed():
    rises = Events.spans([10, 50, 90], [12, 53, 90], Label.SIT_TO_STAND)
    (day,) = measure_days([Placed(timeline((SIT, H), transitions=rises), at(9))])
    assert (day.sit_to_stand, day.transitions, day.rise_s) == (3, 3, 2.5)


def test_gait_quality_is_the_median_over_time_walked_and_speed_needs_a_height():
    gait = Gait(*np.array([[0, 10, 20], [5, 15, 80], [70, 80, 100], [0.2, 0.3, np.nan], [0.5, 0.6, 0.9]]))
    placed = [Placed(timeline((WALK, 100), gait=gait), at(9))]
    (day,), (tall,) = measure_days(placed), measure_days(placed, height_m=1.70)
    assert (day.cadence_spm, day.step_regularity, day.speed_mps, tall.speed_mps) == (100, 0.2, None, 0.9)


def test_a_detector_has_totals_only_for_what_it_can_find():
    detectors = {
        "dwt": Findings((WALK,), Events.spans([H - 30], [H + 10], WALK)),
        "posture": Findings((SIT,), unmet="needs a thigh sensor"),
    }
    first, second = measure_days([Placed(timeline((SIT, 2 * H)), at(23), detectors)])
    assert (first.detectors["dwt"].totals, second.detectors["dwt"].totals) == ({"walk_s": 30}, {"walk_s": 10})
    assert (first.detectors["posture"].totals, first.detectors["posture"].reason) == (
        {},
        "needs a thigh sensor",
    )


def test_a_recording_without_a_date_has_undated_days():
    days = measure_days([Placed(timeline((SIT, 30 * H)), None)])
    assert [(day.date, day.wear_s, day.valid) for day in days] == [
        (None, 24 * H, False),
        (None, 6 * H, False),
    ]


def test_time_with_a_guessed_orientation_is_counted_on_its_day():
    guessed = Events.spans([0], [3 * H], STAND)
    days = measure_days([Placed(timeline((SIT, 5 * H), uncertain=guessed), at(23))])
    assert [day.uncertain_s for day in days] == [H, 2 * H]
