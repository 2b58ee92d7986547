"""Encrypted backups, and the nightly ones. tests/system restores them."""

import io
import os
from pathlib import Path

import pyrage
import pytest
import zstandard
from django.urls import reverse

from monitoring.accounts.models import Home
from monitoring.operations import health
from monitoring.operations.backup.encryption import Key
from monitoring.operations.backup.schedule import back_up_if_due
from monitoring.operations.models import Backup
from tests.monitoring.operations.damage import flip_a_bit
from tests.monitoring.people import speaking
from tests.monitoring.reading import text_of
from tests.support.terminal import terminal_on_stderr

pytestmark = pytest.mark.django_db(transaction=True)

IDENTITY = pyrage.x25519.Identity.generate()


@pytest.fixture(autouse=True)
def _configured(settings, tmp_path):
    settings.BACKUP_DIR, settings.BACKUP_KEY, settings.BACKUPS_KEPT = tmp_path, str(IDENTITY), 2


def backup_problems():
    return [each.text.replace("\xa0", " ") for each in health.problems() if each.part == "backup"]


def test_a_backup_opens_with_its_key_and_standard_tools_alone(
    autonomy, store_original, tmp_path, settings, monkeypatch
):
    content = os.urandom(200_000)
    file = store_original(content)

    with monkeypatch.context() as screen:
        terminal = terminal_on_stderr(screen)
        assert autonomy("backup", tmp_path)[0] == 0

    def opened(name):
        packed = pyrage.decrypt((tmp_path / f"{name}.age").read_bytes(), [IDENTITY])
        return zstandard.decompress(packed, 10**7)

    assert "Backing up" in terminal.text
    assert opened(file.file.name) == content
    assert b"Alice Moreau" in opened("database.jsonl.zst")
    assert [path.name for path in tmp_path.rglob("*") if path.is_file() and path.suffix != ".age"] == [
        "manifest.json"
    ]
    assert autonomy("verify", "--backup", tmp_path)[0] == 0
    flip_a_bit(tmp_path / f"{file.file.name}.age")
    assert f"damaged: {file.file.name}" in autonomy("verify", "--backup", tmp_path)[1]
    for settings.BACKUP_KEY, why in (
        ("", "is encrypted"),
        (pyrage.x25519.Identity.generate(), "another key"),
    ):
        settings.BACKUP_KEY = str(settings.BACKUP_KEY)
        status, said = autonomy("restore", tmp_path)
        assert (status, why in said) == (1, True)


@pytest.mark.parametrize("size", [10, 1_000_000])
def test_a_disk_that_fills_during_encryption_is_named(size):
    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(28, "No space left on device")

    with pytest.raises(OSError, match="No space"), Key(str(IDENTITY)).encrypting(Full()) as plain:
        plain.write(bytes(size))


def test_one_is_taken_each_night_and_only_our_oldest_make_way(
    store_original, tmp_path, later, signed_in, manager, home
):
    file = store_original(b"a card")
    (tmp_path / "autonomy-2020-01-01T020000Z").mkdir()  # of another installation
    names = []
    for _night in range(3):
        back_up_if_due()
        later(hours=5)
        back_up_if_due()
        names.append(Backup.objects.latest("started_at").name)
        Path(file.file.path).write_bytes(b"rot")  # the first backup's copy is carried forward
        later(hours=19)

    assert sorted(path.name for path in tmp_path.iterdir()) == ["autonomy-2020-01-01T020000Z", *names[1:]]
    assert (tmp_path / names[1] / f"{file.file.name}.age").samefile(
        tmp_path / names[2] / f"{file.file.name}.age"
    )
    assert backup_problems() == []
    day = Backup.objects.latest("started_at").started_at
    page = signed_in(manager).get(reverse("home:settings", args=[home.id]))
    assert f"Last good backup: {day.day} {day:%b %Y}" in text_of(page)
    later(hours=24)
    assert backup_problems() == ["The last good backup is 2 days old."]


def test_an_absent_disk_is_reported_not_replaced_and_tried_again(home, settings, tmp_path, later, client):
    settings.BACKUP_DIR = tmp_path / "unplugged"
    back_up_if_due()
    assert backup_problems() == [f"The last backup failed: The folder {settings.BACKUP_DIR} is not there."]
    assert "backup: failing" in client.get("/readyz").text
    settings.BACKUP_DIR.mkdir()
    back_up_if_due()
    assert Backup.objects.count() == 1
    later(minutes=61)
    back_up_if_due()
    assert backup_problems() == []


def test_an_original_that_no_backup_holds_whole_is_reported(store_original):
    Path(store_original(b"a card").file.path).write_bytes(b"rot")
    back_up_if_due()
    assert backup_problems() == ["The last backup found 1 stored sensor file missing or damaged."]


def test_a_disk_that_returns_other_bytes_gives_no_good_backup(store_original, monkeypatch):
    store_original(b"a card")
    monkeypatch.setattr("shutil.copyfileobj", lambda source, target, size: target.write(b"other"))
    back_up_if_due()
    assert "not what was written" in backup_problems()[0]
    assert not Backup.objects.good().exists()


def test_a_disk_that_fails_to_flush_an_original_gives_no_good_backup_and_the_oldest_stays(
    store_original, later, monkeypatch, settings, tmp_path
):
    settings.BACKUPS_KEPT = 1
    store_original(b"a card")
    back_up_if_due()
    (oldest,) = tmp_path.iterdir()
    store_original(b"another")

    def fsync(descriptor):
        if (
            ".zst.age" in (name := str(Path(f"/proc/self/fd/{descriptor}").readlink()))
            and "originals" in name
        ):
            raise OSError(5, "Input/output error")

    monkeypatch.setattr("os.fsync", fsync)
    later(days=1)
    back_up_if_due()
    assert "Input/output error" in backup_problems()[0]
    assert list(tmp_path.glob("*/manifest.json")) == [oldest / "manifest.json"]


def test_backups_that_the_database_has_forgotten_are_rotated_but_not_another_installations(
    home, other_home, later, tmp_path
):
    back_up_if_due()
    (theirs,) = tmp_path.iterdir()
    Home.objects.all().delete()
    Home.objects.create(name="Another installation's", time_zone="UTC")
    for _night in range(3):
        Backup.objects.all().delete()
        later(days=1)
        back_up_if_due()
    assert (len(list(tmp_path.iterdir())), theirs.exists()) == (3, True)


def test_old_backups_that_cannot_be_deleted_are_reported(home, later, settings, monkeypatch):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    settings.BACKUPS_KEPT = 1
    back_up_if_due()
    monkeypatch.setattr("shutil.rmtree", refuse)
    later(days=1)
    back_up_if_due()
    (problem,) = backup_problems()
    assert problem.startswith("Old backups could not be deleted")


def test_a_stored_failure_is_worded_for_a_manager_and_english_in_the_terminal(
    autonomy, signed_in, manager, home, settings, tmp_path, monkeypatch
):
    settings.BACKUP_DIR = tmp_path / "unplugged"
    back_up_if_due()
    monkeypatch.setattr("monitoring.operations.disk.free_bytes", lambda: 12_500_000_000)
    page = text_of(signed_in(speaking("fr", manager)).get(reverse("home:settings", args=[home.id])))
    assert f"La dernière sauvegarde a échoué : Le dossier {settings.BACKUP_DIR} est introuvable." in page
    assert "Il reste 12,5 Go" in page
    said = autonomy("status")[1]
    assert f"The last backup failed: The folder {settings.BACKUP_DIR} is not there." in said
    assert "12.5 GB free" in said
