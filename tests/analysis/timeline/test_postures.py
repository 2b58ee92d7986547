import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from analysis.events import WALKING, Events, Label
from analysis.simulation import Lie, Ride, Sit, Stand, Walk, simulate
from analysis.timeline.fidgeting import without_fidgeting
from analysis.timeline.motion import FRAME, FRAME_S, Motion
from analysis.timeline.posture_decoder import STATES, PostureDecoder
from analysis.timeline.posture_scores import PostureScorer, frame_rows
from analysis.timeline.probabilities import ACTIVITIES
from tests.analysis.timeline.helpers import built, labels, lived, seconds

UPRIGHT = np.float32([1, 0, 0])


def decoded(*spells, upright=UPRIGHT, stirring=True):
    """Postures and transitions from spells of (seconds, probabilities), with no network in between."""
    rows = [[shares.get(label, 0) for label in ACTIVITIES] for _, shares in spells]
    activity = np.float32(rows).repeat([round(length_s / FRAME_S) for length_s, _ in spells], axis=0)
    acc_g = np.tile(UPRIGHT, (len(activity) * FRAME, 1))
    acc_g[::2, 1], acc_g[1::2, 1] = 0.3 * stirring, -0.3 * stirring
    edges_s = np.arange(len(activity) + 1) * FRAME_S
    frames = frame_rows(Motion.of(acc_g), activity, np.zeros(len(activity), bool))
    frames["start_s"], frames["end_s"] = edges_s[:-1], edges_s[1:]
    scorer = PostureScorer(0, edges_s[-1], Events.empty(), walks=upright is not None)
    decoder = PostureDecoder()
    decoder.feed(scorer(frames), activity[:, 4:].sum(axis=1), edges_s)
    return decoder.finish()


def test_a_missed_sitting_down_does_not_leave_someone_standing_for_hours():
    postures, transitions = decoded(
        (20, {"walk": 1}), (7200, {"stand": 0.999, "sit": 0.001}), (20, {"walk": 1})
    )
    assert postures.only(Label.STAND).duration_s.sum() < 600
    assert labels(transitions) == [Label.STAND_TO_SIT, Label.SIT_TO_STAND]
    assert transitions.duration_s.tolist() == [0, 0]


def test_two_minutes_of_plain_standing_stay_standing():
    postures, _ = decoded((20, {"walk": 1}), (120, {"stand": 0.9, "sit": 0.1}), (20, {"walk": 1}))
    assert labels(postures) == [Label.STAND]


def test_a_false_rise_costs_someone_who_never_walks_a_minute_or_two():
    seated = {"stand": 0.95, "sit": 0.05}
    postures, _ = decoded((2000, seated), (3, {"sit_to_stand": 1}), (2000, seated), upright=None)
    assert postures.only(Label.STAND).duration_s.sum() < 150


def test_a_wavering_hint_changes_posture_only_where_the_trunk_moves():
    spells = [(40, {"lie": 0.9, "sit": 0.1}), (40, {"lie": 0.1, "sit": 0.9})]
    assert len(decoded(*spells, stirring=False)[1]) == 0
    assert labels(decoded(*spells)[1]) == [Label.LIE_TO_SIT]


def test_the_decoder_keeps_nothing_of_frames_that_are_settled():
    scores = np.full((2000, len(STATES)), -9, np.float32)
    scores[:, STATES.index(Label.SIT)] = 0
    decoder, changing = PostureDecoder(), np.zeros(2000, np.float32)
    decoder.feed(scores, changing, np.arange(2001.0))
    tracemalloc.start()
    for window in range(1, 100):
        decoder.feed(scores, changing, 2000 * window + np.arange(2001.0))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 2000 * 99 * 2  # a frame takes 21 bytes until it is settled
    assert list(decoder.finish()[0]) == [(0, 200_000, Label.SIT)]


@pytest.mark.parametrize("rise_s", [1.8, 3, 5, 6])
def test_chair_rises_are_found_and_timed(rise_s):
    script = [Walk(15), Sit(30), Stand(15), Sit(30), Walk(20)]
    transitions = built(simulate(script, transition_s=rise_s).window()).transitions
    assert labels(transitions) == [Label.STAND_TO_SIT, Label.SIT_TO_STAND] * 2
    assert transitions.only(Label.SIT_TO_STAND).duration_s == pytest.approx([rise_s] * 2, rel=0.35)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("then", [Walk(30), Stand(45)])
@pytest.mark.parametrize("rise_s", [8, 11])
def test_a_very_slow_rise_is_found_and_timed(rise_s, then, seed):
    window = simulate([Sit(60), then], transition_s=rise_s, seed=seed).window()
    assert built(window).transitions.only(Label.SIT_TO_STAND).duration_s == pytest.approx([rise_s], rel=0.35)


def test_turning_over_in_bed_is_all_lying():
    timeline, _ = lived([Lie(40, side) for side in ("back", "left", "back", "right", "front")])
    assert labels(timeline.states) == [Label.LIE]


