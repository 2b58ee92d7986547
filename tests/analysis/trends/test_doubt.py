import pytest

from analysis.trends import History, Kind
from analysis.trends.index import autonomy_index
from tests.analysis.trends.people import activity, declines_of, flags_of, on, rows, step

HOUR = 3600


def lying_more(hours, **unsure_s):
    """From day 60, so many more hours of daytime lying."""
    days = [day | {"wear_s": 24 * HOUR} for day in rows(80)]
    for day in days[60:]:
        day.update(daytime_lie_s=day["daytime_lie_s"] + hours * HOUR, **unsure_s)
    return days


@pytest.mark.parametrize("hours", [2, 8])  # two hours are under a tenth of the time worn
@pytest.mark.parametrize("column", ["uncertain_s", "overruled_s"])
def test_no_flag_comes_from_doubtful_or_overruled_time_alone(hours, column):
    assert [flag.first[0].kind for flag in flags_of(lying_more(hours))] == [Kind.MORE_LYING]
    assert flags_of(lying_more(hours, **{column: hours * HOUR})) == []


def test_a_little_doubt_or_doubt_at_night_hides_no_daytime_lying():
    assert len(flags_of(lying_more(4, uncertain_s=600))) == 1
    assert len(flags_of(lying_more(4, uncertain_s=2 * HOUR, daytime_uncertain_s=0))) == 1


@pytest.mark.parametrize(("by_day_s", "flags"), [(0, 0), (HOUR, 1)])
def test_trips_out_of_bed_raise_no_flag_on_nights_with_doubt(by_day_s, flags):
    days = [day | {"wear_s": 24 * HOUR} for day in rows(80, night_exits=step(60, 5))]
    for day in days[60:]:
        day.update(uncertain_s=HOUR, daytime_uncertain_s=by_day_s)
    assert len(flags_of(days)) == flags


def test_doubt_about_posture_hides_no_loss_of_steps():
    days = [
        day | {"wear_s": 24 * HOUR, "uncertain_s": 9 * HOUR} for day in rows(74, **activity(step(60, 0.4)))
    ]
    (flag,) = flags_of(days)
    assert {piece.measure for piece in flag.latest} == {"steps", "walk_s"}


def test_doubtful_days_are_no_recovery_and_the_evidence_counts_them():
    days = lying_more(4)
    for day in (*days[64:66], *days[70:]):
        day.update(daytime_lie_s=HOUR, uncertain_s=4 * HOUR)
    (flag,) = flags_of(days)
    assert (flag.ended, flag.latest[0].until, flag.latest[0].unsure_days) == (None, on(69), 2)


def distrusting(days, first, *keys):
    return [day | {"distrusted": keys if day["date"] >= on(first) else ()} for day in days]


def test_a_distrusted_figure_leaves_the_flags_and_the_index_from_its_date():
    days = rows(80, steps=step(60, 0), walk_s=step(60, 0))
    walking = ("steps", "walk_s")
    assert flags_of(distrusting(days, 60, *walking, "upright_s")) == []
    (flag,) = flags_of(distrusting(days, 70, *walking, "upright_s"))
    assert (flag.ended, flag.recovered) == (on(70), False)

    days = distrusting(days, 60, *walking)
    history = History.of(days)
    index = autonomy_index(history, declines_of(days).spans, history.days[[59, 60]])
    assert set(index.made_of(0)) - set(index.made_of(1)) == set(walking)
