"""The pages about people make as many queries for 1,000 residents as for one."""

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from monitoring.accounts.models import Membership, User
from monitoring.audit.models import Entry
from monitoring.falls.models import Fall
from monitoring.family.models import Consent, FamilyAccess
from monitoring.patients.models import Device, DeviceAssignment, Patient
from monitoring.recordings.models import Recording
from tests.monitoring.records import furnish, noon

OF_THE_HOME = [
    "patients:list",
    "devices:list",
    "recordings:round",
    "devices:give",
    "home:people",
    "privacy:audit",
    "family:overview",
    "overview:home",
    "falls:log",
    "falls:csv",
    "units:list",
    "todo:observe",
    "checks:home",
    "checks:choose",
]
TO_DO_LISTS = [
    "",
    "watch",
    "instructions",
    "falls",
    "families",
    "files",
    "cards",
    "observations",
    "away",
    "checks",
]
OF_A_RESIDENT = ["patients:profile", "family:manage", "family:preview"]


def _add_residents(patient, numbers, by):
    home, then = patient.home, noon(patient, ago=30)
    residents = Patient.objects.bulk_create(Patient(home=home, code=f"N{n}", name=f"A{n}") for n in numbers)
    devices = Device.objects.bulk_create(Device(home=home, serial=f"N{n}") for n in numbers)
    DeviceAssignment.objects.bulk_create(
        DeviceAssignment(device=device, patient=resident, start=then, placement="waist")
        for device, resident in zip(devices, residents, strict=True)
    )
    flag = patient.flags.values("kind", "since", "raised", "until", "evidence").get()
    for resident in residents[:12]:
        person = User.objects.create_user(f"{resident.code}@example.org")
        Membership.objects.create(user=person, home=home, role="staff")
        Fall.objects.create(patient=resident, occurred_at=then, date=then.date())
        Fall.objects.create(
            patient=resident, occurred_at=then, date=then.date(), status="confirmed", reviewed_by=person
        )
        resident.unit = home.units.create(name=resident.code)
        resident.save()
        resident.flags.create(**flag)
        resident.checks.create(kind="seen", posture="bed", at=then)
        resident.instructions.create(author=person, text="Weigh", due=then.date())
        resident.observations.create(author=person, text="Tired", date=then.date())
        home.patients.create(code=f"{resident.code}b").stays_away.create(start=then.date())
        Recording.objects.create(home=home, patient=resident, state="failed")
        Entry.objects.create(home_id=home.id, patient_id=resident.id, action="view")
        consent = Consent.objects.create(
            patient=patient, email=person.email, given_on=then.date(), recorded_by=by
        )
        FamilyAccess.objects.create(patient=patient, user=person, consent=consent)
        patient.care_messages.create(author=person, text="Hello")


def test_no_page_makes_more_queries_in_a_large_home(signed_in, manager, patient, home, monkeypatch):
    monkeypatch.setattr("monitoring.accounts.sessions.note_activity", lambda request: None)
    furnish(patient, by=manager, text="x")
    paths = [
        *(f"/todo/?show={name}" for name in TO_DO_LISTS),
        *(reverse(route, args=[home.id]) for route in OF_THE_HOME),
        *(reverse(route, args=[patient.id]) for route in OF_A_RESIDENT),
    ]
    client = signed_in(manager)

    def queries(path):
        with CaptureQueriesContext(connection) as made:
            assert client.get(path).status_code == 200
        return len(made)

    _add_residents(patient, range(1), manager)
    small = {path: queries(path) for path in paths}
    _add_residents(patient, range(1, 1000), manager)
    assert {path: queries(path) for path in paths} == small
