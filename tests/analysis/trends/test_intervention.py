import numpy as np
import pytest

from analysis.trends.intervention import Verdict, before_and_after, t_quantile
from analysis.trends.series import Series
from tests.analysis.trends.people import FIRST, WEEK, on

START = 60


def compared(values, *, without=(), **options):
    days = np.array([day for day in range(len(values)) if day not in without])
    series = Series(FIRST.toordinal() + days, np.array(values, float)[days])
    return before_and_after(series, on(START), last_day=on(len(values) - 1), **options)


def weeks(days, level):
    return [level(day) * WEEK[day % 7] for day in range(days)]


@pytest.mark.parametrize(("after", "verdict"), [(1500, Verdict.HIGHER), (500, Verdict.LOWER)])
def test_a_real_change_is_found_with_its_size(after, verdict):
    found = compared(weeks(120, lambda day: after if day > START else 1000))
    assert found.verdict == verdict
    assert (found.before.first, found.before.last, found.before.days) == (on(32), on(59), 28)
    assert (found.after.first, found.after.last, found.after.days) == (on(75), on(102), 28)
    assert found.before.median == pytest.approx(1000, rel=0.01)
    assert found.after.median == pytest.approx(after, rel=0.01)
    low, high = found.interval
    assert after - 1200 < low < after - 1000 < high < after - 800


@pytest.mark.parametrize(
    ("days", "without", "verdict"),
    [
        (50, (), Verdict.TOO_EARLY),
        (74, (), Verdict.TOO_EARLY),
        (120, range(70, 110), Verdict.TOO_FEW_AFTER),
        (120, range(20, 56), Verdict.TOO_FEW_BEFORE),
    ],
)
def test_too_few_days_give_no_interval_however_large_the_change(days, without, verdict):
    found = compared(weeks(days, lambda day: 9000 if day > START else 1000), without=without)
    assert (found.verdict, found.interval) == (verdict, None)


def test_a_recovery_is_read_against_the_drop_and_not_the_good_weeks_before_it():
    values = weeks(110, lambda day: 1000 if day < 53 else 200 if day <= START else 500)
    assert compared(values).after.median < compared(values).before.median
    found = compared(values, onset=on(53))
    assert (found.verdict, found.before.days) == (Verdict.HIGHER, 7)


@pytest.mark.parametrize("level", [0, 3])
def test_days_that_are_all_alike_show_no_change(level):
    assert compared([level] * 110).verdict == Verdict.NO_CLEAR_CHANGE


def test_drift_is_seldom_taken_for_an_effect():
    """Half of the variance is a drift with a memory of ten days."""
    random, called = np.random.default_rng(0), 0
    for _ in range(100):
        drift = [random.normal()]
        for shock in random.normal(size=102):
            drift.append(0.9 * drift[-1] + 0.19**0.5 * shock)
        values = 4000 * np.exp(0.2 * (drift + random.normal(size=103)))
        called += compared(values).verdict != Verdict.NO_CLEAR_CHANGE
    assert called < 15


@pytest.mark.parametrize(("freedom", "in_the_tables"), [(16, 2.120), (30, 2.042), (120, 1.980)])
def test_the_quantile_is_students_from_the_fewest_days_that_are_compared(freedom, in_the_tables):
    assert t_quantile(0.975, freedom) == pytest.approx(in_the_tables, abs=0.001)
