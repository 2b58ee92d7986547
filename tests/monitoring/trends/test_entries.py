import pytest
from django.urls import reverse

from monitoring.trends.models import Katz
from tests.monitoring.cards import fresh
from tests.monitoring.reading import text_of
from tests.monitoring.trends.lives import ago, chart_data, fall_ill, live, spelt


def add(client, what, patient, **fields):
    return client.post(reverse(f"trends:add_{what}", args=[patient.id]), fields, follow=True)


def test_days_are_left_out_until_the_note_is_changed_or_removed(doctor, patient):
    flag = fall_ill(patient)
    stay = {"kind": "infection", "start": ago(patient, 7), "end": ago(patient, 1)}
    data = chart_data(add(doctor, "note", patient, **stay, excluded="on"))
    assert (fresh(flag).status, data["excluded"][-9:-1]) == ("withdrawn", [False] + [True] * 7)
    assert data["marks"][0]["title"] == "Infection"
    note = patient.notes.get()
    doctor.post(reverse("trends:edit_note", args=[note.id]), stay)
    assert fresh(flag).status == "open"
    doctor.post(reverse("trends:remove_note", args=[note.id]))
    assert not patient.notes.exists()


def test_no_card_is_overdue_from_someone_away_by_an_old_note(doctor, patient, geriatrician):
    live(patient, 50, 20)
    stay = {"kind": "away", "start": ago(patient, 19), "end": ago(patient, -3), "excluded": True}
    note = patient.notes.create(author=geriatrician, **stay)
    page = doctor.post(reverse("trends:edit_note", args=[note.id]), stay | {"text": "At sea"}, follow=True)
    assert fresh(note).text == "At sea"
    for text in (text_of(page), text_of(doctor.get("/residents/"))):
        assert (f"Away until {spelt(ago(patient, -3))}" in text, "overdue" in text) == (True, False)


def test_a_new_reference_period_starts_a_new_baseline_and_can_be_undone(doctor, patient):
    live(patient, 70, 21)
    live(patient, 20, share=0.4)
    page = add(doctor, "reference", patient, start=ago(patient, 9), reason="Hip fracture")
    assert "Closed by a new reference period To review" in text_of(page)
    assert fresh(patient).summary.baseline_days == 9
    assert patient.flags.get().status == "rebased"
    doctor.post(reverse("trends:remove_reference", args=[patient.reference_periods.get().id]))
    assert patient.flags.get().status == "open"


@pytest.mark.parametrize(
    ("what", "fields", "cause"),
    [
        (
            "note",
            {"kind": "infection", "start": "2025-03-10", "end": "2025-03-09"},
            "cannot come before the first",
        ),
        ("note", {"kind": "other", "start": "2025-03-10"}, "Say what happened"),
        ("note", {"kind": "infection", "start": "0025-03-10"}, "Check the year"),
        ("reference", {"start": "2025-03-10", "end": "2025-03-22", "reason": "x"}, "at least 14 days"),
        ("reference", {"start": "2025-03-10", "end": "2025-03-01", "reason": "x"}, "cannot come before"),
        ("reference", {"start": "2999-01-01", "reason": "x"}, "cannot be in the future"),
        ("note", {"kind": "hospital", "start": "2025-03-10"}, "not one of the available choices"),
        ("reference", {"start": "2025-03-10", "reason": "x"}, "There is no valid day yet"),
        ("katz", {"date": "2025-03-10", "bathing": "yes"}, "This field is required"),
    ],
)
def test_an_impossible_entry_is_refused_with_its_cause(doctor, patient, what, fields, cause):
    assert cause in text_of(add(doctor, what, patient, **fields))
    assert patient.notes.count() + patient.reference_periods.count() + Katz.objects.count() == 0
