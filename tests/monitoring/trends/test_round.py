"""The Residents list, and going through it."""

from datetime import date

import pytest
from django.urls import reverse

from monitoring.falls.models import Injury, Status
from monitoring.patients import away
from monitoring.patients.models import Away, Patient
from monitoring.trends import instructions
from monitoring.trends.models import Flag
from tests.monitoring.reading import text_of
from tests.monitoring.records import add_fall
from tests.monitoring.trends.lives import RESIDENTS, admit, ago, fall_ill, listed, live, spelt


def following(client, patient):
    return client.get(patient.get_absolute_url()).context["round"].following


def review(client, patient, **fields):
    fields = {"verdict": "acknowledged", "note": "Seen", "round": "yes"} | fields
    return client.post(reverse("trends:review", args=[patient.flags.get().id]), fields, follow=True)


def test_a_round_keeps_the_lists_order_and_filter_while_reviews_change_them(doctor, home):
    anna, bea, carl = (fall_ill(admit(home, name)).patient for name in ("Anna", "Bea", "Carl"))
    able = admit(home, "Able")
    doctor.get(RESIDENTS, {"show": "flags"})
    assert (following(doctor, anna), doctor.get(able.get_absolute_url()).context["round"]) == (bea, None)

    page = review(doctor, bea)
    assert (page.redirect_chain[-1][0], listed(page)) == ("/residents/?show=flags", ["Anna", "Carl"])
    assert "Next resident: Carl" in text_of(page)
    assert (following(doctor, bea), following(doctor, carl)) == (carl, None)

    Patient.objects.filter(id=bea.id).update(archived=True)
    assert following(doctor, anna) == carl


def test_a_round_runs_on_past_the_page(doctor, home):
    people = Patient.objects.bulk_create(Patient(home=home, code=n, name=f"R{n:02}") for n in range(52))
    doctor.get(RESIDENTS)
    assert following(doctor, people[49]) == people[50]


def test_a_flag_is_not_dismissed_without_a_reason(doctor, patient):
    fall_ill(patient)
    assert "To dismiss a flag, give your reason." in text_of(
        review(doctor, patient, verdict="dismissed", note=" ")
    )
    assert patient.flags.get().review == "open"


def test_the_list_keeps_to_the_chosen_unit(doctor, home):
    east, west = (home.units.create(name=name) for name in ("East", "West"))
    Patient.objects.create(home=home, code="E", name="Edna", unit=east)
    doctor.get(RESIDENTS, {"unit": east.id})
    assert listed(doctor.get(RESIDENTS)) == ["Edna"]
    text = text_of(doctor.get(RESIDENTS, {"unit": west.id}))
    assert ("Nobody matches" in text, "No residents yet" in text) == (True, False)


@pytest.mark.parametrize(("days", "shown"), [(30, True), (31, False)])
def test_a_confirmed_fall_stays_on_the_line_for_30_days(doctor, home, patient, days, shown):
    live(admit(home, "Able"), 20)
    live(patient, 20)
    add_fall(patient, ago=days, status=Status.CONFIRMED, injury=Injury.MINOR)
    page = doctor.get(RESIDENTS)
    assert (f"Fell on {spelt(ago(patient, days))}" in text_of(page)) == shown
    assert ("Minor injury" in text_of(page), listed(page)[0] == patient.name) == (shown, shown)


def test_a_reply_shows_on_the_list_until_it_is_read(doctor, home, patient, geriatrician, staff):
    admit(home, "Able")
    asked = patient.instructions.create(author=geriatrician, text="Take her pulse.", due=ago(patient, 1))
    assert f"Instruction was due by {spelt(ago(patient, 1))}" in text_of(doctor.get(RESIDENTS))
    instructions.mark_done(asked, "88, regular", by=staff)
    assert listed(doctor.get(RESIDENTS)) == [patient.name, "Able"]
    assert "Take her pulse. Reply: 88, regular (Sam Patel)" in text_of(
        doctor.get(RESIDENTS, {"show": "replies"})
    )
    instructions.mark_read(asked, by=geriatrician)
    assert "88, regular" not in text_of(doctor.get(RESIDENTS))
    assert "88, regular" in text_of(doctor.get(patient.get_absolute_url()))


def test_nothing_presses_while_a_resident_is_away(doctor, patient, staff):
    live(patient, 70, 22)
    live(patient, 21, 15, share=0.4)
    away.save(Away(patient=patient, start=ago(patient, 2)), by=staff)
    page = doctor.get(RESIDENTS)
    assert f"In hospital since {spelt(ago(patient, 2))}" in text_of(page)
    assert (+page.context["counts"], Flag.objects.to_review().count()) == ({}, 0)
    assert not [word for word in ("Sudden drop", "overdue") if word in text_of(page)]


@pytest.mark.parametrize("answer", ["keep_reference", "reference_after_stay"])
def test_a_return_offers_a_new_reference_period_until_it_is_answered(doctor, patient, staff, answer):
    live(patient, 60, 20)
    stay = Away(patient=patient, start=ago(patient, 19), end=ago(patient, 1))
    away.save(stay, by=staff)
    for url in (RESIDENTS, patient.get_absolute_url()):
        text = text_of(doctor.get(url))
        assert ("New reference period" in text, "overdue" in text) == (True, False)
    form = doctor.get(reverse("trends:reference_after_stay", args=[stay.id])).context["form"]
    doctor.post(
        reverse(f"trends:{answer}", args=[stay.id]),
        {name: form[name].value() for name in ("start", "reason")},
    )
    assert "Back since" not in text_of(doctor.get(RESIDENTS))
    starts = list(patient.reference_periods.values_list("start", flat=True))
    assert starts == ([] if answer == "keep_reference" else [stay.end])


def test_a_return_long_ago_offers_nothing(doctor, patient):
    live(patient, 3)
    patient.stays_away.create(start=date(2020, 1, 1), end=date(2020, 1, 9))
    assert "Back since" not in text_of(doctor.get(patient.get_absolute_url()))
