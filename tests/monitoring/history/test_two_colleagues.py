"""Two people have the same record open, and both save."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date
from threading import Barrier

import pytest
from django.db import connection
from django.urls import reverse

from monitoring.accounts.models import Home
from monitoring.falls.matching import match_falls
from monitoring.falls.models import Fall
from monitoring.history import versions
from monitoring.history.models import Version
from monitoring.patients.models import Patient
from tests.monitoring.cards import HOUR, days_of, fresh, store
from tests.monitoring.forms import form_in
from tests.monitoring.people import speaking
from tests.monitoring.reading import text_of
from tests.monitoring.records import add_fall
from tests.monitoring.trends.lives import fall_ill

FRACTURE = {"place": "bathroom", "injury": "serious", "hospital": "seen", "family": "told", "note": "Wrist"}
GRAZE = {"place": "bedroom", "injury": "minor", "hospital": "no", "family": "not_yet", "note": "A graze"}


@pytest.fixture
def grace(signed_in, geriatrician):
    return signed_in(geriatrician)


@pytest.fixture
def hugo(signed_in, make_member, home):
    return signed_in(make_member(home, "Hugo Blanc", "geriatrician"))


@pytest.fixture
def fall(patient):
    return add_fall(patient, ago=2)


def url(route, row):
    return reverse(route, args=[row.id])


def opened(client, route, row, on=None):
    return form_in(client.get(on or url(route, row)), url(route, row))


def outcome(fall):
    fall = fresh(fall)
    return {name: getattr(fall, name) for name in FRACTURE}


def test_a_stale_tap_does_not_take_a_fracture_out_of_the_log(grace, hugo, fall):
    tap = opened(hugo, "falls:dismiss", fall, on="/todo/")
    opened(grace, "falls:confirm", fall).send(**FRACTURE)
    page = tap.send()
    assert "Changed by Grace Okafor" in text_of(page)
    assert "Injury: Serious injury" in text_of(page)
    assert Fall.objects.shown_to_family().get() == fall
    assert form_in(page).send().url == "/todo/"
    history = text_of(hugo.get(fall.get_absolute_url()))
    assert "Review: Not a fall (before: Confirmed fall)" in history.partition("Changed by Hugo Blanc")[2]


def test_a_second_confirmation_keeps_what_was_typed_and_what_it_replaces(grace, hugo, fall):
    second = opened(hugo, "falls:confirm", fall)
    opened(grace, "falls:confirm", fall).send(**FRACTURE)
    page = second.send(**GRAZE)
    assert outcome(fall) == FRACTURE
    assert "Injury: Minor injury (before: Serious injury)" in text_of(page)
    form_in(page).send()
    assert outcome(fall) == GRAZE
    assert "Note: A graze (before: Wrist)" in text_of(grace.get(fall.get_absolute_url()))


def test_the_family_is_not_marked_as_told_of_an_outcome_that_changed_meanwhile(grace, hugo, fall):
    opened(grace, "falls:confirm", fall).send(**GRAZE)
    tap = opened(hugo, "falls:told", fall, on="/todo/")
    opened(grace, "falls:confirm", fall).send(injury="serious", family="not_yet")
    assert tap.send().status_code == 409
    assert not Fall.objects.shown_to_family()


def test_the_same_form_sent_twice_is_one_change_and_no_conflict(grace, fall, patient):
    form = opened(grace, "falls:confirm", fall)
    assert [form.send(**GRAZE).status_code for _ in range(2)] == [302, 302]
    assert [str(each.by) for each in versions.of(fall.id)] == ["None", "Grace Okafor"]
    form = opened(grace, "trends:add_note", patient)
    assert [form.send(text="Cough").status_code for _ in range(2)] == [302, 302]
    assert patient.notes.count() == 1


@pytest.mark.parametrize(
    ("answer", "count", "injury"),
    [("keep what Grace", 1, "serious"), ("replace its outcome", 1, "minor"), ("another fall", 2, "serious")],
)
def test_a_fall_added_near_a_confirmed_one_asks_whether_it_is_the_same(
    answer, count, injury, grace, hugo, patient
):
    for _ in range(2):  # a double click
        opened(grace, "falls:add", patient).send(**FRACTURE, date="2025-03-10", time="03:00")
    first = patient.falls.get()
    page = opened(hugo, "falls:add", patient).send(**GRAZE, date="2025-03-10", time="03:05")
    assert "Is it the same fall?" in text_of(page)
    assert (patient.falls.count(), outcome(first)) == (1, FRACTURE)
    (same,) = (key for key, label in page.context["form"].fields["same"].choices if answer in label)
    for _ in range(2):
        assert form_in(page).send(same=same).status_code == 302
    assert (patient.falls.count(), fresh(first).injury) == (count, injury)
    assert "\n".join(patient.falls.values_list("note", flat=True)) == "Wrist\nA graze"


def test_the_answer_does_not_replace_an_outcome_that_changed_after_the_question(grace, hugo, patient):
    opened(grace, "falls:add", patient).send(**GRAZE, date="2025-03-10", time="03:00")
    fall = patient.falls.get()
    page = opened(hugo, "falls:add", patient).send(**GRAZE | {"note": "Cut"}, date="2025-03-10", time="03:05")
    opened(grace, "falls:confirm", fall).send(**FRACTURE)
    assert "Serious injury" in text_of(form_in(page).send(same=f"{fall.id} {fall.version} replace"))
    assert outcome(fall) == FRACTURE


def test_a_stale_dismissal_does_not_override_an_acknowledgement(grace, hugo, patient):
    flag = fall_ill(patient)
    mine, theirs = (opened(each, "trends:review", flag, on=flag.get_absolute_url()) for each in (hugo, grace))
    theirs.send(verdict="acknowledged", note="Chest infection")
    page = mine.send(verdict="dismissed", note="Loose sensor")
    assert fresh(flag).review == "acknowledged"
    for words in (
        "Grace Okafor",
        "Note: Chest infection",
        "Dismissed (before: Acknowledged)",
        "Loose sensor",
    ):
        assert words in text_of(page)
    form_in(page).send()
    assert [each.note for each in flag.events.exclude(by=None)] == ["Chest infection", "Loose sensor"]


def test_two_changes_to_different_details_are_both_kept(grace, hugo, patient, home):
    garden = home.units.create(name="Garden")
    mine = opened(hugo, "patients:edit", patient)
    opened(grace, "patients:edit", patient).send(room="14", unit=garden.id)
    page = mine.send(height_cm="158")
    assert "Unit: Garden Room: 14 (before: 12)" in text_of(page)
    assert "What you entered Height (cm): 158 (before: 160) If you" in text_of(page)
    form_in(page).send()
    assert Patient.objects.values_list("room", "unit", "height_cm").get() == ("14", garden.id, 158)


def test_a_number_with_a_decimal_comma_is_shown_in_a_conflict(grace, hugo, geriatrician, home):
    device = home.devices.create(serial="A1", rate_hz=50)
    speaking("fr", geriatrician)
    stale = opened(grace, "devices:device", device)
    opened(hugo, "devices:device", device).send(rate_hz="25.5")
    assert "12,5 (avant : 25,5)" in text_of(stale.send(rate_hz="12,5"))


def test_a_box_that_a_colleague_ticked_stays_ticked(grace, hugo, patient, geriatrician):
    note = patient.notes.create(author=geriatrician, start=date(2025, 3, 10), text="Cough")
    mine = opened(hugo, "trends:edit_note", note)
    opened(grace, "trends:edit_note", note).send(excluded="on")
    form_in(mine.send(text="Cough and fever")).send()
    assert patient.notes.values_list("text", "excluded").get() == ("Cough and fever", True)


def test_a_refused_form_still_names_the_version_that_it_saw(grace, hugo, patient):
    again = form_in(opened(hugo, "patients:edit", patient).send(room="9", height_cm="12"))
    assert again["version"] == fresh(patient).version


def test_an_edited_note_keeps_its_author_and_a_removed_one_can_still_be_read(
    grace, hugo, patient, geriatrician, staff, signed_in
):
    note = patient.notes.create(author=geriatrician, start=date(2025, 3, 10), text="Cough")
    opened(hugo, "trends:edit_note", note).send(text="Pneumonia")
    assert fresh(note).author == geriatrician
    assert "Details: Pneumonia (before: Cough)" in text_of(grace.get(url("trends:edit_note", note)))
    mine = opened(grace, "trends:edit_note", note)
    opened(hugo, "trends:remove_note", note).send()
    page = text_of(mine.send(text="Pneumonia, left lobe"))
    assert ("Removed by Hugo Blanc" in page, "Pneumonia, left lobe" in page) == (True, True)
    assert signed_in(staff).post(mine.action, mine).status_code == 404
    changes = text_of(grace.get(url("patients:versions", patient)))
    for words in ("Removed by Hugo Blanc", "Changed by Hugo Blanc", "Written by Grace Okafor"):
        assert words in changes
    assert "Cough" not in signed_in(staff).get(url("patients:versions", patient)).text


def test_roles_that_a_colleague_changed_are_not_undone_unasked(signed_in, manager, staff, home):
    page = reverse("home:person", args=[home.id, staff.id])
    mine = form_in(signed_in(manager).get(page))
    mine.send(roles=["geriatrician"])
    refused = mine.send(roles=["manager"])
    assert f"{manager} changed these roles meanwhile, to: Geriatrician" in text_of(refused)
    assert staff.memberships.get().role == "geriatrician"
    form_in(refused).send()
    assert staff.memberships.get().role == "manager"


def test_a_note_on_a_fall_that_the_analysis_removed_meanwhile_is_given_back(grace, patient):
    recording = store(patient, days_of(2, [14 * HOUR]))
    form = opened(grace, "falls:confirm", recording.falls.get())
    match_falls(patient, (recording.start, recording.end), [], [])
    page = form.send(**FRACTURE)
    assert (page.status_code, patient.falls.count(), ">Wrist</textarea>" in page.text) == (409, 0, True)
    assert "Removed: the cards no longer show it" in text_of(page)


def test_versions_follow_a_fall_to_another_resident_and_into_the_fall_that_absorbs_it(
    grace, fall, home, staff
):
    opened(grace, "falls:confirm", fall).send(**FRACTURE)
    mine = opened(grace, "falls:confirm", fall)
    bob = home.patients.create(code="R2", name="Bob Novak")
    with versions.changing(fall, by=staff):
        Fall.objects.update(patient=bob)
    assert {each.patient for each in Version.objects.all()} == {bob}
    assert "Bob Novak · Fall" in text_of(mine.send(**GRAZE))
    kept = add_fall(bob, ago=2, injury="minor")
    versions.merge(kept, fresh(fall))
    assert [each.values["injury"] for each in versions.of(kept.id)] == ["", "serious", "serious", "minor"]


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer at a time")
@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("route", ["falls:confirm", "falls:add", "patients:edit", "trends:review"])
def test_of_two_saves_at_the_same_moment_one_is_stored_and_one_is_asked(
    route, grace, hugo, patient, monkeypatch
):
    at = {"date": "2025-03-10", "time": "03:00"}
    make, typed = {
        "falls:confirm": (lambda: add_fall(patient, ago=2), [FRACTURE, GRAZE]),
        "falls:add": (lambda: patient, [FRACTURE | at, GRAZE | at]),
        "patients:edit": (lambda: patient, [{"room": "1"}, {"room": "2"}]),
        "trends:review": (
            lambda: fall_ill(patient),
            [{"verdict": each, "note": each} for each in ("acknowledged", "dismissed")],
        ),
    }[route]
    row = make()
    on = row.get_absolute_url() if route == "trends:review" else None
    forms = [opened(each, route, row, on) for each in (grace, hugo)]
    both_have_read, lock, waited = Barrier(2), Home.lock, set()

    def lock_together(home):
        if id(connection.connection) not in waited:
            waited.add(id(connection.connection))
            both_have_read.wait(30)
        lock(home)

    def send(form, values):
        try:
            return form.send(**values).status_code
        finally:
            connection.close()

    monkeypatch.setattr(Home, "lock", lock_together)
    with ThreadPoolExecutor(2) as pool:
        statuses = list(pool.map(send, forms, typed))
    assert sorted(statuses) == [200 if route == "falls:add" else 302, 302 if route == "falls:add" else 409]
    stored = (patient.falls.get() if route == "falls:add" else fresh(row)).written
    winner = typed[statuses.index(302)]
    assert {name: stored[name] for name in winner if name in stored}.items() <= winner.items()
