from itertools import accumulate

import numpy as np
import pytest

from analysis.checks.matching import Kind, Match, Observed, Outcome, Posture, clock_error_s, match_checks
from analysis.days.bouts import Walk, measure_walks, walking_bouts
from analysis.events import Events, Label
from analysis.timeline.model import Gait, Timeline


def timeline(*spells, transitions=(), **more):
    """From `(label, seconds)` pairs. Walking has one step a second."""
    edges = list(accumulate((seconds for _, seconds in spells), initial=0))
    states = Events.of((edges[at], edges[at + 1], Label(label)) for at, (label, _) in enumerate(spells))
    steps = np.concatenate([[], *(np.arange(start + 0.5, end) for start, end, _ in states.only(Label.FLAT))])
    return Timeline(states, Events.of((a, b, Label(label)) for a, b, label in transitions), steps, **more)


def one(line, *check, **more):
    (match,) = match_checks(line, [Observed(*check, **more)], 1.7)
    return match


def test_a_walk_has_its_steps_and_the_median_over_its_steady_time():
    gait = Gait(*np.array([[10, 14, 90, 0, 0.4], [14, 24, 100, 0, 0.6], [24, 28, 120, 0, np.nan]]).T)
    line = timeline(("sit", 10), ("flat", 8), ("stand", 2), ("flat", 10), ("sit", 30), ("flat", 3), gait=gait)
    found = (walking_bouts(line.states), line.steps_s, gait)
    assert measure_walks(*found, 1.7) == [Walk(10, 30, 18, 100, 0.6), Walk(60, 63, 3, None, None)]
    assert measure_walks(*found, None)[0] == Walk(10, 30, 18, 100, None)


@pytest.mark.parametrize("ahead_s", [-280, 0, 180])
def test_a_lone_walk_is_found_and_shows_the_clock(ahead_s):
    line = timeline(("sit", 1000), ("flat", 40), ("sit", 1000))
    expected = Match(Outcome.FOUND, offset_s=ahead_s, duration_s=40, steps=40)
    assert one(line, Kind.WALK, 1000 - ahead_s, 40) == expected


def test_a_typed_time_or_a_walk_of_another_length_says_nothing_of_the_clock():
    line = timeline(("sit", 1000), ("flat", 40), ("sit", 1000))
    for match in (one(line, Kind.WALK, 900, 40, exact=False), one(line, Kind.WALK, 900, 120)):
        assert (match.steps, match.offset_s) == (40, None)


def test_of_two_walks_near_the_time_the_one_that_agrees_is_not_chosen():
    line = timeline(("sit", 1000), ("flat", 40), ("sit", 100), ("flat", 9), ("sit", 1000))
    assert one(line, Kind.WALK, 1000, 40) == Match(Outcome.SEVERAL)


def test_a_lone_walk_elsewhere_on_the_card_settles_which_of_two_it_was():
    line = timeline(
        ("sit", 1000), ("flat", 40), ("sit", 140), ("flat", 9), ("sit", 1811), ("flat", 30), ("sit", 500)
    )
    doubtful, _lone = match_checks(line, [Observed(Kind.WALK, 1000, 40), Observed(Kind.WALK, 2820, 30)], None)
    assert (doubtful.steps, doubtful.offset_s) == (9, None)  # although the other would agree exactly


def test_a_stop_for_breath_does_not_make_two_walks():
    line = timeline(("sit", 1000), ("flat", 20), ("stand", 15), ("flat", 25), ("sit", 1000))
    assert one(line, Kind.WALK, 1000, 60).steps == 45


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        ("stand", Match(Outcome.MISSED, steps=0)),
        ("not_worn", Match(Outcome.MISSED, steps=0)),
        ("missing", Match(Outcome.NO_SIGNAL)),
    ],
)
def test_a_walk_with_nothing_near_is_a_miss_unless_nothing_was_recorded(state, expected):
    assert one(timeline(("flat", 60), (state, 1000)), Kind.WALK, 400, 40) == expected


def test_five_rises_are_told_from_getting_up_once():
    rises = [(at, at + 2, "sit_to_stand") for at in (400, 500, 504, 508, 512, 516)]
    line = timeline(("sit", 2000), transitions=rises)
    assert one(line, Kind.CHAIR_RISES, 440, 19) == Match(Outcome.FOUND, 60, duration_s=18, rises=5)
    assert one(line, Kind.CHAIR_RISES, 150, 19) == Match(Outcome.MISSED, rises=0)


def test_up_and_go_is_timed_from_chair_to_chair_or_not_at_all():
    spells = (("sit", 500), ("stand", 1), ("flat", 12), ("stand", 1), ("sit", 500))
    both = [(498, 501, "sit_to_stand"), (513, 516, "stand_to_sit")]
    assert one(timeline(*spells, transitions=both), Kind.UP_AND_GO, 498, 17).duration_s == 18
    assert one(timeline(*spells, transitions=both[:1]), Kind.UP_AND_GO, 498, 17).duration_s is None


def test_a_sighting_gets_the_posture_around_it_unless_that_changes():
    doubt = Events.spans([0], [1000], Label.DOUBT_BED_OR_CHAIR)
    line = timeline(("lie", 1000), ("sit", 1000), ("stand", 30), ("sit", 1000), uncertain=doubt)
    assert one(line, Kind.SEEN, 500) == Match(Outcome.FOUND, posture=Posture.BED, in_doubt=True)
    assert one(line, Kind.SEEN, 1020) == Match(Outcome.SEVERAL)
    assert one(line, Kind.SEEN, 2100).posture == Posture.CHAIR
    assert one(line, Kind.SEEN, 2100, on_feet=True).posture == Posture.FEET
    assert one(line, Kind.SEEN, 2600, on_feet=True).posture == Posture.CHAIR


def test_a_clock_is_judged_only_where_most_checks_agree():
    assert clock_error_s([178, None, 182, -90]) == 180
    assert clock_error_s([180, -90]) is None
    assert clock_error_s([None]) is None
