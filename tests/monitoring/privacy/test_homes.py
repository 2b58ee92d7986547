"""Retention, the check of access after a restore, and deleting a home."""

import re
from datetime import timedelta

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone

from autonomy.cli import main
from monitoring.accounts.models import AccessReview, Home, Membership, User
from monitoring.audit.models import Entry
from monitoring.family import sharing
from monitoring.patients.models import Patient
from monitoring.privacy.tasks import apply_retention_rules
from monitoring.recordings.models import Recording, State
from tests.monitoring.addresses import TABLES
from tests.monitoring.reading import text_of
from tests.monitoring.records import furnish


def ago(days):
    return timezone.now() - timedelta(days=days)


def row_counts():
    ours = [model for model in apps.get_models() if model.__module__.startswith("monitoring.")]
    return {model._meta.label: model._base_manager.count() for model in ours if model is not Entry}


@pytest.fixture
def hers(patient, manager):
    return furnish(patient, by=manager, text="card.csv")


def test_deleting_a_home_leaves_no_row_or_file_of_it_and_all_of_another(
    request, outsider, other_patient, with_password, django_capture_on_commit_callbacks
):
    theirs = furnish(other_patient, by=outsider, text="card.csv")
    before = row_counts()
    home, patient, manager, hers, _ = map(
        request.getfixturevalue, ["home", "patient", "manager", "hers", "relative"]
    )
    for table in TABLES:
        if hasattr(table, "rows"):
            table.rows(patient, manager, "text")
    Membership.objects.create(home=home, user=outsider, role="staff")
    post, path = with_password(manager), reverse("privacy:delete_home", args=[home.id])
    post(path, name="The Lime")
    post(path, name="The Limes", password="wrong")
    assert home.patients.exists()

    with django_capture_on_commit_callbacks(execute=True):
        assert "The Limes is deleted" in text_of(post(path, name="the limes"))

    assert row_counts() == before
    assert [default_storage.exists(each.original.file.name) for each in (hers, theirs)] == [False, True]
    assert Entry.objects.filter(home_id=home.id, what__contains="Deleted the home").exists()


def test_originals_go_after_the_chosen_time_and_their_results_stay(hers, home, patient):
    Recording.objects.update(created_at=ago(100))
    name, days = hers.original.file.name, list(patient.days.values())
    for months, state in ((None, State.DONE), (4, State.DONE), (3, State.QUEUED)):
        Home.objects.update(keep_originals_months=months)
        Recording.objects.filter(id=hers.recording.id).update(state=state)
        apply_retention_rules()
        assert default_storage.exists(name)
    Recording.objects.filter(id=hers.recording.id).update(state=State.DONE)
    again = Recording.objects.create(home=home, state=State.DUPLICATE, duplicate_of=hers.recording)
    apply_retention_rules()
    assert default_storage.exists(name)
    again.delete()

    apply_retention_rules()

    assert not default_storage.exists(name)
    assert list(patient.days.values()) == days
    assert Recording.objects.filter(counted=True, timeline__isnull=False).exists()
    assert main(["verify"]) == 0
    assert Entry.objects.filter(what__contains="keeping sensor files", patient_code="R1").count() == 1


def test_only_those_who_left_long_enough_ago_are_erased(hers, home, other_patient):
    Patient.objects.update(archived=True, archived_at=ago(740))
    Patient.objects.create(home=home, code="R2", archived=True, archived_at=ago(720))
    Patient.objects.create(home=home, code="R3", created_at=ago(4000))
    Home.objects.filter(id=home.id).update(keep_records_years=2)
    apply_retention_rules()
    assert sorted(home.patients.values_list("code", flat=True)) == ["R2", "R3"]
    other_patient.refresh_from_db()


def test_a_rule_that_deletes_at_once_says_how_much_and_needs_a_tick(hers, home, manager, signed_in):
    Recording.objects.update(created_at=ago(100))
    client, path = signed_in(manager), reverse("privacy:retention", args=[home.id])
    page = client.post(path, {"keep_originals_months": 1})
    assert "this data The sensor files of 1 recording will be deleted. Save" in text_of(page)
    assert Home.objects.get().keep_originals_months is None
    client.post(path, {"keep_originals_months": 1, re.search(r'name="(delete_\w+)"', page.text)[1]: "on"})
    assert Home.objects.get().keep_originals_months == 1


def test_after_a_restore_relatives_wait_for_a_manager_who_can_take_access_away(
    home, patient, manager, staff, relative, signed_in
):
    estranged = User.objects.create_user("ned@example.org")
    sharing.grant(patient, estranged, by=manager)
    AccessReview.objects.create(home=home, known_until=ago(3))
    summary, path = (
        reverse("family:summary", args=[patient.id]),
        reverse("privacy:review_access", args=[home.id]),
    )
    paused = signed_in(relative).get(summary)
    assert (paused.status_code, "paused" in paused.text, "Alice" in paused.text) == (403, True, False)
    client = signed_in(manager)
    assert path in client.get("/", follow=True).text
    listed = client.get(path).context["form"]["listed"].value()
    ticked = {"relatives": relative.family_accesses.get().consent_id}
    assert "list has changed" in client.post(path, ticked | {"listed": "out of date"}).text

    client.post(path, ticked | {"listed": listed})

    assert [signed_in(each).get(summary).status_code for each in (relative, estranged)] == [200, 404]
    assert [each.user for each in home.memberships.all()] == [manager]
