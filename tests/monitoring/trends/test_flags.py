from datetime import datetime, time, timedelta

import pytest
from django.urls import reverse

from monitoring.audit.models import Entry
from monitoring.falls import reviews
from monitoring.patients.models import Patient
from monitoring.trends import entries, flags
from monitoring.trends.models import Flag, Note, Review
from monitoring.trends.phrases import FLAG_ACKNOWLEDGED
from monitoring.trends.presenters.wording import headline, other_lines
from tests.monitoring.cards import HOUR, MONDAY, fresh, store, timeline
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import ago, fall_ill, live, spelt


def history(flag):
    return [event.what for event in flag.events.all()]


def fall(patient, days_ago, by):
    return reviews.report(
        patient, datetime.combine(ago(patient, days_ago), time(12), patient.home.zone), by=by
    )


def test_a_flag_gives_its_evidence_in_words(patient):
    flag = fall_ill(patient)
    assert headline(flag) == f"Walking 16 min a day since {spelt(ago(patient, 7))}, usually 40 (36 to 44)"
    assert other_lines(flag)[0] == "1,600 steps a day, usually 4,000 (3,600 to 4,400)"


def test_cards_in_any_order_give_the_same_flags(home):
    def card(walk_s):
        return timeline(*[("lie", 8 * HOUR), ("flat", walk_s), ("sit", 16 * HOUR - walk_s)] * 14)

    cards = [
        (card(walk_s), MONDAY + timedelta(days=14 * at - 140))
        for at, walk_s in enumerate([1200, 1200, 300, 1200])
    ]
    found = []
    for code, order in [("timely", [0, 1, 2, 3]), ("late", [3, 1, 2, 0])]:
        patient = Patient.objects.create(home=home, code=code)
        for at in order:
            store(patient, *cards[at])
        found.append(list(patient.flags.values("kind", "since", "raised", "ended", "outcome", "evidence")))
    assert found[0] == found[1]
    assert [(flag["since"], flag["outcome"]) for flag in found[0]] == [(cards[2][1].date(), "recovered")]


def test_a_review_survives_a_late_card_that_moves_the_flag(patient, geriatrician):
    live(patient, 70, 15)
    live(patient, 7, share=0.4)
    flag = patient.flags.get()
    flags.review(flag, Review.ACKNOWLEDGED, by=geriatrician, note="Chest infection")
    live(patient, 14, 8, share=0.4)
    moved = patient.flags.get()
    assert (moved.id, moved.since, moved.raised) == (flag.id, ago(patient, 14), ago(patient, 12))
    assert (moved.status, moved.last_review.note, moved.news) == ("acknowledged", "Chest infection", False)


def test_a_flag_that_the_days_no_longer_show_keeps_its_review_and_can_return(patient, geriatrician):
    flag = fall_ill(patient)
    flags.review(flag, Review.DISMISSED, by=geriatrician)
    live(patient, 7)
    assert (fresh(flag).status, Flag.objects.found().count()) == ("withdrawn", 0)
    live(patient, 7, share=0.45)
    assert (patient.flags.get().id, fresh(flag).status) == (flag.id, "dismissed")
    assert history(flag) == ["raised", "dismissed", "withdrawn", "ongoing"]


def test_a_relapse_does_not_inherit_the_review(patient, geriatrician):
    live(patient, 100, 51)
    live(patient, 50, 41, share=0.4)
    flags.review(patient.flags.get(), Review.ACKNOWLEDGED, by=geriatrician, note="Seen")
    live(patient, 40, 8)
    live(patient, 7, share=0.4)
    new, old = patient.flags.all()
    assert (new.status, old.status, history(old)) == (
        "open",
        "recovered",
        ["raised", "acknowledged", "recovered"],
    )


def test_when_a_late_card_joins_two_episodes_the_reviewed_one_lives_on(patient, geriatrician):
    live(patient, 100, 41)
    live(patient, 40, 31, share=0.4)
    live(patient, 30, 11)
    live(patient, 10, share=0.4)
    later = patient.flags.first()
    flags.review(later, Review.ACKNOWLEDGED, by=geriatrician, note="Seen")
    live(patient, 30, 11, share=0.4)
    assert (Flag.objects.found().get().id, fresh(later).since) == (later.id, ago(patient, 40))


@pytest.mark.parametrize(
    ("later", "news"),
    [({"share": 0.6}, False), ({"share": 0.6, "night_exits": 5}, True)],
    ids=["more of the same", "something else"],
)
def test_a_review_stands_but_what_it_did_not_cover_is_pointed_out(patient, geriatrician, later, news):
    live(patient, 80, 21)
    live(patient, 20, 11, share=0.6)
    flags.review(patient.flags.get(), Review.DISMISSED, by=geriatrician)
    live(patient, 10, **later)
    flag = patient.flags.get()
    assert (flag.status, flag.needs_review, Flag.objects.to_review().exists()) == ("dismissed", news, news)


def test_a_dismissal_never_passes_to_a_later_illness(doctor, patient, geriatrician):
    live(patient, 130, 71)
    live(patient, 70, 8, share=0.6)
    flags.review(patient.flags.get(), Review.DISMISSED, by=geriatrician)
    live(patient, 7, share=0.15)
    illness, old = patient.flags.all()
    doctor.post(reverse("trends:add_reference", args=[patient.id]), {"start": old.since, "reason": "Stroke"})
    assert (fresh(old).status, fresh(illness).status) == ("dismissed", "open")


def away(patient, first_ago, last_ago, by):
    start, end = ago(patient, first_ago), ago(patient, last_ago)
    entries.save(Note(patient=patient, start=start, end=end, excluded=True), by=by)


