from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from analysis.events import WORN, Label
from analysis.simulation import Lie, OffBody, Stand, Walk, simulate
from analysis.timeline.whole import timeline_warnings
from tests.analysis.prepare.helpers import block, part
from tests.analysis.resting.helpers import acted, analysed, resting, timeline_of, tumbled

RATE_HZ = 25


def off(*blocks):
    return analysed(*blocks).states.only(Label.NOT_WORN)


def off_s(*blocks):
    return off(*blocks).duration_s.sum()


def motionless(seconds, gravity, *, breath_g=0.0, noise_g=0.004, temperature_c=None):
    """A minute's walk at body temperature, then not one twitch."""
    walk = simulate([Walk(60)], rate_hz=RATE_HZ).whole().acc_g
    time_s = np.arange((60 + seconds) * RATE_HZ) / RATE_HZ
    still = np.array(gravity) + np.random.default_rng(0).normal(0, noise_g, (seconds * RATE_HZ, 3))
    still[:, 0] += breath_g * np.sin(2 * np.pi * 0.23 * time_s[len(walk) :])
    warmth = None if temperature_c is None else np.where(time_s < 60, 32, temperature_c).astype(np.float32)
    return block(time_s, np.concatenate([walk, still]), temperature_c=warmth)


@pytest.mark.parametrize("thermometer", [True, False])
def test_a_sensor_on_a_table_is_not_worn_and_the_sleeper_is(thermometer):
    signal = simulate([Walk(30), Lie(1800), OffBody(1800), Stand(10), Walk(30)], rate_hz=RATE_HZ).whole()
    ((start_s, end_s, label),) = off(signal if thermometer else replace(signal, temperature_c=None))
    assert (start_s, end_s, label) == (
        pytest.approx(1830, abs=10),
        pytest.approx(3630, abs=10),
        Label.NOT_WORN,
    )


def test_a_medicated_resident_who_only_breathes_is_worn_all_night():
    assert not len(off(motionless(7 * 3600, [0, 0, 1], breath_g=0.003)))


def test_a_sensor_left_askew_on_its_strap_is_not_worn():
    walk, strap = acted(Walk(60)), resting((60, 66, 20), breath_g=0)
    timeline = timeline_of(walk, tumbled(walk[-1], strap[0]), strap)
    assert timeline.states.only(Label.NOT_WORN).duration_s.sum() == pytest.approx(3605, abs=3)


def test_a_lifeless_hour_askew_with_no_handling_before_it_is_in_doubt():
    doubts = analysed(motionless(3600, [0.4, 0.3, 0.866])).uncertain
    assert doubts.only(Label.DOUBT_WEAR).duration_s.sum() == pytest.approx(3600, abs=3)


def test_body_heat_speaks_for_a_sleeper_whose_breathing_does_not_show():
    assert not len(off(motionless(3600, [0.4, 0.3, 0.866], temperature_c=33)))


def test_cooling_gives_away_a_short_time_off_the_body():
    assert off_s(motionless(720, [0.4, 0.3, 0.866], temperature_c=25)) == pytest.approx(720, abs=3)


def test_knocks_on_the_table_do_not_make_it_worn():
    signal = motionless(3600, [0, 0, 1])
    signal.acc_g[360 * RATE_HZ :: 300 * RATE_HZ, 2] += 0.8
    assert off_s(signal) == pytest.approx(3600, abs=3)


@pytest.mark.parametrize(("hours", "off_h", "doubt_h"), [(1, 0, 0), (7, 7, 7), (24, 24, 0)])
def test_idle_sleep_is_stillness_until_it_lasts_too_long_for_a_person(hours, off_h, doubt_h):
    walk = simulate([Walk(60)], rate_hz=RATE_HZ).whole()
    time_s = 60 + np.arange(hours * 3600 * RATE_HZ) / RATE_HZ
    asleep = block(time_s, np.tile([0.3, 0.1, 0.95], (len(time_s), 1)), held=True)
    timeline = analysed(replace(walk, temperature_c=None), asleep)
    spans = timeline.states.only(Label.NOT_WORN), timeline.uncertain.only(Label.DOUBT_WEAR)
    assert [each.duration_s.sum() / 3600 for each in spans] == pytest.approx([off_h, doubt_h], abs=0.01)


