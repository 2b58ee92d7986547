import pytest

from analysis.checks.agreement import Pair, agreement, disagreeing


def walk(counted, measured, seen_mps=None, mps=None, outcome="found"):
    return Pair("walk", outcome, seen_steps=counted, steps=measured, seen_speed_mps=seen_mps, speed_mps=mps)


WALKS = [
    walk(50, 45, 0.6, 0.5),
    walk(40, 40, 0.5, 0.5),
    walk(20, 22, 0.8, 0.9),
    walk(100, 80, 0.4, 0.6),
    walk(25, 30, 0.7, 1.0),
    walk(480, 0, 0.2, None, "missed"),
    walk(30, None, 0.5, None, "several"),
]
SIGHTINGS = [Pair("seen", "found", "chair", posture) for posture in ["chair"] * 4 + ["bed"]]


def test_the_figures_equal_those_worked_out_by_hand():
    found = agreement([*WALKS, *SIGHTINGS, Pair("seen", "several", "bed")])
    assert (found.scored, found.unscored, found.walks, found.missed) == (11, 2, 6, 1)
    assert (found.agreed, found.sightings, found.posture_percent) == (4, 5, 80)
    # -10, 0, 10, -20, 20 and -100%: the squares sum to 11,000, so the variance is (11,000 - 10,000 / 6) / 5.
    assert (found.steps_percent.mean, found.steps_percent.spread) == pytest.approx(
        (-16.667, 43.205), abs=1e-3
    )
    # -0.1, 0, 0.1, 0.2 and 0.3 m/s: the variance is 0.1 / 4.
    assert (found.speed_mps.mean, found.speed_mps.spread) == pytest.approx((0.1, 0.1581), abs=1e-4)


def test_four_checks_give_no_figure():
    found = agreement([*WALKS[:4], *SIGHTINGS[:4]])
    assert (found.posture_percent, found.steps_percent.mean, found.speed_mps.spread) == (None, None, None)


def test_a_check_disagrees_only_if_it_is_off_by_much():
    steps = [walk(8, 5), walk(8, 4), walk(100, 80), walk(100, 79), walk(None, 0, outcome="missed")]
    assert [each.steps_agree for each in steps] == [True, False, True, False, False]
    assert [each.speed_agrees for each in WALKS] == [True, True, True, False, False, None, None]


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ([], None),
        ([False, None], (1, 1)),
        ([True, False], None),
        ([False, False, True], None),
        ([True, True, False, True, False], (2, 3)),
    ],
)
def test_the_latest_checks_decide(verdicts, expected):
    assert disagreeing(verdicts) == expected
