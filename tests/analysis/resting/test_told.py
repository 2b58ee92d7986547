"""What staff say of a simulated resident, whose recliner leans as far back as a raised bed."""

import numpy as np
import pytest

from analysis.events import WALKING, Label
from analysis.resting.told import Lesson, Mobility, Place, Seen, Told
from analysis.simulation import Fall, Lie, Sit, Walk
from analysis.timeline.lessons import lessons_from
from tests.analysis.resting.helpers import acted, minutes, resting, timeline_of
from tests.analysis.timeline.helpers import labels, seconds

WALK = acted(Walk(30))
RECLINING = np.concatenate([WALK, resting((40, 64, 0)), WALK, resting((40, 65, 0)), WALK])


def doubt_min(timeline):
    return timeline.uncertain.duration_s.sum() / 60


def test_untold_it_is_in_doubt_and_says_why():
    timeline = timeline_of(RECLINING, hour=21)
    assert doubt_min(timeline) == pytest.approx(80, abs=1)
    assert set(labels(timeline.uncertain)) == {Label.DOUBT_BED_OR_CHAIR}


@pytest.mark.parametrize(("place", "label"), [(Place.CHAIR, Label.SIT), (Place.BED, Label.LIE)])
def test_five_minutes_seen_settle_that_rest_and_teach_the_next(place, label):
    timeline = timeline_of(RECLINING, hour=21, told=Told(seen=[Seen(600, 900, place)]))
    assert minutes(timeline, label) == pytest.approx(80, abs=0.5)
    assert not len(timeline.uncertain.clipped(0, 2400))


@pytest.mark.parametrize(("place", "label"), [(Place.CHAIR, Label.SIT), (Place.BED, Label.LIE)])
def test_what_was_seen_on_one_card_teaches_another(place, label):
    lessons = lessons_from(timeline_of(RECLINING, hour=21), [(600, 900, place)])
    assert lessons == [Lesson(place, pytest.approx(64, abs=2))]
    assert minutes(timeline_of(RECLINING, hour=21, told=Told(lessons=lessons)), label) == pytest.approx(
        80, abs=0.5
    )


def test_a_sighting_of_a_walk_or_of_a_sensor_off_the_body_teaches_no_tilt():
    seen = [(2, 20, Place.CHAIR), (600, 900, Place.NOT_WORN), (9000, 9100, Place.BED)]
    assert lessons_from(timeline_of(RECLINING), seen) == []


@pytest.mark.parametrize(
    ("place", "label"), [(Place.BED, Label.LIE), (Place.CHAIR, Label.SIT), (Place.NOT_WORN, Label.NOT_WORN)]
)
@pytest.mark.parametrize("tilt_deg", [15, 88])
def test_what_was_seen_is_true_whatever_the_signal_says(place, label, tilt_deg):
    timeline = timeline_of(WALK, resting((10, tilt_deg, 0)), WALK, told=Told(seen=[Seen(200, 260, place)]))
    assert labels(timeline.states.clipped(202, 258)) == [label]


@pytest.mark.parametrize("mobility", [Mobility.WHEELCHAIR, Mobility.BED])
def test_being_told_that_someone_never_walks_hides_no_walk_and_no_fall(mobility):
    timeline = timeline_of(
        acted(Lie(600), Sit(600), Walk(40), Fall(300), Sit(600)), hour=9, told=Told(mobility)
    )
    assert seconds(timeline, *WALKING) == pytest.approx(38, abs=4)
    assert len(timeline.falls) == 1
