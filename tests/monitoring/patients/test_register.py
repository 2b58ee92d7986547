from datetime import UTC, datetime

import pytest
from django.urls import reverse

from monitoring.patients.models import Device, DeviceAssignment, Patient
from tests.monitoring.reading import text_of


@pytest.fixture
def desk(signed_in, staff):
    return signed_in(staff)


@pytest.fixture
def bob(home):
    return Patient.objects.create(home=home, code="R2", name="Bob Novak")


def test_a_resident_needs_only_a_name(desk, home):
    Patient.objects.create(home=home, code="r002", name="Earlier")
    desk.post(reverse("patients:admit", args=[home.id]), {"name": " Carla  Díaz "})
    assert home.patients.get(name="Carla Díaz").code == "R003"


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"code": "r1"}, "Alice Moreau already has this code"),
        ({"birth_year": 35}, "four digits"),
        ({"birth_year": 2935}, "four digits"),
        ({"height_cm": 16}, "greater than or equal to 100"),
        ({"name": "Car\x1bla"}, "cannot be shown"),
    ],
)
def test_impossible_details_are_refused(desk, patient, details, message):
    page = desk.post(reverse("patients:admit", args=[patient.home_id]), {"name": "Carla", **details})
    assert message in text_of(page)
    assert Patient.objects.count() == 1


@pytest.mark.parametrize("query", ["moreau", "MORÉAU, al", "r1", "12", "Alice\0"])
def test_the_register_is_searched_by_name_code_or_room(desk, patient, bob, other_patient, query):
    page = desk.get(reverse("patients:list", args=[patient.home_id]), {"q": query})
    assert list(page.context["page"]) == [patient]


@pytest.fixture
def give(desk, home):
    def submit(patient, start, serial="AX-17"):
        form = {"serial": serial, "patient": patient.id, "placement": "waist", "start": start}
        return desk.post(reverse("devices:give", args=[home.id]), form)

    return submit


def _wearer(*moment):
    return [each.patient for each in DeviceAssignment.objects.at(datetime(*moment, tzinfo=UTC))]


def test_a_sensor_handed_on_changes_wearer_at_the_homes_local_time(give, patient, bob):
    give(patient, "2025-03-01T09:00")
    give(bob, "2025-03-10T14:00", serial="ax-17")
    assert Device.objects.count() == 1
    assert _wearer(2025, 3, 10, 12, 59) == [patient]
    assert _wearer(2025, 3, 10, 13, 0) == [bob]


def test_leading_zeros_do_not_make_a_second_sensor(give, patient, bob):
    give(patient, "2025-03-01T09:00", serial="41207")
    give(bob, "2025-03-10T14:00", serial="0041207")
    assert _wearer(2025, 3, 11) == [bob]


def test_giving_it_again_at_the_same_time_corrects_the_entry(give, patient, bob):
    give(patient, "2025-03-01T09:00")
    give(bob, "2025-03-01T09:00")
    assert DeviceAssignment.objects.get().patient == bob


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ("2025-02-01T09:00", "given to Alice Moreau on 1 March 2025, 09:00"),
        ("2999-01-01T09:00", "has not come yet"),
        ("0001-01-01T00:00", "too long ago"),
        ("2025-03-30T02:30", "skipped this time"),
    ],
)
def test_an_impossible_hand_over_is_refused(give, patient, bob, start, message):
    give(patient, "2025-03-01T09:00")
    assert message in text_of(give(bob, start))
    assert DeviceAssignment.objects.get().end is None


def test_a_sensor_cannot_go_to_another_homes_resident(give, other_patient):
    assert "from the list" in text_of(give(other_patient, "2025-03-01T09:00"))


def test_a_sensor_taken_back_has_no_wearer(give, desk, patient):
    give(patient, "2025-03-01T09:00")
    path = reverse("devices:take_back", args=[patient.assignments.get().id])
    assert "before the sensor was given" in text_of(desk.post(path, {"end": "2025-02-01T09:00"}))
    desk.post(path, {"end": "2025-03-05T09:00"})
    assert (_wearer(2025, 3, 4), _wearer(2025, 3, 6)) == ([patient], [])


def test_archiving_frees_the_sensor_and_can_be_undone_but_not_by_staff(
    give, desk, patient, signed_in, manager
):
    give(patient, "2025-03-01T09:00")
    register = reverse("patients:list", args=[patient.home_id])
    desk.post(reverse("patients:archive", args=[patient.id]))
    assert patient.assignments.get().end is not None
    assert not desk.get(register).context["page"]
    assert list(desk.get(register, {"archived": 1}).context["page"]) == [patient]
    assert desk.post(reverse("patients:restore", args=[patient.id])).status_code == 404
    assert not desk.get(register).context["page"]
    seen = {"version": Patient.objects.get().version}
    signed_in(manager).post(reverse("patients:restore", args=[patient.id]), seen)
    assert list(desk.get(register).context["page"]) == [patient]


def test_a_sensors_remembered_answers_can_be_corrected(desk, home):
    device = Device.objects.create(home=home, serial="AX-17", unit="mg", rate_hz=50)
    Device.objects.create(home=home, serial="AX-18")
    path = reverse("devices:device", args=[device.id])
    assert "Another sensor" in text_of(desk.post(path, {"serial": "ax-18"}))
    desk.post(path, {"serial": "AX-17", "unit": "g"})
    device.refresh_from_db()
    assert (device.unit, device.rate_hz) == ("g", None)