def test_a_card_that_was_never_worn_says_so():
    timeline = analysed(simulate([OffBody(1800)], rate_hz=RATE_HZ).whole())
    assert list(timeline_warnings(timeline)) == ["The sensor was not worn at any time in this recording."]


def in_positions(*gravities):
    """Forty minutes in each, with nothing but the sensor's noise."""
    acc_g = np.repeat(gravities, 2400 * RATE_HZ, axis=0)
    return block(
        np.arange(len(acc_g)) / RATE_HZ, acc_g + np.random.default_rng(0).normal(0, 0.004, acc_g.shape)
    )


def test_turning_over_again_and_again_is_a_sleeper():
    assert not len(off(in_positions([0.2, 0.9, 0.39], [0, 0, 1], [0.2, -0.9, 0.39])))


def test_a_sensor_that_is_moved_once_on_its_table_is_never_surely_worn():
    timeline = analysed(in_positions([0.2, 0.9, 0.39], [0, 0, 1]))
    assert not len(timeline.states.only(*WORN).without(timeline.uncertain))


def test_a_sleeper_who_walks_to_bed_and_turns_is_lying_while_the_device_sleeps():
    script = [Walk(40), *(Lie(30, side) for side in ("back", "left", "back")), Walk(30)]
    awake = replace(simulate(script, rate_hz=RATE_HZ).whole(), temperature_c=None)
    blocks, slept_s = [], 0
    for start_s, end_s in pairwise([0, 65, 95, 125, 160]):
        piece = part(awake, (awake.time_s >= start_s) & (awake.time_s < end_s))
        asleep_s = end_s + slept_s + np.arange(6000 * RATE_HZ) / RATE_HZ
        blocks += [
            replace(piece, time_s=piece.time_s + slept_s),
            block(asleep_s, np.tile(piece.acc_g[-1], (len(asleep_s), 1)), held=True),
        ]
        slept_s += 6000
    assert analysed(*blocks[:-1]).states.only(Label.LIE).duration_s.sum() == pytest.approx(18_090, abs=15)


def after_a_walk(acc_g, temperature_c=None):
    taken_off = simulate([Walk(60), Stand(10), OffBody(200)], rate_hz=RATE_HZ).whole()
    time_s = 270 + np.arange(len(acc_g)) / RATE_HZ
    warmth = np.full(len(acc_g), temperature_c or 22, np.float32)
    return analysed(taken_off, block(time_s, acc_g, temperature_c=warmth))


def test_a_sensor_in_the_laundry_gives_no_steps_and_no_fall():
    angle = 2 * np.pi * 0.7 * np.arange(300 * RATE_HZ) / RATE_HZ
    drum = np.column_stack([0.8 + np.cos(angle), np.sin(angle), 0 * angle])
    drum[:: round(RATE_HZ / 0.7)] *= 2.5
    timeline = after_a_walk(drum + np.random.default_rng(0).normal(0, 0.15, drum.shape))
    assert (timeline.steps_s.max(), timeline.falls) == (pytest.approx(59, abs=2), ())
    assert timeline.states.only(Label.NOT_WORN).duration_s.sum() == pytest.approx(500, abs=15)


def test_a_cold_sensor_that_is_shaken_flat_in_the_post_is_not_worn():
    van = np.random.default_rng(0).normal(0, 0.06, (900 * RATE_HZ, 3)) + np.array([0, 0, 1])
    assert after_a_walk(van, 12).states.only(Label.NOT_WORN).duration_s.sum() == pytest.approx(1100, abs=15)
