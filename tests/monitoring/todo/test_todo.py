from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from monitoring.patients import sensors
from monitoring.patients.models import Patient
from monitoring.recordings.models import Recording, State
from monitoring.todo.items import cards_due, falls_to_check, files_waiting, watch_list
from tests.monitoring.cards import add_card, assign
from tests.monitoring.reading import text_of
from tests.monitoring.records import USUAL_MINUTES, add_days, add_fall, noon


@pytest.mark.parametrize(
    ("data_ago", "sensor_ago", "due"),
    [
        (7, 30, True),
        (6, 30, False),
        (7, None, True),
        (None, 7, True),
        (None, 6, False),
        (30, 2, False),
        (None, None, False),
    ],
)
def test_a_card_is_due_a_week_after_the_last_data_or_the_sensor(patient, staff, data_ago, sensor_ago, due):
    if data_ago:
        add_days(patient, [40], ago=data_ago)
    if sensor_ago:
        sensors.give("S1", patient, placement="waist", start=noon(patient, ago=sensor_ago), by=staff)
    assert [each.id for each in cards_due(patient.home)[0]] == [patient.id] * due


@pytest.mark.parametrize(
    "reason", ["archived", "away", "in hospital", "sensor given back", "being analysed", "longer interval"]
)
def test_no_card_is_due_when_none_can_be_expected(patient, home, staff, reason):
    worn = sensors.give("S1", patient, placement="waist", start=noon(patient, ago=10), by=staff)
    assert [each.id for each in cards_due(home)[0]] == [patient.id]
    away = {"start": noon(patient, ago=2).date(), "end": home.today(), "excluded": True, "author": staff}
    {
        "archived": lambda: Patient.objects.update(archived=True),
        "away": lambda: patient.notes.create(kind="away", **away),
        "in hospital": lambda: patient.stays_away.create(start=away["start"]),
        "sensor given back": lambda: sensors.take_back(worn, end=timezone.now(), by=staff),
        "being analysed": lambda: Recording.objects.create(home=home, patient=patient, state=State.QUEUED),
        "longer interval": lambda: setattr(home, "card_interval_days", 14),
    }[reason]()
    assert not cards_due(home)[0]


def test_an_old_card_that_is_analysed_again_does_not_hide_that_a_new_one_is_due(patient, home):
    add_days(patient, [40], ago=10)
    span = {"start": noon(patient, ago=11), "end": noon(patient, ago=10)}
    Recording.objects.create(home=home, patient=patient, state=State.QUEUED, counted=True, **span)
    assert [each.id for each in cards_due(home)[0]] == [patient.id]


def test_files_wait_when_they_ask_fail_or_stop_halfway(home, other_home):
    for state in State:
        Recording.objects.create(home=home, name=state, state=state)
    Recording.objects.create(home=home, name="stalled", changed_at=timezone.now() - timedelta(hours=1))
    Recording.objects.create(home=other_home, name="theirs", state=State.WAITING)
    assert {recording.name for recording in files_waiting(home)} == {"waiting", "failed", "stalled"}


def test_a_doubt_about_a_card_waits_while_the_card_is_at_hand(home, staff, signed_in):
    for ago, said in ((0, "The file breaks off."), (4, "This card is back in its sensor.")):
        arrived = timezone.now() - timedelta(days=ago)
        Recording.objects.create(home=home, state=State.DONE, doubts={"copy": said}, created_at=arrived)
    page = text_of(signed_in(staff).get(reverse("todo:list")))
    assert "The file breaks off. Answer" in page
    assert "back in its sensor" not in page


def test_only_unreviewed_falls_of_this_home_are_listed_even_for_the_archived(patient, other_patient):
    recent, old = add_fall(patient, ago=1), add_fall(patient, ago=5)
    add_fall(patient, ago=2, status="confirmed")
    add_fall(patient, ago=3, status="dismissed")
    add_fall(other_patient, ago=1)
    Patient.objects.update(archived=True)
    assert list(falls_to_check(patient.home)) == [old, recent]


def test_a_long_list_shows_its_beginning_and_leads_to_the_rest(signed_in, staff, patient):
    for ago in range(12):
        add_fall(patient, ago=ago)
    client = signed_in(staff)
    assert "Show all 12" in text_of(client.get("/todo/"))
    assert [len(client.get(path).context["falls"]) for path in ("/todo/", "/todo/?show=falls")] == [8, 12]


def test_a_sudden_drop_is_on_the_watch_list_at_once_without_any_note(signed_in, staff, geriatrician, patient):
    add_days(patient, USUAL_MINUTES * 4 + [5] * 8)
    patient.notes.create(author=geriatrician, start=patient.home.today(), text="Suspected infection")
    page = text_of(signed_in(staff).get("/todo/"))
    assert "Alice Moreau Room 12 Sudden drop" in page
    assert "5 min a day, usually 40 min." in page
    assert "infection" not in page


