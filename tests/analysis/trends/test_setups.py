"""A change of method is not a change in the resident, and a resident who does not walk is watched too."""

import numpy as np
import pytest

from analysis.trends import History, SetupChange
from tests.analysis.trends.people import USUAL, activity, declines_of, flags_of, on, rows, step
from tests.analysis.trends.test_baseline import index_on

EVERYONES = {"out_of_bed_s": 32_400, "transfers": 6, "moving_s": 3000}
WHEELCHAIR = {"steps": 0, "walk_s": 0, "stand_s": 60, "sit_to_stand": 5, **EVERYONES}
IN_BED = {"steps": 0, "walk_s": 0, "out_of_bed_s": 0, "transfers": 0, "moving_s": 900}
CHANGES = [
    ("analysis_version", 2, 3, "analysis"),
    ("placement", "chest", "hip", "placement"),
    ("sensor", "1001", "1002", "sensor"),
]


def marked(days, **setups):
    """Each setup is a function of the day's number."""
    return [row | {name: of(number) for name, of in setups.items()} for number, row in enumerate(days)]


def switch(at, before, after):
    return lambda day: before if day < at else after


@pytest.mark.parametrize(("column", "before", "after", "what"), CHANGES)
def test_figures_that_change_with_the_setup_raise_no_flag(column, before, after, what):
    days = marked(rows(120, **activity(step(50, 0.5))), **{column: switch(50, before, after)})
    declines = declines_of(days)
    assert (declines.episodes, declines.setup_changes) == ([], [SetupChange(on(50), what)])
    assert [(span.start, span.usual.median) for span in declines.spans["steps"]] == [
        (on(0), 4000),
        (on(50), 2000),
    ]
    assert index_on(days, 49, 52, 119).values == pytest.approx([100, 100, 100])
    assert declines_of(days[:55]).baseline_days == 5


@pytest.mark.parametrize(("column", "before", "after"), [change[:3] for change in CHANGES])
def test_a_later_decline_is_still_found(column, before, after):
    (flag,) = flags_of(marked(rows(120, **activity(step(90, 0.4))), **{column: switch(50, before, after)}))
    assert flag.first[0].since == on(90)


def test_a_new_sensor_that_changes_nothing_keeps_the_baseline():
    days = marked(rows(70, **activity(step(58, 0.4))), sensor=switch(50, "1001", "1002"))
    declines = declines_of(days)
    assert ([flag.first[0].since for flag in declines.episodes], declines.setup_changes) == ([on(58)], [])


def test_a_drop_on_card_day_is_found_where_sensors_go_round():
    days = marked(rows(70, **activity(step(56, 0.4))), sensor=lambda day: str(day // 7))
    assert [flag.first[0].since for flag in flags_of(days)] == [on(56)]


def test_going_back_to_a_placement_takes_up_its_baseline():
    days = rows(70, **activity(lambda day: 0.5 if 40 <= day < 50 or day >= 52 else 1))
    (flag,) = flags_of(marked(days, placement=lambda day: "hip" if 40 <= day < 50 else "chest"))
    assert (flag.first[0].since, flag.first[0].usual.median) == (on(52), 4000)


def test_a_card_with_no_placement_given_is_no_change():
    days = marked(rows(60, **activity(step(50, 0.4))), placement=lambda day: "hip" if 20 < day < 50 else "")
    assert len(flags_of(days)) == 1


def test_a_thigh_sensor_sets_standing_apart_but_not_steps():
    thigh = {"wear_s": lambda day: 80_000, "thigh_s": switch(50, 0, 80_000)}
    assert flags_of(marked(rows(80, stand_s=step(50, 0.1), sit_to_stand=step(50, 0.4)), **thigh)) == []
    assert len(flags_of(marked(rows(80, steps=step(50, 0.4)), **thigh))) == 1


@pytest.mark.parametrize(("column", "before", "after"), [change[:3] for change in CHANGES[:2]])
@pytest.mark.parametrize("scale", [0.5, 1, 2.5])
def test_a_change_of_setup_during_a_decline_neither_closes_it_nor_makes_it_the_usual(
    column, before, after, scale
):
    def share(day):
        return step(42, 0.4, until=98)(day) * (1 if day < 63 else scale)

    days = marked(rows(130, **activity(share)), **{column: switch(63, before, after)})
    declines = declines_of(days[:98])
    (flag,) = declines.episodes
    assert (flag.ended, flag.latest[0].since, flag.latest[0].until) == (None, on(42), on(97))
    assert (flag.first[0].usual.median, flag.latest[0].usual.median) == pytest.approx((4000, 4000 * scale))
    assert index_on(days, 62, 97, 129).values == pytest.approx([40, 40, 100], abs=1)
    assert [change.carried for change in declines.setup_changes] == [True]
    (flag,) = flags_of(days)
    assert (flag.recovered, on(104) <= flag.ended < on(112)) == (True, True)


def test_a_new_sensor_that_counts_more_is_no_recovery():
    days = marked(rows(100, **activity(step(42, 0.4, until=63))), sensor=switch(63, "1001", "1002"))
    assert [(flag.ended, flag.latest[0].usual.median) for flag in flags_of(days)] == [(None, 10_000)]


def test_a_decline_is_carried_through_two_changes_of_setup():
    days = marked(rows(120, **activity(step(42, 0.4))), analysis_version=lambda day: (day > 55) + (day > 83))
    assert [(flag.ended, flag.latest[0].usual.median) for flag in flags_of(days)] == [(None, 4000)]


def test_only_days_measured_alike_are_comparable():
    history = History.of(marked(rows(30), placement=switch(10, "chest", "hip")))
    assert [len(history.comparable("steps", on(day))) for day in (9, 10, 99)] == [10, 20, 20]


def test_more_trips_at_night_do_not_hide_fewer_rises_by_day():
    days = rows(70, usual=USUAL | {"daytime_sit_to_stand": 16}, daytime_sit_to_stand=step(50, 0.4))
    (flag,) = flags_of(days)
    assert (flag.first[0].measure, flag.first[0].usual.median) == ("sit_to_stand", 16)


def test_leaving_the_nights_rises_out_is_no_drop():
    assert flags_of(marked(rows(80), daytime_sit_to_stand=switch(50, None, 8))) == []


@pytest.mark.parametrize(("usual", "measure"), [(WHEELCHAIR, "out_of_bed_s"), (IN_BED, "moving_s")])
def test_a_halving_in_someone_who_does_not_walk_is_flagged_within_a_week(usual, measure):
    (flag,) = flags_of(rows(70, usual=usual, **{measure: step(56, 0.5)}))
    assert (flag.first[0].measure, flag.first[0].since) == (measure, on(56))
    assert flag.raised < on(63)


def test_a_walker_is_judged_by_walking():
    days = rows(70, usual=USUAL | EVERYONES, transfers=step(56, 0.4))
    assert (flags_of(days), index_on(days, 69).made_of(0)) == (
        [],
        ["walk_s", "steps", "sit_to_stand", "upright_s"],
    )


def test_someone_who_does_not_walk_has_an_index_of_other_parts():
    seated = index_on(rows(70, usual=WHEELCHAIR, out_of_bed_s=step(56, 0.4)), 55, 69)
    assert (seated.made_of(1), seated.values) == (list(EVERYONES), pytest.approx([100, 80]))
    in_bed = index_on(rows(70, usual=IN_BED, moving_s=step(56, 0.5)), 69)
    assert (in_bed.made_of(0), in_bed.values) == (["moving_s"], pytest.approx([50]))
    assert np.isnan(index_on(rows(70, usual=IN_BED | {"moving_s": 0}), 69).values).all()
