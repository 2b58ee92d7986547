import numpy as np
import pytest

from analysis.events import WALKING, Label
from analysis.simulation import simulate
from analysis.simulation.routine import Habits, Routine


@pytest.mark.parametrize("hours", [23, 24, 25])
@pytest.mark.parametrize(
    ("habits", "walks", "off_h"),
    [
        (Habits(fall=(17.5, 260)), True, 0.6),
        (Habits(walk_min=0, outings=8, stand_s=25, night_trips=4, off=(9, 24)), False, 15),
        (Habits(walk_min=0, outings=0, off=(0, 0)), False, 0),
    ],
    ids=["walks and falls", "wheelchair", "in bed"],
)
def test_a_day_of_any_habits_can_be_simulated_and_lasts_the_day(habits, walks, off_h, hours):
    script = Routine(np.random.default_rng(hours)).day(habits, hours * 3600)
    truth = simulate(script).truth
    assert sum(activity.seconds for activity in script) == pytest.approx(hours * 3600)
    assert truth.only(Label.NOT_WORN).duration_s.sum() == pytest.approx(off_h * 3600)
    assert (truth.has(WALKING).any(), len(truth.only(Label.FALL))) == (walks, int(bool(habits.fall)))
