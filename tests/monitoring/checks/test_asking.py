from datetime import timedelta

import pytest
from django.utils import timezone

from monitoring.checks.asking import requests
from monitoring.history import versions
from monitoring.patients import sensors
from monitoring.patients.unit_filter import UnitFilter
from tests.monitoring.reading import text_of

BED, CHAIR, WALK = "Seen in bed", "Seen in their chair", "A counted walk"


def give_sensor(patient, ago):
    sensors.give("7", patient, placement="chest", start=timezone.now() - timedelta(days=ago), by=None)


def set_aid(patient, aid):
    with versions.changing(patient, by=None):
        patient.walking_aid = aid
        patient.save()


def check(patient, **fields):
    patient.checks.create(at=timezone.now(), **{"kind": "seen"} | fields)


def asked(patient):
    return [str(words) for each in requests(patient.home, UnitFilter([])) for words in each.wanted]


@pytest.mark.parametrize(
    ("aid", "expected"), [("stick", [BED, CHAIR, WALK]), ("wheelchair", [BED, CHAIR]), ("bed", [BED])]
)
def test_the_first_week_asks_for_what_applies(patient, aid, expected):
    set_aid(patient, aid)
    assert asked(patient) == []
    give_sensor(patient, ago=6)
    assert asked(patient) == expected


def test_to_do_asks_for_each_check_until_it_is_done(patient, signed_in, staff):
    give_sensor(patient, ago=1)
    check(patient, posture="chair")
    check(patient, posture="feet")
    assert f"First week {BED} · {WALK} Check" in text_of(signed_in(staff).get("/todo/"))
    check(patient, posture="bed")
    check(patient, kind="walk", duration_s=30, steps=40)
    assert asked(patient) == []


def test_nothing_is_asked_of_somebody_who_is_away(patient):
    give_sensor(patient, ago=1)
    patient.stays_away.create(start=patient.home.today())
    assert asked(patient) == []


def test_a_new_aid_asks_for_a_walk_with_it(patient):
    give_sensor(patient, ago=8)
    set_aid(patient, "stick")
    assert asked(patient) == []
    check(patient, kind="walk", duration_s=30, steps=40)
    set_aid(patient, "frame")
    assert asked(patient) == [WALK]
    check(patient, kind="walk", duration_s=30, steps=40)
    assert asked(patient) == []


def test_two_days_of_long_doubt_ask_for_the_place_not_seen_lately(patient):
    give_sensor(patient, ago=60)
    check(patient, posture="bed")
    for ago, hours, expected in [(20, 9, []), (2, 2, []), (3, 4, []), (4, 4, [CHAIR])]:
        day = patient.home.today() - timedelta(days=ago)
        patient.days.create(date=day, wear_s=80_000, uncertain_s=3600 * hours)
        assert asked(patient) == expected
