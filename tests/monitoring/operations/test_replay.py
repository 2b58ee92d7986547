"""A restore does not undo what was revoked or erased after the backup.

Rolling the later changes back stands in for loading the rows, which tests/system covers.
"""

import sqlite3
from contextlib import closing, nullcontext
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from analysis.errors import InputError
from monitoring.accounts import team, two_step
from monitoring.accounts.models import AccessReview, Home, Invitation, Membership, User
from monitoring.commands import setup
from monitoring.family import sharing
from monitoring.family.models import Consent, FamilyAccess
from monitoring.operations import schema
from monitoring.operations.backup import restore, rows
from monitoring.operations.backup.create import back_up
from monitoring.patients.models import Patient
from monitoring.privacy import accounts, homes, whole_record
from monitoring.recordings.models import RecordingFile
from tests.monitoring.records import furnish

pytestmark = pytest.mark.django_db(transaction=True)


def access():
    return [
        set(Home.objects.values_list("name")),
        set(Patient.objects.values_list("code", "archived")),
        set(User.objects.values_list("email", "password", "is_active")),
        set(Membership.objects.values_list("user__email", "role", "created_at")),
        set(FamilyAccess.objects.values_list("consent__email")),
        set(Invitation.objects.filter(expires_at__gt=timezone.now()).values_list("email")),
        set(TOTPDevice.objects.values_list("user__email", "key")),
        RecordingFile.objects.count(),
    ]


def change_everything(home, manager, erased):
    whole_record.erase(erased, by=manager)
    homes.delete(Home.objects.get(name="Oak House"), by=None)
    Patient.objects.filter(code="LEFT").update(archived=True)
    sharing.revoke(Consent.objects.get(email="revoked@example.org"), by=manager)
    accounts.close(User.objects.get(email="closed@example.org"))
    accounts.change_address(kept := User.objects.get(email="kept@example.org"), "closed@example.org")
    kept.set_password("a new password")
    kept.save()
    two_step.pending_device(successor := User.objects.create_user("successor@example.org", "a password"))
    team.set_roles(home, successor, ["manager"], by=manager)
    team.set_roles(home, manager, [], by=successor)


@pytest.fixture
def later_access(home, patient, manager, outsider, other_patient, tmp_path, monkeypatch):
    """Leaves the backups `monday` and `tuesday` and, on SQLite, the data folder `old`."""
    furnish(patient, by=manager, text="card.csv")
    Patient.objects.create(home=home, code="LEFT")
    stays = Patient.objects.create(home=home, code="STAYS")
    for name in ("kept", "revoked", "closed"):
        sharing.grant(stays, User.objects.create_user(f"{name}@example.org", "a password"), by=manager)
    with monkeypatch.context() as clock:
        yesterday = timezone.now() - timedelta(days=1)
        clock.setattr(timezone, "now", lambda: yesterday)
        back_up(tmp_path / "monday")
    monkeypatch.setattr(rows, "snapshot", nullcontext)
    with transaction.atomic():
        change_everything(home, manager, patient)
        back_up(tmp_path / "tuesday")
        if connection.vendor == "sqlite":
            (tmp_path / "old").mkdir()
            with closing(sqlite3.connect(tmp_path / "old" / "database.sqlite3")) as copy:
                copy.executescript("".join(connection.connection.iterdump()))
        later = access()
        transaction.set_rollback(True)
    for module, step in ((restore, "_drop_tables"), (schema, "migrate_to"), (rows, "load")):
        monkeypatch.setattr(module, step, lambda *_: None)
    schema.mark_being_restored(True)
    return later


def test_a_later_backup_is_replayed_unless_that_is_refused(autonomy, later_access, tmp_path, settings):
    earlier = access()
    assert [then for then, now in zip(earlier, later_access, strict=True) if then == now] == []
    assert "is older" in autonomy("restore", tmp_path / "tuesday", "--newer", tmp_path / "monday")[1]
    assert "until a manager" in autonomy("restore", tmp_path / "monday", "--no-replay")[1]
    assert (access(), AccessReview.objects.count()) == (earlier, 2)
    schema.mark_being_restored(True)

    status, said = autonomy("restore", tmp_path / "monday")

    assert (status, "1 home deleted, 1 resident erased" in said, "until a manager" in said) == (0, True, True)
    assert access() == later_access
    assert not [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]


@pytest.mark.skipif("connection.vendor != 'sqlite'", reason="Only SQLite lies in the data folder.")
def test_the_old_data_folder_is_replayed_and_then_no_relative_waits(autonomy, later_access, tmp_path):
    status, said = autonomy("restore", tmp_path / "monday", "--newer", tmp_path / "old")
    assert (status, "until a manager" in said, AccessReview.objects.exists()) == (0, False, False)
    assert access() == later_access


def test_nothing_starts_on_a_restore_that_broke_off(monkeypatch):
    schema.mark_being_restored(True)
    with monkeypatch.context() as new_process:
        new_process.setattr("monitoring.commands.startup.apps", type("Apps", (), {"ready": False}))
        new_process.setattr("django.setup", lambda: None)
        with pytest.raises(InputError, match="did not finish"):
            setup()
    schema.mark_being_restored(False)
