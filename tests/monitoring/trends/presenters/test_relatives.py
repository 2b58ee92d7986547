from monitoring.trends import flags
from monitoring.trends.models import Review
from monitoring.trends.presenters.relatives import week_of
from tests.monitoring.trends.lives import ago, fall_ill, live, spelt


def test_a_week_is_compared_with_the_usual(patient):
    fall_ill(patient)
    ill, before = (week_of(patient, end).measures["walk_s"] for end in (None, ago(patient, 8)))
    assert (ill.value, ill.usual.median, ill.verdict, before.verdict) == (960, 2400, "less", "usual")


def test_two_days_give_no_verdict(patient):
    live(patient, 40, 10)
    live(patient, 2, share=0.2)
    week = week_of(patient)
    assert (week.valid_days, week.measures["steps"].verdict) == (2, None)


def test_the_family_learns_of_a_flag_only_when_it_is_shared(patient, geriatrician):
    flag = fall_ill(patient)
    assert (week_of(patient).shared, week_of(patient).unshared) == ([], True)
    flags.share(flag, True, by=geriatrician)
    words = f"The care team has noticed clearly less activity than usual since {spelt(ago(patient, 7))}."
    assert (week_of(patient).shared, week_of(patient).unshared) == ([words], False)
    assert week_of(patient, ago(patient, 8)).shared == []
    flags.review(flag, Review.DISMISSED, by=geriatrician)
    assert (week_of(patient).shared, week_of(patient).unshared) == ([], False)
