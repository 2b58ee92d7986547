from dataclasses import replace

import numpy as np
import pytest

from analysis.detectors.findings import Findings
from analysis.errors import InputError
from analysis.events import Events, Label
from analysis.timeline import storage
from analysis.timeline.model import Fall, Gait, Timeline

TIMELINE = Timeline(
    states=Events.of([(0, 5, Label.SIT), (5, 9, Label.FLAT)]),
    transitions=Events.of([(4, 6, Label.SIT_TO_STAND)]),
    steps_s=np.array([6.1, 6.7]),
    falls=(Fall(8.0, 3.5, 1.0, False, np.ones((4, 3), np.float32), -2.0, 25.0),),
    gait=Gait(*np.array([[5.0], [9], [100], [0.7], [0.8]])),
)
FOUND = {
    "steps": Findings((Label.STEP,), Events.instants([6.2], Label.STEP)),
    "posture": Findings((Label.SIT,), unmet="needs a thigh sensor"),
}


def test_a_stored_timeline_comes_back_whole():
    timeline, found = storage.from_bytes(storage.to_bytes(TIMELINE, FOUND))
    assert list(timeline.states) == [(0, 5, Label.SIT), (5, 9, Label.FLAT)]
    assert list(timeline.transitions) == [(4, 6, Label.SIT_TO_STAND)]
    assert (timeline.steps_s.tolist(), timeline.gait.step_regularity.tolist()) == ([6.1, 6.7], [0.7])
    (fall,) = timeline.falls
    assert (fall.time_s, fall.peak_g, fall.got_up, fall.signal_g.shape) == (8.0, 3.5, False, (4, 3))
    assert list(found["steps"].events) == [(6.2, 6.2, Label.STEP)]
    assert (found["posture"].events, found["posture"].unmet) == (None, "needs a thigh sensor")


def test_no_turns_and_no_movement_are_kept_apart_from_not_knowing():
    def stored(**fields):
        return storage.from_bytes(storage.to_bytes(replace(TIMELINE, **fields)))[0]

    assert (stored().turns_s, stored().moving) == (None, None)
    still = stored(turns_s=np.empty(0), moving=Events.empty())
    assert (still.turns_s.tolist(), list(still.moving)) == ([], [])
    restless = stored(turns_s=np.array([2.0]), moving=Events.spans([1], [3], Label.LIE))
    assert (restless.turns_s.tolist(), list(restless.moving)) == ([2], [(1, 3, Label.LIE)])


def test_a_newer_format_is_refused_by_name(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(storage, "FORMAT_VERSION", storage.FORMAT_VERSION + 1)
        data = storage.to_bytes(TIMELINE)
    with pytest.raises(InputError, match="newer"):
        storage.from_bytes(data)


@pytest.mark.parametrize("length", [0, 3, 500])
def test_a_cut_off_timeline_is_called_damaged(length):
    with pytest.raises(InputError, match="damaged"):
        storage.from_bytes(storage.to_bytes(TIMELINE)[:length])
