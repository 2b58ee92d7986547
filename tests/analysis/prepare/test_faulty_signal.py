"""Faults are put into a simulated walk, and honest sensors that look like them are left alone."""

from itertools import pairwise

import numpy as np
import pytest

from analysis.events import Label
from analysis.faults import Fault, FaultKind
from analysis.pipeline import Options, analyse
from analysis.prepare.faulty_signal.stretches import RunFinder
from analysis.simulation import Lie, Sit, Walk, simulate
from tests.analysis.prepare.helpers import block, part, see
from tests.analysis.readers import writers
from tests.analysis.readers.helpers import lines, saved

WHOLE = simulate([Sit(100), Walk(120), Sit(100)], rate_hz=50).whole()
TIME_S, GOOD = WHOLE.time_s, np.round(WHOLE.acc_g * 256) / 256
WALKING, SITTING = slice(130 * 50, 190 * 50), slice(20 * 50, 80 * 50)
RANDOM = np.random.default_rng(0)
NOISE = RANDOM.uniform(-1, 1, (3000, 3))
SPIKES = 6 * NOISE * (RANDOM.random((3000, 1)) < 0.15)


def spoilt(where, values, axis=slice(None)):
    acc_g = GOOD.copy()
    acc_g[where, axis] = values
    return acc_g


def held(signal, samples):
    return signal[::samples].repeat(samples, axis=0)