def test_the_watch_list_has_one_line_for_each_resident_who_is_in_the_home(home):
    def flag(code, kind, ago, **fields):
        patient, _ = home.patients.get_or_create(code=code)
        day = home.today() - timedelta(days=ago)
        return patient.flags.create(kind=kind, since=day, raised=day, until=day, **fields)

    older, newer = flag("A", "slower_rising", 9), flag("B", "more_lying", 2, review="acknowledged")
    drop, _also = flag("C", "sudden_drop", 20), flag("C", "restless_nights", 1)
    flag("D", "sudden_drop", 1, review="dismissed")
    flag("E", "sudden_drop", 1, outcome="recovered")
    flag("F", "sudden_drop", 1).patient.stays_away.create(start=home.today())
    assert list(watch_list(home)) == [drop, newer, older]


def test_a_unit_sees_its_own_work_and_what_belongs_to_no_unit(signed_in, staff, geriatrician, home):
    garden, river = (home.units.create(name=name) for name in ("Garden", "River"))
    for name, unit in (("Gina", garden), ("Rob", river), ("Nell", None)):
        patient = home.patients.create(code=name, name=name, unit=unit)
        add_days(patient, USUAL_MINUTES * 4 + [5] * 8, ago=8)
        add_fall(patient, ago=1)
        add_fall(patient, ago=2, status="confirmed")
        patient.instructions.create(author=geriatrician, text="Weigh", due=home.today())
        patient.observations.create(author=staff, text="Tired", date=home.today())
        home.recordings.create(patient=patient, state=State.FAILED)
        home.patients.create(code=f"{name}2", name=name, unit=unit).stays_away.create(start=home.today())
    shown = signed_in(staff).get("/todo/", {"unit": garden.id}).context
    for name in ("watch", "instructions", "falls", "families", "files", "cards", "observations", "away"):
        assert sorted(getattr(row, "patient", row).name for row in shown[name]) == ["Gina", "Nell"], name


def test_an_instruction_waits_until_it_has_its_reply(signed_in, staff, geriatrician, patient):
    due = patient.home.today() - timedelta(days=1)
    instruction = patient.instructions.create(author=geriatrician, text="Ask about pain.", due=due)
    client = signed_in(staff)
    assert "Overdue Ask about pain. From Grace Okafor" in text_of(client.get("/todo/"))
    client.post(reverse("trends:instruction_done", args=[instruction.id]), {"reply": "None."})
    assert "Ask about pain" not in text_of(client.get("/todo/"))


def test_an_observation_is_written_for_any_resident_of_this_home(signed_in, staff, patient, other_patient):
    client, path = signed_in(staff), reverse("todo:observe", args=[patient.home_id])
    seen = {"text": "Off her food", "date": patient.home.today()}
    assert "Choose a resident from" in text_of(client.post(path, seen | {"resident": other_patient.id}))
    assert "future" in text_of(client.post(path, seen | {"resident": patient.id, "date": "2999-01-01"}))
    page = client.post(path, seen | {"resident": patient.id}, follow=True)
    assert "Alice Moreau Room 12 Off her food Sam Patel" in text_of(page)


@pytest.mark.parametrize(("left_ago", "asked"), [(5, True), (2, False)])
def test_staff_are_asked_about_a_stay_during_which_the_sensor_was_worn(
    signed_in, staff, patient, left_ago, asked
):
    add_days(patient, [40] * 5, ago=2)
    patient.stays_away.create(start=noon(patient, ago=left_ago).date())
    assert ("Are they back?" in text_of(signed_in(staff).get("/todo/"))) == asked


def test_the_printed_sheet_holds_more_than_the_screen_and_counts_the_rest(
    signed_in, staff, geriatrician, patient
):
    for ago in range(12):
        add_fall(patient, ago=ago)
    for _ in range(60):
        patient.instructions.create(author=geriatrician, text="word " * 100, due=patient.home.today())
    page = signed_in(staff).get("/todo/")
    instructions, falls = page.context["sheet"]
    assert len(falls.rows) == 12 > len(page.context["falls"])
    assert (len(instructions.rows), instructions.left_off) == (44, 16)
    assert "Instructions 16 more on the screen" in text_of(page)


def test_a_faulty_sensor_is_listed_until_it_is_taken_back(signed_in, staff, patient):
    worn, client = assign(patient, 7), signed_in(staff)
    add_card(patient, sensor="7", symptoms="axis")
    assert "Sensor 7 . A faulty axis on its last card." in text_of(client.get("/todo/"))
    sensors.take_back(worn, end=timezone.now(), by=staff)
    assert "Sensors to replace" not in text_of(client.get("/todo/"))


def test_an_instruction_keeps_its_lines_wherever_it_is_read(signed_in, geriatrician, patient):
    patient.instructions.create(author=geriatrician, text="Weigh her.\nCall me.", due=patient.home.today())
    client = signed_in(geriatrician)
    for page in (client.get("/todo/"), client.get(patient.get_absolute_url())):
        assert page.text.count("Weigh her.<br>Call me.") == page.text.count("Call me.") == 2