def test_a_wheelchair_day_has_no_standing_and_no_steps():
    timeline, _ = lived([Lie(40), Sit(60), Ride(120, vibration_g=0.08), Sit(60), Lie(40)])
    assert labels(timeline.states) == [Label.LIE, Label.SIT, Label.LIE]
    assert len(timeline.steps_s) == 0


def test_a_posture_lasts_through_stillness_that_was_cut_out():
    timeline, _ = lived([Walk(15), Sit(40), Walk(15)], cuts_at_s=np.array([35.0]), cuts_s=np.array([7200.0]))
    assert seconds(timeline, Label.SIT) == pytest.approx(7240, abs=3)
    assert timeline.steps_s[-1] == pytest.approx(7270, abs=1.5)


def test_a_thigh_sensor_lets_someone_stand_for_as_long_as_they_did():
    cut = {"cuts_at_s": np.array([35.0]), "cuts_s": np.array([3600.0])}
    timeline, _ = lived([Walk(15), Stand(40), Walk(15)], thigh=True, **cut)
    assert seconds(timeline, Label.STAND) == pytest.approx(3640, abs=3)
    assert timeline.with_thigh.duration_s.sum() == pytest.approx(3670)


def test_a_level_thigh_means_sitting_however_the_trunk_moves():
    window = simulate([Walk(30)]).window(thigh=True)
    timeline = built(replace(window, thigh_g=simulate([Sit(30)]).window(thigh=True).thigh_g))
    assert labels(timeline.states) == [Label.SIT]
    assert len(timeline.steps_s) == 0


def test_the_trunk_takes_over_where_the_thigh_sensor_stops():
    window = simulate([Walk(20), Sit(40), Walk(30)]).window(thigh=True)
    window.thigh_g[40 * 50 :] = np.nan
    timeline = built(window)
    assert timeline.with_thigh.end_s == pytest.approx([40], abs=1)
    assert seconds(timeline, *WALKING) == pytest.approx(47.5, abs=3)


def test_a_rise_that_only_the_trunk_shows_is_no_rise():
    window = simulate([Sit(20), Stand(6), Sit(24)]).window(thigh=True)
    timeline = built(replace(window, thigh_g=simulate([Sit(50)]).window(thigh=True).thigh_g))
    assert len(timeline.transitions) == 0


@pytest.mark.parametrize("recline_deg", [35, 50])
def test_sinking_into_an_armchair_is_sitting_down(recline_deg):
    timeline, _ = lived([Walk(15), Sit(60, recline_deg), Walk(20)])
    assert labels(timeline.transitions) == [Label.STAND_TO_SIT, Label.SIT_TO_STAND]


@pytest.mark.parametrize(("probability", "duration_s"), [(0.7, 0), (0.99, 2.88)])
def test_a_rise_that_is_only_half_seen_is_counted_but_not_timed(probability, duration_s):
    rise = {"sit_to_stand": probability, "stand": 1 - probability}
    _, transitions = decoded((20, {"sit": 1}), (2.88, rise), (20, {"walk": 1}))
    assert labels(transitions) == [Label.SIT_TO_STAND]
    assert transitions.duration_s == pytest.approx([duration_s], abs=0.1)


SEATED, RISING, STEPS = {"sit": 0.7, "stand": 0.3}, {"sit_to_stand": 1}, {"walk": 1}


@pytest.mark.parametrize(
    ("between", "stood"),
    [
        pytest.param([(2.5, STEPS)], False, id="fidgeting like steps"),
        pytest.param([(2, RISING)], False, id="sitting up from a backrest"),
        pytest.param([(12, STEPS)], True, id="a walk"),
        pytest.param(
            [(2, RISING), (10, {"stand": 1}), (2, {"stand_to_sit": 1})], True, id="seen sitting down"
        ),
        pytest.param([(2, RISING), (2, STEPS)], True, id="a transfer"),
    ],
)
def test_standing_that_nothing_else_shows_is_restless_sitting(between, stood):
    _, transitions = decoded((100, SEATED), *between, (100, SEATED))
    assert labels(transitions) == [Label.SIT_TO_STAND, Label.STAND_TO_SIT] * stood


@pytest.mark.parametrize(
    ("steps", "sitting_down_s", "thigh", "stood"),
    [(0, 0, False, False), (0, 2, False, True), (3, 0, False, True), (0, 0, True, True)],
    ids=["sitting up from a backrest", "seen sitting down", "a transfer", "thigh sensor"],
)
def test_a_rise_with_no_step_needs_a_clear_sitting_down(steps, sitting_down_s, thigh, stood):
    postures = Events.of([(0, 100, Label.SIT), (100, 130, Label.STAND), (130, 200, Label.SIT)])
    changes = Events.of([(99, 101, Label.SIT_TO_STAND), (130, 130 + sitting_down_s, Label.STAND_TO_SIT)])
    measured = Events.spans([0], [200 * thigh], Label.SIT)
    found = without_fidgeting(postures, changes, np.linspace(105, 125, steps), measured)
    assert [list(each) for each in found] == (
        [list(postures), list(changes)] if stood else [[(0, 200, Label.SIT)], []]
    )