FAULTS = {
    "upright axis stuck": (WALKING, 0.98, 0, FaultKind.STUCK_AXIS),
    "side axis dead": (WALKING, 0, 1, FaultKind.STUCK_AXIS),
    "axis stuck but for its last bit": (WALKING, (NOISE[:, 0] > 0) / 256, 2, FaultKind.STUCK_AXIS),
    "axis at 3 g": (SITTING, GOOD[SITTING, 1] + 3, 1, FaultKind.STUCK_AXIS),
    "frozen in mid-stride": (WALKING, GOOD[WALKING][0], None, FaultKind.FROZEN),
    "frozen at 1 g in a walk": (WALKING, GOOD[WALKING].mean(axis=0), None, FaultKind.FROZEN),
    "frozen at rest and resuming unprompted": (SITTING, GOOD[SITTING][0], None, FaultKind.FROZEN),
    "frozen at the end of its range": (SITTING, 8, None, FaultKind.FROZEN),
    "held for half a second": (WALKING, held(GOOD[WALKING], 25), None, FaultKind.FROZEN),
    "held for two seconds": (WALKING, held(GOOD[WALKING], 100), None, FaultKind.FROZEN),
    "a buffer in a loop": (WALKING, np.tile(GOOD[WALKING][:40], (75, 1)), None, FaultKind.FROZEN),
    "noise over the whole range": (SITTING, 8 * NOISE, None, FaultKind.WILD_VALUES),
    "noise on top of gravity": (SITTING, GOOD[SITTING] + 0.7 * NOISE, None, FaultKind.WILD_VALUES),
    "spikes": (SITTING, GOOD[SITTING] + SPIKES, None, FaultKind.WILD_VALUES),
    "no gravity": (SITTING, GOOD[SITTING] / 10, None, FaultKind.WILD_VALUES),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_faulty_minute_is_missing_and_the_rest_is_kept(name):
    where, values, axis, kind = FAULTS[name]
    seen = see(block(TIME_S, spoilt(where, values, slice(None) if axis is None else axis)))
    ((start_s, end_s, _),) = seen.prepared.missing
    assert (start_s, end_s) == pytest.approx((where.start / 50, where.stop / 50), abs=3)
    assert seen.prepared.faults == (Fault(kind, end_s - start_s, None if axis is None else "xyz"[axis]),)
    assert "may be faulty" in " ".join(seen.prepared.warnings)


def test_one_block_of_noise_is_no_impact():
    seen = see(block(TIME_S, spoilt(slice(2000, 2080), 8 * NOISE[:80])))
    assert [fault.kind for fault in seen.prepared.faults] == [FaultKind.WILD_VALUES]
    assert max(window.peak_g.max() for window in seen.windows) < 2


def test_a_stuck_axis_is_missing_through_the_rest_that_follows():
    seen = see(block(TIME_S, spoilt(slice(200 * 50, None), 0.1, 2)))
    assert seen.missing_s == pytest.approx(len(GOOD) / 50 - 200, abs=2)


def test_faults_do_not_depend_on_where_blocks_end():
    whole = block(TIME_S, spoilt(WALKING, 0.98, 0))
    edges = [0, 1, 777, 6500, 6501, 9000, len(TIME_S)]
    split = see(*(part(whole, slice(*pair)) for pair in pairwise(edges)))
    assert split.prepared.faults == see(whole).prepared.faults != ()


@pytest.mark.parametrize("chunk", [1, 3, 7, 40])
def test_runs_are_the_same_in_chunks_of_any_size(chunk):
    mask, evidence = np.zeros((2, 40), bool)
    mask[2:9] = mask[10:13] = mask[15:25] = mask[33:] = True
    evidence[[2, 8, 10, 11, 20, 25, 34, 39]] = True
    finder = RunFinder(shortest_s=4, evidence_s=2)
    for first in range(0, 40, chunk):
        finder.add(first, mask[first : first + chunk], evidence[first : first + chunk])
    assert finder.runs() == [(2, 9), (33, 40)]


@pytest.mark.parametrize(("rate_hz", "counts_per_g"), [(50, 256), (20, 64), (12.5, 64), (10, 16)])
def test_a_coarse_quiet_sensor_on_a_still_sleeper_is_not_faulty(rate_hz, counts_per_g):
    whole = simulate([Walk(30), Sit(60), Lie(900), Walk(30)], rate_hz=rate_hz, noise_g=0.0002).whole()
    acc_g = np.round(whole.acc_g * counts_per_g) / counts_per_g
    assert (np.diff(acc_g, axis=0) == 0).mean() > 0.6
    assert see(block(whole.time_s, acc_g)).prepared.faults == ()


def test_idle_sleep_that_the_file_does_not_mark_is_not_faulty():
    asleep = slice(40 * 50, 101 * 50)  # until the wearer gets up
    assert see(block(TIME_S, spoilt(asleep, GOOD[asleep][0]))).prepared.faults == ()


def test_each_value_written_twice_or_four_times_still_shows_steps():
    for times in (2, 4):
        assert see(block(TIME_S, spoilt(WALKING, held(GOOD[WALKING], times)))).prepared.faults == ()


def test_a_drop_to_a_rate_that_still_shows_steps_loses_nothing():
    fast = simulate([Walk(90)], rate_hz=100).whole()
    kept = (fast.time_s < 30) | (fast.time_s > 60) | (np.arange(len(fast.time_s)) % 4 == 0)
    assert see(part(fast, kept)).missing_s == 0


def test_a_device_that_never_sleeps_is_faulty_when_it_freezes_at_rest(tmp_path):
    acc_g = spoilt(slice(260 * 50, None), GOOD[260 * 50])
    (fault,) = analyse([saved(tmp_path, writers.cwa(acc_g))], Options(), detectors=[]).faults
    assert (fault.kind, fault.seconds) == (FaultKind.FROZEN, pytest.approx(len(GOOD) / 50 - 260, abs=3))
    assert analyse([saved(tmp_path, lines(TIME_S, acc_g))], Options(), detectors=[]).faults == ()


def test_a_card_that_is_faulty_throughout_has_no_steps_and_is_not_called_unworn(tmp_path):
    path = saved(tmp_path, lines(TIME_S, spoilt(slice(None), 0.1, 2)))
    result = analyse([path], Options())
    assert [label for _, _, label in result.timeline.events()] == [Label.MISSING]
    assert result.warnings == (
        "The sensor's z axis was stuck for 5 min, which is shown as missing. The sensor may be faulty.",
    )


@pytest.mark.parametrize(("axis", "on_a_limb"), [(2, True), (0, False)], ids=["a foot", "a runner's trunk"])
def test_a_swing_across_gravity_shows_a_limb(axis, on_a_limb):
    swing = GOOD[WALKING, axis] + 1.2 * np.sin(2 * np.pi * 1.07 * TIME_S[WALKING])
    seen = see(block(TIME_S[:3000], spoilt(WALKING, swing, axis)[WALKING]))
    assert [fault.kind for fault in seen.prepared.faults] == [FaultKind.NOT_ON_TRUNK] * on_a_limb
