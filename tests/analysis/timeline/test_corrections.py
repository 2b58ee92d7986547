from dataclasses import replace

import numpy as np

from analysis.events import Events, Label
from analysis.resting.told import Lesson, Place
from analysis.timeline.corrections import corrected, doubted_by, overruled, pose_around, without_floor_after
from analysis.timeline.model import Fall, Tilts, Timeline


def events(*rows):
    return Events.of((start, end, Label(label)) for start, end, label in rows)


def fall(at_s):
    return Fall(at_s, 3.0, 100.0, True, np.zeros((1, 3), np.float32), 0.0, 50.0)


RECLINED = Timeline(
    states=events((0, 100, "flat"), (100, 2000, "lie"), (2000, 2100, "stand"), (2100, 4000, "lie")),
    transitions=events((98, 102, "stand_to_lie"), (1997, 2003, "lie_to_stand"), (2098, 2102, "stand_to_lie")),
    uncertain=events((100, 1000, "doubt_bed_or_chair")),
    turns_s=np.array([500.0, 3000.0]),
    floor=Events.empty(),
    tilts=Tilts(np.array([102.0, 702, 2102]), np.array([702.0, 1997, 4000]), np.array([62.0, 64, 88])),
)


def test_a_rest_put_in_a_chair_loses_its_doubt_and_turns_and_gets_a_chairs_transitions():
    after = corrected(RECLINED, [(100, 2000, Place.CHAIR)])
    assert [each.label for each in after.states] == ["flat", "sit", "stand", "lie"]
    assert list(after.transitions) == [
        (100, 100, "stand_to_sit"),
        (2000, 2000, "sit_to_stand"),
        (2098, 2102, "stand_to_lie"),
    ]
    assert (len(after.uncertain), after.turns_s.tolist()) == (0, [3000])
    assert list(overruled(RECLINED, after)) == [(1000, 2000, "lie")]


def test_confirming_a_rest_only_clears_its_doubt():
    after = corrected(RECLINED, [(100, 2000, Place.BED)])
    assert (list(after.states), list(after.transitions)) == (
        list(RECLINED.states),
        list(RECLINED.transitions),
    )
    assert (len(after.uncertain), after.turns_s.tolist(), len(overruled(RECLINED, after))) == (
        0,
        [500, 3000],
        0,
    )


def test_the_later_of_two_corrections_holds():
    after = corrected(RECLINED, [(100, 2000, Place.CHAIR), (1000, 2000, Place.BED)])
    assert list(after.states)[1:3] == [(100, 1000, "sit"), (1000, 2000, "lie")]
    assert [each.label for each in after.transitions][:3] == ["stand_to_sit", "sit_to_lie", "lie_to_stand"]


def test_no_correction_hides_a_walk_or_a_fall_or_fills_a_gap():
    states = events((0, 100, "flat"), (100, 500, "lie"), (500, 600, "missing"), (600, 900, "lie"))
    before = Timeline(states, falls=(fall(200),), floor=events((200, 500, "on_floor")))
    after = corrected(before, [(-50, 5000, Place.NOT_WORN)])
    assert list(after.states.without(after.states.only(Label.NOT_WORN))) == [
        (0, 100, "flat"),
        (199, 201, "lie"),
        (500, 600, "missing"),
    ]
    assert (after.seconds, after.floor.duration_s.sum()) == (900, 1)


def test_a_brief_sighting_speaks_for_its_unbroken_pose_and_for_none_across_a_move():
    assert pose_around(RECLINED, 650, 770) == (102, 1997)
    assert pose_around(RECLINED, 1990, 2110) is None


def test_the_floor_goes_with_a_dismissed_fall_and_stays_after_a_real_one():
    floor = events((200, 900, "on_floor"), (3000, 3500, "on_floor"))
    fell = replace(RECLINED, falls=(fall(199), fall(600), fall(3000)), floor=floor)
    assert list(without_floor_after(fell, {199, 3000}).floor) == [(600, 900, "on_floor")]
    assert list(without_floor_after(fell, {600}).floor) == list(floor)


def test_a_lesson_puts_in_doubt_only_the_rests_that_it_alone_speaks_against():
    chair = Lesson(Place.CHAIR, 63)
    assert list(doubted_by(RECLINED, [chair]).uncertain.merged()) == [(100, 1997, "doubt_bed_or_chair")]
    assert list(doubted_by(RECLINED, [chair, Lesson(Place.BED, 62)]).uncertain) == list(RECLINED.uncertain)
