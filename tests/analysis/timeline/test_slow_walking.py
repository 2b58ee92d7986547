"""Cards of simulated people whose walking has too little bounce to show the way up by itself."""

import numpy as np
import pytest

from analysis.events import WALKING, Label
from analysis.pipeline import Options, analyse, prepared_recording
from analysis.simulation import Lie, Ride, Sit, Stand, Walk, simulate, write_csv
from tests.analysis.prepare.helpers import FACING_UP, ON_ITS_SIDE, UPSIDE_DOWN
from tests.analysis.timeline.helpers import seconds

SLOW = [Sit(60), Stand(10), Walk(80, cadence_spm=36, vigour=0.2), Stand(60), Walk(40, 36, 0.2), Sit(60)]


def card(folder, script, **sensor):
    return [write_csv(folder / "card.csv", simulate(script, **sensor))]


def doubts(result):
    return any("no walking" in warning for warning in result.warnings), bool(len(result.timeline.uncertain))


@pytest.mark.parametrize("mounting", [np.eye(3), UPSIDE_DOWN, ON_ITS_SIDE, FACING_UP])
def test_very_slow_walking_settles_the_way_up(tmp_path, mounting):
    paths = card(tmp_path, SLOW, mounting=mounting)
    with prepared_recording(paths, Options()) as (_, prepared):
        assert [each.upright for each in prepared.windows.attachments] == [None]
    result = analyse(paths, Options(), detectors=[])
    assert doubts(result) == (False, False)
    assert seconds(result.timeline, *WALKING) == pytest.approx(120, abs=10)
    assert len(result.timeline.steps_s) == pytest.approx(len(simulate(SLOW).truth.only(Label.STEP)), rel=0.1)


def test_a_restless_day_in_bed_is_not_taken_for_walking_upright(tmp_path):
    script = [Lie(70, side) for side in ("back", "left", "back", "right") * 4]
    timeline = analyse(card(tmp_path, script), Options(), detectors=[]).timeline
    assert seconds(timeline, Label.LIE) == pytest.approx(1120, abs=1)


def test_a_wheelchair_ride_settles_nothing(tmp_path):
    paths = card(tmp_path, [Lie(60), Sit(60), Ride(300, vibration_g=0.08), Sit(60)])
    assert doubts(analyse(paths, Options(), detectors=[])) == (True, True)
