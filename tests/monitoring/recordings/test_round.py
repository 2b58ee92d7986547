from datetime import date, datetime, time

import pytest
from django.urls import reverse
from django.utils import timezone

from monitoring.patients.unit_filter import UnitFilter
from monitoring.recordings.card_round import add_details, card_round
from monitoring.recordings.models import Recording, State
from tests.monitoring.cards import add_card, assign
from tests.monitoring.reading import text_of


@pytest.fixture
def wearer(home):
    def add(name, **fields):
        patient = home.patients.create(code=name, name=name, **fields)
        assign(patient, name)
        return patient

    return add


def card(patient, **fields):
    return add_card(patient, **{"analysis_version": 1, "created_at": timezone.now(), **fields})


def unfinished(patient, state, **fields):
    return Recording.objects.create(home=patient.home, patient=patient, state=state, **fields)


def shown(home):
    entries = card_round(home, UnitFilter(list(home.units.all()))).entries
    add_details(entries)
    return [(entry.name, entry.stage, entry.erasable) for entry in entries]


def test_each_resident_is_at_their_stage_and_only_expected_cards_are_counted(home, wearer, signed_in, staff):
    card(wearer("A"))
    add_card(wearer("B"), ago=4, analysis_version=1)
    add_card(wearer("C"), ago=6, analysis_version=1)  # last week's, fetched a day late
    unfinished(wearer("D"), State.RUNNING)
    unfinished(wearer("E"), State.WAITING)
    card(wearer("F"), doubts={"copy": "It breaks off."})
    wearer("G").stays_away.create(start=date(2025, 1, 1))
    card(wearer("H"), state=State.QUEUED)  # being analysed again
    wearer("archived", archived=True)
    home.patients.create(code="no sensor", name="no sensor")
    assert shown(home) == [
        ("A", "in", True),
        ("B", "in", None),
        ("C", "due", None),
        ("D", "analysing", False),
        ("E", "asking", False),
        ("F", "asking", False),
        ("G", "away", None),
        ("H", "in", True),
    ]
    assert "3 of 7 cards are in" in text_of(signed_in(staff).get(reverse("recordings:round", args=[home.id])))


def test_last_weeks_card_does_not_pass_for_this_weeks(home, wearer):
    again, late, flat = wearer("again"), wearer("late"), wearer("flat battery")
    unfinished(again, State.DUPLICATE, duplicate_of=add_card(again, ago=7, analysis_version=1))
    card(late, ago=7)
    card(flat, days=1, ago=6, span_check="accepted")
    assert shown(home) == [
        ("again", "due", None),
        ("flat battery", "in", True),
        ("late", "due", None),
    ]


def test_a_card_with_a_file_that_nobody_can_place_is_not_erasable(home, wearer):
    batch = card(wearer("A")).batch
    Recording.objects.create(home=home, name="LOG.TXT", state=State.FAILED, batch=batch)
    assert shown(home) == [("LOG.TXT", "failed", False), ("A", "in", False)]


def test_a_thigh_sensor_is_a_card_of_its_own_and_an_unregistered_one_is_expected(home, wearer, patient):
    both = wearer("Both")
    assign(both, "T", placement="thigh")
    card(both)
    add_card(patient, ago=7, analysis_version=1)
    assert [each[:2] for each in shown(home)] == [
        ("Alice Moreau", "to_fetch"),
        ("Both", "in"),
        ("Both", "due"),
    ]


def test_the_round_goes_by_unit_and_room_and_follows_the_chosen_unit(home, wearer, signed_in, staff):
    second, tenth = (home.units.create(name=f"Floor {number}") for number in (2, 10))
    for name, unit, room in [
        ("Dan", None, "1"),
        ("Cleo", tenth, "1"),
        ("Ben", second, "10"),
        ("Eva", second, "9"),
    ]:
        wearer(name, unit=unit, room=room)
    assert [each[0] for each in shown(home)] == ["Eva", "Ben", "Cleo", "Dan"]
    client = signed_in(staff)
    assert "0 of 3 cards" in text_of(client.get("/upload/", {"unit": second.id}))
    sensors = text_of(client.get(reverse("devices:list", args=[home.id])))
    assert [name in sensors for name in ("Eva", "Cleo", "Dan")] == [True, False, True]


def test_a_card_that_ends_at_midnight_reaches_the_day_before(home, wearer, signed_in, staff):
    recording = card(wearer("A"))
    recording.start, recording.end = (
        datetime.combine(date(2025, 3, day), time(), home.zone) for day in (3, 10)
    )
    recording.save()
    assert "Data up to 9 Mar" in text_of(signed_in(staff).get(reverse("recordings:round", args=[home.id])))