def test_a_dismissal_never_passes_to_the_standing_decline_beneath(patient, geriatrician):
    live(patient, 130, 71)
    live(patient, 70, share=0.6)
    live(patient, 10, 4, share=0.15)
    holiday, decline = patient.flags.all()
    flags.review(holiday, Review.DISMISSED, by=geriatrician)
    away(patient, 10, 4, geriatrician)
    assert (fresh(holiday).status, fresh(decline).status) == ("withdrawn", "open")


def test_a_dismissal_never_passes_to_a_slide_that_is_found_later(patient, geriatrician):
    live(patient, 190, 99)
    live(patient, 98, 92, share=0.96)
    live(patient, 91, 85, share=0.93)
    live(patient, 84, 78, share=0.3)
    flags.review(patient.flags.get(), Review.DISMISSED, by=geriatrician)
    away(patient, 84, 78, geriatrician)
    for week in range(11):
        live(patient, 77 - 7 * week, 71 - 7 * week, share=0.9 - 0.025 * week)
    assert Flag.objects.found().get().status == "open"


def test_falls_are_flagged_and_shown_without_any_card(doctor, patient, geriatrician):
    for days in (40, 35):
        fall(patient, days, geriatrician)
    for page in (patient, patient.flags.get()):
        assert "2 falls since" in text_of(doctor.get(page.get_absolute_url()))


def test_repeated_falls_follow_the_reviews_of_the_falls(patient, geriatrician):
    live(patient, 20)
    falls = [fall(patient, days, geriatrician) for days in (12, 6)]
    flag = patient.flags.get()
    assert headline(flag).startswith(f"2 falls since {spelt(ago(patient, 12))}")
    flags.review(flag, Review.ACKNOWLEDGED, by=geriatrician, note="Seen")
    falls.append(fall(patient, 2, geriatrician))
    assert fresh(flag).news
    for each in falls[1:]:
        reviews.dismiss(each, by=geriatrician)
    assert fresh(flag).status == "withdrawn"


def test_a_new_fall_is_news_even_if_the_count_stays_the_same(patient, geriatrician):
    falls = [fall(patient, days, geriatrician) for days in (12, 9, 6)]
    flags.review(patient.flags.get(), Review.ACKNOWLEDGED, by=geriatrician, note="Seen")
    reviews.dismiss(falls[1], by=geriatrician)
    assert not patient.flags.get().news
    fall(patient, 2, geriatrician)
    assert patient.flags.get().news


def test_walking_that_has_recovered_is_not_told_as_going_on(patient, geriatrician):
    live(patient, 80, 25)
    live(patient, 24, 15, share=0.4)
    live(patient, 14)
    for days in (25, 22):
        fall(patient, days, geriatrician)
    falls, drop = (patient.flags.get(kind=kind) for kind in ("repeated_falls", "sudden_drop"))
    assert (falls.ongoing, headline(falls)[:13]) == (True, "2 falls since")
    assert f"a day from {spelt(ago(patient, 24))} to {spelt(ago(patient, 15))}" in headline(drop)


def test_a_review_does_not_cover_a_relapse_within_the_same_flag(patient, geriatrician):
    live(patient, 200, 141)
    live(patient, 140, 127, share=0.4, sit_to_stand=8)
    flags.review(patient.flags.get(), Review.DISMISSED, by=geriatrician)
    live(patient, 126, 71, sit_to_stand=8)
    assert not patient.flags.get().needs_review
    for week in range(10):
        live(patient, 70 - 7 * week, 64 - 7 * week, share=0.95 - 0.05 * week, sit_to_stand=8)
    assert patient.flags.get().needs_review


def test_falls_long_after_the_last_card_are_on_their_flag_and_in_the_report(doctor, patient, geriatrician):
    live(patient, 200, 150)
    for days in (12, 6):
        fall(patient, days, geriatrician)
    for url in (patient.flags.get().get_absolute_url(), reverse("trends:report", args=[patient.id])):
        assert text_of(doctor.get(url)).count(", 12:00.") == 2


def test_acknowledging_needs_a_note_and_returns_to_the_page(doctor, patient):
    flag = fall_ill(patient)
    url, page = reverse("trends:review", args=[flag.id]), patient.get_absolute_url()
    refused = doctor.post(url, {"verdict": "acknowledged", "note": " "}, follow=True)
    assert ("add a few words" in text_of(refused), fresh(flag).status) == (True, "open")
    assert doctor.post(url, {"verdict": "acknowledged", "note": "Flu", "next": page}).url == page
    assert "Flu (Grace Okafor)" in text_of(doctor.get(page))
    assert Entry.objects.filter(what=FLAG_ACKNOWLEDGED(), patient_id=patient.id).count() == 1


@pytest.mark.parametrize("elsewhere", ["//elsewhere.example/", "https://elsewhere.example/", "nonsense"])
def test_a_review_never_leads_to_another_site(doctor, patient, elsewhere):
    flag = fall_ill(patient)
    response = doctor.post(
        reverse("trends:review", args=[flag.id]), {"verdict": "dismissed", "note": "x", "next": elsewhere}
    )
    assert response.url == flag.get_absolute_url()


def test_a_dismissed_flag_is_taken_back_from_the_family(doctor, patient):
    flag = fall_ill(patient)
    share = reverse("trends:share", args=[flag.id])
    doctor.post(share, {"shared": "yes"})
    doctor.post(reverse("trends:review", args=[flag.id]), {"verdict": "dismissed", "note": "Loose strap"})
    doctor.post(share, {"shared": "yes"})
    assert (fresh(flag).shared, history(flag)) == (False, ["raised", "shared", "dismissed", "unshared"])
