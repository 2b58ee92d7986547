from dataclasses import replace

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.events import WALKING, Label
from analysis.numerics.weights import load_weights
from analysis.signal.window import Sensors
from analysis.simulation import Fall, Lie, Sit, Stand, Walk, simulate
from analysis.timeline.movement import Movement
from tests.analysis.timeline.helpers import built, labels, lived, seconds, split, window_of

MORNING = [Lie(40), Sit(40), Stand(10), Walk(40), Sit(50), Walk(20), Fall(30), Stand(15), Walk(19)]


def test_each_state_gets_the_time_that_was_spent_in_it():
    timeline, truth = lived(MORNING)
    for states in ([Label.LIE], [Label.SIT], WALKING):
        assert seconds(timeline, *states) == pytest.approx(truth.only(*states).duration_s.sum(), abs=5)


def test_cutting_the_signal_into_windows_changes_nothing():
    window = simulate(MORNING).window()
    whole, parts = built(window), built(*split(window, 48))
    assert labels(parts.states.merged()) == labels(whole.states)
    assert parts.states.merged().end_s == pytest.approx(whole.states.end_s, abs=0.01)
    assert parts.transitions.start_s == pytest.approx(whole.transitions.start_s, abs=0.01)
    assert parts.steps_s == pytest.approx(whole.steps_s, abs=0.01)
    assert [fall.down_s for fall in parts.falls] == pytest.approx([fall.down_s for fall in whole.falls])


def test_without_a_known_forward_the_heading_of_the_sensor_changes_nothing():
    window = replace(simulate(MORNING).window(), forward_known=False)
    ahead, sideways = (
        built(window),
        built(replace(window, acc_g=window.acc_g[:, [0, 2, 1]] * np.float32([1, -1, 1]))),
    )
    assert list(sideways.states) == list(ahead.states)
    assert seconds(sideways, Label.SIT) == pytest.approx(90, abs=8)


def test_a_stoop_is_levelled_out():
    window = simulate(MORNING).window()
    cosine, sine = np.cos(np.radians(35)), np.sin(np.radians(35))
    stoop = np.float32([[cosine, 0, sine], [0, 1, 0], [-sine, 0, cosine]])
    stooped = built(replace(window, acc_g=window.acc_g @ stoop.T, upright=stoop @ window.upright))
    assert seconds(stooped, Label.SIT) == pytest.approx(seconds(built(window), Label.SIT), abs=2)


def test_no_state_spans_the_gap_between_two_stretches():
    window = simulate([Walk(20)]).window()
    states = built(window, replace(window, start_s=100.0)).states
    assert not len(states.clipped(20, 100))
    assert states.duration_s.sum() == pytest.approx(40)


@pytest.mark.parametrize("samples", [1, 2, 23, 24, 25, 49, 500])
@pytest.mark.parametrize("reading", [(0, 0, 0), (1, 0, 0), (-1, 0, 0), (16, -16, 16)])
def test_a_short_flat_or_saturated_window_is_covered_and_holds_no_event(samples, reading):
    acc_g = np.tile(reading, (samples, 1))
    thigh_g = np.full((samples, 3), np.nan, np.float32)
    timeline = built(window_of(acc_g, sensors=Sensors(thigh=True), thigh_g=thigh_g))
    assert [(event.start_s, event.end_s) for event in timeline.states] == [(0, samples / 50)]
    assert (len(timeline.steps_s), len(timeline.transitions), timeline.falls) == (0, 0, ())


def test_noise_gives_states_without_hole_or_overlap():
    random = np.random.default_rng(0)
    acc_g = random.normal(0, 1, (60, 3)).repeat(100, axis=0) + random.normal(0, 0.3, (6000, 3))
    timeline = built(*split(window_of(acc_g.clip(-2, 2)), 25))
    assert timeline.states.start_s == pytest.approx([0, *timeline.states.end_s[:-1]])
    assert timeline.states.end_s[-1] == 120
    assert (timeline.states.duration_s > 0).all()
    assert (timeline.transitions.duration_s >= 0).all()


@pytest.mark.parametrize("name", ["wave1", "summary", "output", "context3"])
def test_a_model_of_another_shape_is_refused_in_words(name):
    weights = dict(load_weights("timeline"))
    if name == "context3":
        del weights[name]
    else:
        weights[name] = weights[name][1:, 1:]
    with pytest.raises(InputError, match="trained for another version"):
        Movement(Sensors(), weights)
