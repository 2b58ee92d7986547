from datetime import datetime

import numpy as np
import pytest

from analysis.days import Placed, measure_days
from analysis.detectors import all_detectors
from analysis.events import TRANSITIONS, WALKING, Label
from analysis.pipeline import Options, analyse
from analysis.readers import ReadOptions
from analysis.simulation import Fall, Gap, Lie, OffBody, Ride, Sit, Stand, Walk, simulate, write_cwa
from tests.analysis.prepare.helpers import UPSIDE_DOWN

START = datetime(2026, 1, 5, 9)
MORNING = [Lie(300), Stand(20), Walk(60), Sit(400), Walk(40), Stand(10), Fall(60), Stand(20), Walk(30)]
DAY = [*MORNING, OffBody(900), Stand(15), Walk(30), Gap(600), Walk(20), Sit(200)]


def analysed(folder, script, options=None, **sensor):
    return analyse(
        [write_cwa(folder / "card.cwa", simulate(script, **sensor), start=START)], options or Options()
    )


def figures(result):
    (day,) = measure_days([Placed(result.timeline, result.start)])
    return day


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("card"), DAY)


def test_a_card_gives_the_day_that_was_lived(result):
    day = figures(result)
    assert day.walk_s == pytest.approx(175, rel=0.1)
    assert day.steps == pytest.approx(len(simulate(DAY).truth.only(Label.STEP)), rel=0.05)
    assert day.not_worn_s == pytest.approx(900, abs=20)
    assert day.sit_s == pytest.approx(600, abs=20)
    assert day.lie_s == pytest.approx(360, abs=20)
    assert day.falls == 1


def test_every_moment_has_exactly_one_state(result):
    states = result.timeline.states
    assert states.start_s.tolist() == [0, *states.end_s[:-1]]
    assert states.end_s[-1] == result.seconds
    assert states.only(Label.MISSING).duration_s.sum() == pytest.approx(600, abs=5)


def test_no_detector_fails_and_one_that_cannot_run_says_why(result):
    idle = {
        name: found.unmet or found.failure for name, found in result.detectors.items() if found.events is None
    }
    assert idle == {"posture": "needs a thigh sensor"}


def test_the_block_size_changes_nothing(result, tmp_path):
    small = analysed(tmp_path, DAY, Options(ReadOptions(block_samples=1000)))
    assert list(small.timeline.states) == list(result.timeline.states)
    assert np.array_equal(small.timeline.steps_s, result.timeline.steps_s)


def test_a_sensor_worn_upside_down_gives_the_same_day(result, tmp_path):
    day, turned = figures(result), figures(analysed(tmp_path, DAY, mounting=UPSIDE_DOWN))
    for name in ("walk_s", "steps", "sit_s", "lie_s", "falls", "transitions"):
        assert getattr(turned, name) == pytest.approx(getattr(day, name), rel=0.02), name


@pytest.mark.parametrize("off_s", [120, 900])
def test_a_sensor_dropped_while_being_taken_off_is_no_fall(tmp_path, off_s):
    script = [Walk(40), Stand(10), OffBody(off_s, dropped=True), Stand(10), Walk(20)]
    result = analysed(tmp_path, script)
    assert result.timeline.falls == ()
    assert not len(result.detectors["falls"].events)
    assert not len(result.detectors["transitions"].events.only(*TRANSITIONS))


def test_a_ride_is_not_walking(tmp_path):
    timeline = analysed(tmp_path, [Walk(30), Sit(20), Ride(300, vibration_g=0.1), Sit(20)]).timeline
    assert not len(timeline.states.clipped(35, 370).only(*WALKING))
    assert timeline.steps_s.max() < 35


@pytest.mark.parametrize("stage", ["start", "feed", "finish"])
def test_a_failing_detector_is_reported_and_costs_no_other_result(tmp_path, stage):
    class Broken:
        name, labels = "broken", (Label.WALK,)

        def unmet(self, sensors):
            return None

        def start(self):
            return self

        def feed(self, window):
            pass

    setattr(Broken, stage, lambda *_: 1 / 0)
    card = write_cwa(tmp_path / "card.cwa", simulate([Stand(10), Walk(60)]), start=START)
    result = analyse([card], Options(), detectors=[Broken(), *all_detectors()])
    assert result.warnings == (
        "The published detector broken failed (ZeroDivisionError). The other results stand.",
    )
    assert result.detectors["dwt_thresholded"].events.duration_s.sum() == pytest.approx(60, abs=6)
    assert figures(result).walk_s == pytest.approx(60, abs=4)


def test_progress_only_rises_and_no_scratch_file_is_left(tmp_path):
    card, shares = write_cwa(tmp_path / "card.cwa", simulate([Walk(20), Gap(30), Walk(20)]), start=START), []
    analyse([card], Options(ReadOptions(block_samples=500)), progress=shares.append, scratch=tmp_path)
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] <= 1
    assert list(tmp_path.iterdir()) == [card]
