from datetime import UTC, datetime

import pytest
from django.urls import reverse

from monitoring.family import sharing
from monitoring.patients.models import Device, DeviceAssignment, Patient
from monitoring.privacy import whole_record
from tests.monitoring.forms import form_in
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


@pytest.mark.parametrize("route", ["patients:list", "family:overview"])
@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("Irene", "Irène O'Neill"),
        ("oneill", "Irène O'Neill"),
        ("room 14", "Harold Finch"),
        ("finch harold", "Harold Finch"),
        ("Finch, room 14", "Harold Finch"),
        ("room 140", "Irène O'Neill"),
    ],
)
def test_search_ignores_accents_and_order_and_knows_rooms(route, query, found, home, signed_in, manager):
    for code, name, room in (("14", "Irène O'Neill", "Room 140"), ("B", "Harold Finch", "14")):
        sharing.grant(home.patients.create(code=code, name=name, room=room), manager, by=manager)
    page = signed_in(manager).get(reverse(route, args=[home.id]), {"q": query}).context["page"]
    assert [getattr(each, "patient", each).name for each in page] == [found]


def test_admitting_the_same_person_twice_asks_first(desk, home):
    form = form_in(desk.get(reverse("patients:admit", args=[home.id])))
    form.send(name="Hélène Roux", room="3", birth_year="1935")
    asked = form.send(name="ROUX Helene", room="3", birth_year="1935")
    assert "Hélène Roux (code R001, room 3, born 1935) is already in the register" in text_of(asked)
    assert home.patients.count() == 1
    for _ in range(2):  # a double click
        form_in(asked).send(another_than_1="on")
    assert home.patients.count() == 2
    assert form.send(name="Hélène Roux", birth_year="1948").status_code == 302
    home.patients.update(archived=True)
    assert "is in the archive" in text_of(form.send(name="Hélène Roux"))


def test_a_code_that_the_audit_log_knows_is_not_given_to_somebody_else(desk, home, manager):
    form = form_in(desk.get(reverse("patients:admit", args=[home.id])))
    for name in ("Ann Lee", "Bob Novak"):
        form.send(name=name)
    whole_record.erase(home.patients.get(code="R002"), by=manager)
    assert "record was erased" in text_of(form.send(name="Carla Díaz", code="r002"))
    form.send(name="Carla Díaz")
    carla = home.patients.get(code="R003")
    form_in(desk.get(reverse("patients:edit", args=[carla.id]))).send(code="X9")
    form.send(name="Dan Roy")
    assert home.patients.get(name="Dan Roy").code not in {"R001", "R002", "R003"}


def test_consent_to_wear_is_recorded_beside_consent_to_share_and_can_be_withdrawn(
    desk, patient, signed_in, manager
):
    def shown():
        routes = ("patients:profile", "family:manage")
        return [text_of(signed_in(manager).get(reverse(each, args=[patient.id]))) for each in routes]

    def send(**typed):
        return form_in(desk.get(reverse("patients:wear_consent", args=[patient.id]))).send(**typed)

    assert all("No consent to wear a sensor is recorded" in page for page in shown())
    assert "Say who the proxy is" in text_of(send(wear_consent="proxy"))
    assert "has not come yet" in text_of(send(wear_consent="resident", wear_consent_on="2999-01-01"))
    send(wear_consent="proxy", wear_consent_proxy="Rita", wear_consent_on="2025-03-10")
    agreed = "Rita (proxy) agreed on 10 Mar 2025 to their wearing a sensor; recorded by Sam Patel."
    assert all(agreed in page for page in shown())
    send(wear_consent="refused")
    assert all("refused or withdrawn" in page for page in shown())
    changes = text_of(desk.get(reverse("patients:versions", args=[patient.id])))
    assert "Refused or withdrawn (before: Their proxy agreed)" in changes
