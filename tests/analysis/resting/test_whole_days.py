"""Simulated residents from noon to noon, with no axes given. They show faults, and prove no accuracy."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from analysis.days import Placed, measure_days, measure_nights
from analysis.events import Label
from analysis.resting.told import Mobility, Place, Seen, Told
from analysis.simulation import Fall, Lie, OffBody, Sit, Stand, Walk, simulate
from tests.analysis.prepare.helpers import FACING_UP, ON_ITS_SIDE, UPSIDE_DOWN
from tests.analysis.resting.helpers import analysed

H, NOON = 3600, datetime(2026, 2, 9, 12, tzinfo=UTC)


def in_bed(hours, raised_deg, roll_deg):
    """Turned every two hours."""
    sides = ["back", "left", "back", "right"] * 3
    return [Lie(2 * H, side, raised_deg, roll_deg) for side in sides[: hours // 2]]


def up(hours, recline_deg):
    return [Sit(H - 100, recline_deg), Walk(40), Stand(30), Walk(30)] * hours


WHEELCHAIR = [Sit(9 * H, 62), *in_bed(10, 15, 30), Sit(H, 62), OffBody(H / 2), Sit(3.5 * H, 62)]
DAYS = {
    "a recliner": ([*up(9, 62), *in_bed(10, 25, 30), *up(5, 62)], ON_ITS_SIDE, None, 4),
    "a long lie": (
        [*up(4, 20), Fall(2 * H, "left"), *up(4, 20), *in_bed(8, 8, 80), *up(6, 20)],
        FACING_UP,
        None,
        3,
    ),
    "always in bed": (in_bed(24, 30, 30), UPSIDE_DOWN, None, 11),
    "a reclined wheelchair": (
        WHEELCHAIR,
        ON_ITS_SIDE,
        Told(Mobility.WHEELCHAIR, [Seen(H, H + 600, Place.CHAIR)]),
        4,
    ),
}


@pytest.mark.parametrize(("script", "mounting", "told", "turns"), DAYS.values(), ids=DAYS)
def test_a_whole_day_is_right_and_mostly_sure(script, mounting, told, turns):
    day = simulate(script, rate_hz=12.5, mounting=mounting)
    timeline = analysed(
        *(replace(block, temperature_c=None) for block in day.blocks()), start=NOON, told=told
    )
    minutes_s = np.arange(30, day.seconds, 60)
    for label in (Label.LIE, Label.SIT, Label.NOT_WORN):
        wrong = day.truth.only(label).covers(minutes_s) & ~timeline.states.only(label).covers(minutes_s)
        assert wrong.sum() <= 72, label
        assert (wrong & ~timeline.uncertain.covers(minutes_s)).sum() <= 5, label
    placed = [Placed(timeline, NOON)]
    (night,) = measure_nights(placed)
    falls = [each for each in script if isinstance(each, Fall)]
    assert night.in_bed_s == pytest.approx(
        sum(each.seconds for each in script if isinstance(each, Lie)), abs=60 + night.night_uncertain_s
    )
    assert (night.turns, night.exits, night.longest_unturned_s) == (
        turns,
        0,
        pytest.approx(2 * H, abs=30 + night.night_uncertain_s),
    )
    assert len(timeline.falls) == len(falls)
    assert sum(each.floor_s for each in measure_days(placed)) == pytest.approx(2 * H * len(falls), abs=30)
    assert timeline.uncertain.duration_s.sum() < 0.2 * day.seconds
