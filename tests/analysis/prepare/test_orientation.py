from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.simulation import Lie, OffBody, Ride, Sit, Stand, Walk, simulate
from tests.analysis.prepare.helpers import FACING_UP, ON_ITS_SIDE, OPPOSITE_SIGN, UPSIDE_DOWN, see

MORNING = [Walk(60), Sit(90), Walk(30), Lie(90), Stand(20)]
MOUNTINGS = [UPSIDE_DOWN, ON_ITS_SIDE, FACING_UP, np.diag([1.0, -1, -1])]


def turned(signal, mounting, from_s=0):
    acc_g = np.where((signal.time_s >= from_s)[:, None], signal.acc_g @ mounting.T, signal.acc_g)
    return replace(signal, acc_g=acc_g.astype(np.float32))


@pytest.mark.parametrize("mounting", MOUNTINGS)
def test_a_sensor_worn_any_way_round_gives_the_same_signal(mounting):
    signal = simulate(MORNING).whole()
    (told,), (found,) = see(signal, up="+x", forward="+z").windows, see(turned(signal, mounting)).windows
    assert found.forward_known
    assert found.acc_g == pytest.approx(told.acc_g, abs=0.002)


def test_a_phone_that_reports_the_opposite_sign_gives_the_same_up_and_forward():
    signal = simulate(MORNING).whole()
    (plain,), (found,) = see(signal).windows, see(turned(signal, OPPOSITE_SIGN)).windows
    assert found.acc_g[:, ::2] == pytest.approx(plain.acc_g[:, ::2], abs=0.002)


def test_a_sensor_worn_at_a_slant_is_levelled():
    half = np.sqrt(0.5)
    seen = see(simulate(MORNING, mounting=[[half, half, 0], [-half, half, 0], [0, 0, 1]]).whole())
    assert seen.at(30)[0] > 0.95
    assert seen.at(230)[2] > 0.9


def test_orientation_is_found_again_after_time_off_the_body():
    signal = simulate([*MORNING, OffBody(900), Stand(10), *MORNING]).whole()
    seen = see(turned(signal, UPSIDE_DOWN, from_s=1185))
    assert seen.at(30)[0] > 0.95
    assert seen.at(1230)[0] > 0.95


def test_a_sensor_put_straight_back_upside_down_is_caught_at_that_moment():
    seen = see(turned(simulate([Walk(60), Sit(600), Walk(60)]).whole(), UPSIDE_DOWN, from_s=400.5))
    assert [each.first for each in seen.prepared.windows.attachments] == [0, pytest.approx(400, abs=1)]
    assert min(seen.at(time_s)[0] for time_s in (30, 390, 410, 690)) > 0.9


@pytest.mark.parametrize("mounting", [np.eye(3), UPSIDE_DOWN, ON_ITS_SIDE])
def test_without_walking_a_night_and_a_morning_show_the_way_up(mounting):
    script = [Lie(3600), Lie(3600, "left"), Lie(4 * 3600), Sit(2 * 3600)]
    start = datetime(2026, 1, 5, 3, tzinfo=UTC)
    seen = see(simulate(script, rate_hz=10, mounting=mounting).whole(), start=start)
    assert seen.at(7 * 3600)[0] > 0.9
    assert abs(seen.at(1800)[0]) < 0.4
    assert [each.up_known for each in seen.prepared.windows.attachments] == [True]


def test_one_posture_alone_leaves_the_way_up_in_doubt():
    seen = see(simulate([Sit(1800)], rate_hz=10, mounting=ON_ITS_SIDE).whole())
    assert [each.up_known for each in seen.prepared.windows.attachments] == [False]


def test_a_day_in_bed_is_not_taken_for_upright():
    script = [Lie(2400, side) for side in ("left", "back", "right", "left") * 2] + [Lie(3 * 3600, "left")]
    seen = see(simulate(script, rate_hz=10).whole(), start=datetime(2026, 1, 5, 3, tzinfo=UTC))
    assert max(np.abs(window.acc_g[:, 0]).mean() for window in seen.windows) < 0.4


def test_a_given_axis_is_used_and_doubted_when_walking_disagrees():
    seen = see(simulate(MORNING).whole(), up="-x")
    assert seen.at(30)[0] < -0.9
    assert any("does not point up" in warning for warning in seen.prepared.warnings)


@pytest.mark.parametrize(
    ("up", "forward", "cause"), [("+x", "-x", "two different"), ("w", None, "not an axis")]
)
def test_impossible_axes_are_refused(up, forward, cause):
    with pytest.raises(InputError, match=cause):
        see(up=up, forward=forward)


def test_a_long_ride_is_not_taken_for_the_walking_posture():
    (attachment,) = see(simulate([Sit(30), Ride(900, vibration_g=0.1)]).whole()).prepared.windows.attachments
    assert attachment.upright is None
