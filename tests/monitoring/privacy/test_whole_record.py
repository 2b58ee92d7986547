import csv
import json
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.urls import reverse

from monitoring.audit.models import Entry
from monitoring.patients.models import Patient
from monitoring.privacy import whole_record
from tests.monitoring.reading import text_of
from tests.monitoring.records import ORIGINAL, furnish


@pytest.fixture
def hers(patient, manager):
    return furnish(patient, by=manager, text="Alice's knee")


@pytest.fixture
def his(home, manager):
    return furnish(
        Patient.objects.create(home=home, code="R2", name="Bob Novak"), by=manager, text="Bob's hip"
    )


@pytest.fixture
def export(signed_in, manager, patient):
    return lambda: ZipFile(
        BytesIO(signed_in(manager).post(reverse("privacy:export", args=[patient.id])).getvalue())
    )


def test_the_export_holds_the_whole_record_and_nobody_elses(hers, his, export):
    archive = export()
    members = {name: archive.read(name) for name in archive.namelist()}
    assert members[f"originals/{hers.recording.id}/0-.._Alice_s_knee"] == ORIGINAL
    days = list(csv.DictReader(members["days.csv"].decode().splitlines()))
    assert (len(days), days[0]["walk_s"], days[0]["speed_mps"]) == (36, "2160", "")
    assert members["days.csv"].decode().partition("\n")[0].split(",") == list(days[0])  # no column twice
    assert days[0]["valid"] == "true"
    (note,) = json.loads(members["tables/trends.note.json"])
    assert (note["text"], note["author"]) == ("Alice's knee", "Maria Keller")
    earlier = json.loads(members["tables/history.version.json"])
    assert [(each["values"]["text"][-12:], each["by"], each["removed"]) for each in earlier] == [
        ("Alice's knee", "Maria Keller", False),
        ("Alice's knee", "Maria Keller", True),
    ]
    for table in (
        "falls.fall",
        "trends.flagevent",
        "family.consent",
        "recordings.ignoredstretch",
        "audit.entry",
    ):
        assert json.loads(members[f"tables/{table}.json"])
    everything = b"".join(members.values()).decode()
    assert "Bob" not in everything
    assert hers.consent.invitation.token_sha256 not in everything
    assert Entry.objects.filter(action="export", patient_code="R1").count() == 1


def test_an_original_that_storage_has_lost_is_named_not_skipped(hers, export):
    default_storage.delete(hers.original.file.name)
    assert "missing or damaged here:\noriginals/" in export().read("README.txt").decode()


def _leads_to_a_resident(model, seen=()):
    if model is Patient or any(field.attname == "patient_id" for field in model._meta.fields):
        return True
    linked = {field.related_model for field in model._meta.fields if field.is_relation} - {model, *seen}
    return any(_leads_to_a_resident(other, (*seen, model)) for other in linked)


def test_every_table_that_leads_to_a_resident_is_declared_by_its_app(patient):
    models = apps.get_models(include_auto_created=True)
    about = {model._meta.label_lower for model in models if _leads_to_a_resident(model)}
    assert "trends.flagevent" in about
    assert about - set(whole_record.tables(patient)) == set()


def test_erasing_takes_the_residents_code(signed_in, manager, patient):
    page = signed_in(manager).post(reverse("privacy:erase", args=[patient.id]), {"code": "R2"})
    assert "Nothing was erased" in text_of(page)
    assert Patient.objects.exists()


def test_erasing_leaves_no_trace_but_the_code_in_the_log(
    hers, his, signed_in, manager, relative, patient, django_capture_on_commit_callbacks
):
    client = signed_in(manager)
    with django_capture_on_commit_callbacks(execute=True):
        client.post(reverse("privacy:erase", args=[patient.id]), {"code": "r1"})
    database = str([list(model._base_manager.values()) for model in apps.get_models()])
    assert "Alice" not in database
    assert "Bob's hip" in database
    assert not default_storage.exists(hers.original.file.name)
    assert default_storage.exists(his.original.file.name)
    assert signed_in(relative).get(reverse("family:summary", args=[patient.id])).status_code == 404
    log = text_of(client.get(reverse("privacy:audit", args=[patient.home_id])))
    assert "maria@example.org Erased the whole record and its files R1 (erased)" in log
