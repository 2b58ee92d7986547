"""Swapping a sensor in one step, the card that is then awaited, and who is due."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.simulation import Sit, Walk
from monitoring.patients import sensors
from monitoring.recordings import corrections, due
from monitoring.recordings.models import Recording
from tests.monitoring.cards import (
    NINE,
    PARIS,
    YESTERDAY,
    assign,
    column,
    cwa,
    fresh,
    paris,
    upload,
    upload_unnamed,
)
from tests.monitoring.forms import form_in
from tests.monitoring.reading import text_of


@pytest.fixture
def client(signed_in, staff):
    return signed_in(staff)


@pytest.fixture
def worn(patient):
    return assign(patient, 7, placement="lower_back")


def swap(client, worn, serial, **fields):
    url = reverse("recordings:swap", args=[worn.id])
    return client.post(url, {**form_in(client.get(url)), "serial": serial, **fields})


def wearing(patient):
    return list(
        patient.assignments.filter(end=None).order_by("start").values_list("device__serial", "placement")
    )


def test_a_swap_takes_back_gives_and_awaits_the_old_card(client, home, patient, neighbour, worn, tmp_path):
    swap(client, worn, "8")
    assert (wearing(patient), list(due.cards_awaited(home))) == ([("8", "lower_back")], [worn])
    assert fresh(worn).end == patient.assignments.get(end=None).start
    assert "The card of sensor 7 is awaited. Wears sensor 8. Taken off" in text_of(client.get("/upload/"))

    upload(patient, cwa(tmp_path / "other.cwa", start=YESTERDAY, serial=9))
    assert due.cards_awaited(home).exists()
    card = upload(patient, cwa(tmp_path / "old.cwa", start=YESTERDAY + timedelta(hours=1)))
    assert not due.cards_awaited(home).exists()
    page = text_of(client.get(reverse("recordings:round", args=[home.id])))
    assert f"Card of sensor 7, until {YESTERDAY.day} {YESTERDAY:%b}, 10:01. Battery left: about 100%." in page
    corrections.move(card, neighbour, by=None)
    assert due.cards_awaited(home).exists()


@pytest.mark.parametrize(("uploaded_hours_ago", "awaited"), [(2, False), (48, True)])
def test_a_card_may_be_uploaded_before_its_swap_is_recorded(
    client, home, patient, worn, tmp_path, uploaded_hours_ago, awaited
):
    upload(patient, cwa(tmp_path / "a.cwa"))
    Recording.objects.update(created_at=timezone.now() - timedelta(hours=uploaded_hours_ago))
    swap(client, worn, "7")  # the same sensor, charged and erased
    assert (wearing(patient), due.cards_awaited(home).exists()) == ([("7", "lower_back")], awaited)


def test_a_lost_card_stops_being_awaited(client, home, worn):
    swap(client, worn, "8")
    assert "Cards to upload 1 Alice Moreau Room 12 Sensor 7 was taken off" in text_of(
        client.get(reverse("todo:list"))
    )
    client.post(reverse("recordings:no_card", args=[worn.id]))
    assert "Cards to upload" not in text_of(client.get(reverse("todo:list")))


def test_two_nurses_cannot_both_swap_one_sensor(client, signed_in, manager, patient, worn):
    url = reverse("recordings:swap", args=[worn.id])
    stale = form_in(client.get(url))
    swap(signed_in(manager), worn, "8")
    assert "Maria Keller" in text_of(client.post(url, {**stale, "serial": "9"}))
    assert wearing(patient) == [("8", "lower_back")]


def test_a_swap_that_is_refused_takes_nothing_back(client, patient, neighbour, worn):
    assign(neighbour, 8, start=NINE + timedelta(days=1), end=NINE + timedelta(days=2))
    page = swap(client, worn, "8", at=f"{NINE:%Y-%m-%dT%H:%M}")
    assert "This sensor was given to Bernard Weiss" in text_of(page)
    assert (wearing(patient), due.cards_awaited(patient.home).exists()) == ([("7", "lower_back")], False)


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("worn", "Bernard Weiss is wearing sensor 8, and would lose it."),
        ("not uploaded", "The card that sensor 8 recorded for Bernard Weiss has not been uploaded yet."),
        ("refused", "Consent for Alice Moreau to wear a sensor was refused or withdrawn."),
    ],
)
def test_a_doubtful_swap_asks_first(client, patient, neighbour, worn, case, said):
    if case == "refused":
        patient.wear_consent = "refused"
        patient.save()
    else:
        theirs = assign(neighbour, 8)
        if case == "not uploaded":
            sensors.take_back(theirs, end=paris(NINE), by=None)
    page = swap(client, worn, "8", confirmed="on")
    assert (said in text_of(page), wearing(patient)) == (True, [("7", "lower_back")])
    swap(client, worn, "8", confirmed=page.context["form"].confirmation)
    assert wearing(patient) == [("8", "lower_back")]


def test_a_second_trunk_sensor_asks_first_and_a_thigh_sensor_does_not(client, home, patient, worn):
    url = reverse("devices:give", args=[home.id])
    form = {**form_in(client.get(url)), "patient": patient.id}
    client.post(url, form | {"serial": "9", "placement": "thigh"})
    second = form | {"serial": "8", "placement": "chest"}
    page = client.post(url, second)
    assert "Alice Moreau already wears sensor 7 on the trunk" in text_of(page)
    assert f"{reverse('recordings:swap', args=[worn.id])}?serial=8" in page.text
    assert [serial for serial, _ in wearing(patient)] == ["7", "9"]
    client.post(url, second | {"confirmed": page.context["form"].confirmation})
    assert len(wearing(patient)) == 3


def test_giving_a_sensor_again_from_an_earlier_day_backdates_it(patient, staff):
    worn = assign(patient, 7, start=NINE)
    sensors.give("7", patient, placement="chest", start=paris(NINE - timedelta(days=5)), by=staff)
    assert list(patient.assignments.values_list("id", "start")) == [
        (worn.id, paris(NINE - timedelta(days=5)))
    ]


@pytest.mark.parametrize("pocket", ["before it was given", "after it was taken back"])
def test_the_nurses_walk_with_the_sensor_is_left_out_unasked(home, patient, tmp_path, pocket):
    errand, worn = [Sit(60), Walk(60), Sit(1080)], [Sit(4200)]
    if pocket == "before it was given":
        script = errand + worn
        assign(patient, 7, start=NINE + timedelta(minutes=20))
    else:
        script = worn + errand
        assign(patient, 7, end=NINE + timedelta(minutes=70))
    recording = upload_unnamed(home, cwa(tmp_path / "a.cwa", script))
    assert (recording.patient, column(patient, "steps")) == (patient, {10: 0})
    corrections.stop_ignoring(recording.ignored.get(), by=None)
    assert column(patient, "steps")[10] > 80


def test_who_is_due_today_and_tomorrow(client, home):
    for ago in (5, 6, 7, 9):
        given = timezone.localtime(timezone=PARIS).replace(tzinfo=None) - timedelta(days=ago)
        assign(home.patients.create(code=f"R{ago}", name=f"R{ago}"), ago, start=given)
    assert [each.name for each in due.due_by(home, home.today())] == ["R9", "R7"]
    assert [each.name for each in due.due_by(home, home.today() + timedelta(days=1))] == ["R9", "R7", "R6"]
    assert "Due today: 2 · Due tomorrow: 1 · Still to fetch: 1" in text_of(client.get("/upload/"))
    assert "Cards due tomorrow 1 Charge a spare sensor for each of them today. R6" in text_of(
        client.get(reverse("todo:list"))
    )
