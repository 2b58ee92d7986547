from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.events import Label
from analysis.simulation import Gap, Sit, Stand, Walk, simulate
from tests.analysis.prepare.helpers import block, part, see

UPRIGHT = {"up": "+x", "forward": "+z"}


def bouncing(time_s, hz=2.0):
    sway = 0.02 * np.sin(2 * np.pi * 0.9 * time_s)
    return np.column_stack([1 + 0.3 * np.sin(2 * np.pi * hz * time_s), sway, -sway])


@pytest.mark.parametrize("rate_hz", [20, 30, 50, 98.4, 128, 200])
def test_any_rate_gives_the_same_signal_at_the_same_times(rate_hz):
    time_s = np.arange(int(90 * rate_hz)) / rate_hz
    seen = see(block(time_s, bouncing(time_s)), **UPRIGHT)
    (window,) = seen.windows
    assert seen.prepared.rate_hz == pytest.approx(rate_hz)
    assert window.acc_g[1:-1] == pytest.approx(bouncing(np.arange(len(window)) / 50)[1:-1], abs=0.016)


def test_fast_vibration_does_not_fold_into_the_walking_band():
    time_s = np.arange(200 * 20) / 200
    (window,) = see(block(time_s, bouncing(time_s, hz=48)), **UPRIGHT).windows
    assert window.acc_g[1:, 0].std() < 0.005


def test_an_impact_of_one_sample_keeps_its_peak():
    time_s = np.arange(200 * 10) / 200
    acc_g = bouncing(time_s)
    acc_g[1001] = [0, 0, 6]
    (window,) = see(block(time_s, acc_g), **UPRIGHT).windows
    assert window.peak_g.max() == pytest.approx(6, abs=0.01)
    assert window.peak_g.argmax() == 250


WALK = simulate([Sit(70), Walk(20), Gap(7.3), Walk(15), Stand(5)], rate_hz=99.3, gyroscope=True).whole()


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, len(WALK.time_s)), max_size=30))
def test_it_does_not_matter_where_blocks_end(edges):
    edges = [0, *sorted(edges), len(WALK.time_s)]
    whole, split = see(WALK), see(*(part(WALK, slice(a, b)) for a, b in pairwise(edges)))
    assert split.prepared.warnings == whole.prepared.warnings
    assert len(split.windows) == len(whole.windows) == 2
    for one, other in zip(whole.windows, split.windows, strict=True):
        assert np.array_equal(one.acc_g, other.acc_g)
        assert np.array_equal(one.gyr_dps, other.gyr_dps)


def test_no_window_spans_a_charging_gap():
    seen = see(simulate([Walk(60), Gap(3 * 3600), Walk(60)]).whole())
    assert list(seen.prepared.missing) == [(60, 60 + 3 * 3600, Label.MISSING)]
    assert [window.start_s for window in seen.windows] == [0, 60 + 3 * 3600]
    assert seen.prepared.warnings == ["3 h 00 min of signal is missing, in 1 gap."]


def test_dropped_rows_are_bridged_and_counted():
    time_s = np.delete(np.arange(5000) / 50, [*range(100, 105), *range(900, 910)])
    seen = see(block(time_s, bouncing(time_s)), **UPRIGHT)
    assert not len(seen.prepared.missing)
    assert seen.prepared.warnings == ["Dropped samples were bridged in 2 gaps of under a second."]


def test_a_stretch_where_the_rate_collapses_is_missing():
    time_s = np.concatenate([np.arange(0, 100, 0.01), np.arange(100, 130, 0.25), np.arange(130, 230, 0.01)])
    seen = see(block(time_s, bouncing(time_s)), **UPRIGHT)
    assert seen.missing_s == 30
    assert seen.prepared.rate_hz == pytest.approx(100)
    assert seen.prepared.warnings == ["The sampling rate collapsed for 30 s: shown as missing."]


def test_samples_repeated_in_idle_sleep_stay_out_of_the_mean():
    time_s = np.arange(3000) / 30
    asleep = block(100 + time_s, np.tile([0, 0, 0.5], (3000, 1)), held=True)
    assert see(block(time_s, bouncing(time_s)), asleep).prepared.mean_g == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize(
    ("time_s", "cause"),
    [([], "no usable"), ([0], "no usable"), ([0, 50 * 86400], "no usable"), (np.arange(100) / 2, "too few")],
)
def test_too_few_samples_are_an_error_not_a_day_of_zeros(time_s, cause):
    with pytest.raises(InputError, match=cause):
        see(block(time_s, bouncing(np.array(time_s))))


def test_half_a_second_is_read_with_a_warning():
    time_s = np.arange(26) / 50
    seen = see(block(time_s, bouncing(time_s)), **UPRIGHT)
    assert [len(window) for window in seen.windows] == [25]
    assert "The recording lasts only 0.5 s." in seen.prepared.warnings


def test_a_collapse_longer_than_the_rest_does_not_set_the_rate():
    time_s = np.concatenate([np.arange(0, 100, 0.02), np.arange(100, 250, 0.5)])
    assert see(block(time_s, bouncing(time_s)), **UPRIGHT).prepared.rate_hz == pytest.approx(50)
