from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from analysis.faults import Fault, FaultKind
from monitoring.patients import sensors
from monitoring.recordings import corrections
from monitoring.recordings.processing.symptoms import note_symptoms
from monitoring.recordings.sensor_health import health_of, sensors_to_replace
from tests.monitoring.cards import (
    HOUR,
    YESTERDAY,
    add_card,
    assign,
    csv,
    cwa,
    fresh,
    run_worker,
    timeline,
    upload,
)
from tests.monitoring.reading import text_of


def symptoms(patient, faults=(), content=None, **card):
    recording = add_card(patient, serial="007", **{"created_at": timezone.now(), **card})
    note_symptoms(recording, faults, content)
    return recording.symptoms


@pytest.mark.parametrize(
    ("fault", "found"),
    [
        (Fault(FaultKind.STUCK_AXIS, 600, "y"), "axis"),
        (Fault(FaultKind.STUCK_AXIS, 6, "y"), ""),
        (Fault(FaultKind.FROZEN, 10 * HOUR), "signal"),
        (Fault(FaultKind.UNREADABLE, 14), ""),
        (Fault(FaultKind.STOPPED_EARLY), "stopped_early"),
        (Fault(FaultKind.NOT_ON_TRUNK, 10 * HOUR), ""),
    ],
)
def test_a_cards_faults_become_symptoms_if_they_are_the_sensors(patient, fault, found):
    assert symptoms(patient, [fault]) == found


@pytest.mark.parametrize(("off_hours", "found"), [(2, ""), (12, "off_body")])
def test_time_off_the_body_is_pointed_out_when_it_is_much(patient, off_hours, found):
    day = timeline(("not_worn", off_hours * HOUR), ("sit", (24 - off_hours) * HOUR))
    assert symptoms(patient, content=day, days=1) == found


def test_a_clock_that_is_ahead_of_the_upload_is_drifting(patient):
    assert symptoms(patient, ago=-5 / 1440) == "clock_drift"


def test_a_corrected_clock_and_a_file_without_a_serial_reach_their_sensor(home, patient, tmp_path):
    assign(patient, "007")
    recording = upload(patient, cwa(tmp_path / "a.cwa", start=YESTERDAY))
    assert health_of(home, ["007"])["7"].cards == [["short"]]
    corrections.set_start(recording, YESTERDAY - timedelta(hours=3), by=None)
    run_worker()
    assert (fresh(recording).symptoms, upload(patient, csv(tmp_path / "b.csv")).sensor) == (
        "clock_wrong short",
        "7",
    )


@pytest.mark.parametrize(
    ("newest_first", "replace"),
    [
        (["axis"], True),
        (["", "axis"], False),
        (["short", "short"], True),
        (["stopped_early", "", ""], False),
        (["stopped_early", "", "stopped_early"], True),
        (["stopped_early", "", "", "", "stopped_early"], False),
        (["clock_drift off_body"] * 4, False),
    ],
)
def test_when_a_sensor_is_to_be_replaced(home, patient, newest_first, replace):
    assign(patient, "007")
    for weeks, found in enumerate(newest_first):
        add_card(patient, ago=7 * weeks, sensor="7", symptoms=found)
    assert [each.assignment.patient for each in sensors_to_replace(home)] == [patient] * replace


def test_a_fault_that_an_unerased_card_repeats_counts_once(home, patient):
    first = add_card(patient, ago=7, sensor="7", symptoms="signal")
    second = add_card(patient, days=14, sensor="7", symptoms="signal")
    second.start = first.start
    second.save()
    assert not health_of(home, ["7"])["7"].replace


def test_the_pages_say_which_sensor_to_replace_until_it_is_taken_back(home, patient, signed_in, staff):
    assignment = assign(patient, 7)
    for weeks, found in enumerate(["stopped_early", "stopped_early", ""]):
        add_card(patient, ago=7 * weeks, sensor="7", symptoms=found)
    client, listed = signed_in(staff), reverse("devices:list", args=[home.id])
    for url in (listed, reverse("devices:device", args=[assignment.device_id])):
        assert "Replace Stopped early on 2 of its last 3 cards." in text_of(client.get(url))
    assert "To replace: 7 (Alice Moreau)" in text_of(client.get(listed))
    sensors.take_back(assignment, end=timezone.now(), by=staff)
    assert "To replace" not in text_of(client.get(listed))
