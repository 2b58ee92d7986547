"""Backup and verify inside one process. Restoring changes the schema, so tests/system does that."""

import json
import os
import stat
import time
from pathlib import Path

import pytest
from django.core.files.storage import FileSystemStorage
from django.db import OperationalError, connection

from tests.monitoring.operations.damage import flip_a_bit

pytestmark = pytest.mark.django_db(transaction=True)


def test_verify_names_what_is_missing_damaged_or_orphaned(autonomy, store_card, settings):
    missing, damaged, _whole = (store_card(day) for day in (1, 2, 3))
    assert autonomy("verify") == (0, "Originals checked: 3. Problems: 0.\n")
    Path(missing.file.path).unlink()
    flip_a_bit(damaged.file.path)
    for name, age_s in (("forgotten", 7200), ("being-written", 0)):
        (path := settings.MEDIA_ROOT / "originals" / name).touch()
        os.utime(path, (time.time() - age_s,) * 2)

    status, said = autonomy("verify")

    assert status == 1
    assert set(said.splitlines()) == {
        f"missing: {missing.file.name} (recording {missing.recording_id})",
        f"damaged: {damaged.file.name} (recording {damaged.recording_id})",
        "orphan: originals/forgotten",
        "Originals checked: 3. Problems: 3.",
    }


def test_a_recording_deleted_during_a_backup_leaves_neither_row_nor_file(
    autonomy, store_card, tmp_path, monkeypatch
):
    kept, deleted = store_card(1), store_card(2)
    deleted_id = str(deleted.recording_id)
    read = FileSystemStorage.open

    def delete_then_read(*args, **options):
        monkeypatch.setattr(FileSystemStorage, "open", read)
        deleted.recording.delete()
        return read(*args, **options)

    monkeypatch.setattr(FileSystemStorage, "open", delete_then_read)

    assert autonomy("backup", tmp_path / "backup")[0] == 0

    rows = (tmp_path / "backup" / "database.jsonl").read_text()
    assert str(kept.recording_id) in rows
    assert deleted_id not in rows
    assert [path for path in (tmp_path / "backup" / "originals").rglob("*") if path.is_file()] == [
        tmp_path / "backup" / kept.file.name
    ]


def test_one_lost_original_is_reported_and_the_rest_backed_up(autonomy, store_card, tmp_path):
    lost, whole = store_card(1), store_card(2)
    Path(lost.file.path).unlink()

    status, said = autonomy("backup", tmp_path / "backup")

    assert status == 1
    assert f"{lost.file.name} was already missing" in said
    assert (tmp_path / "backup" / whole.file.name).read_bytes() == Path(whole.file.path).read_bytes()


def test_a_backup_that_cannot_be_put_on_record_is_whole_and_says_so(autonomy, store_card, tmp_path):
    def locked(execute, sql, *rest):
        if sql.startswith("INSERT"):
            raise OperationalError("database is locked")
        return execute(sql, *rest)

    store_card(1)
    with connection.execute_wrapper(locked):
        status, said = autonomy("backup", tmp_path / "backup")

    assert status == 0
    assert "`autonomy status` will not show it. The database said: database is locked" in said
    assert autonomy("verify", "--backup", tmp_path / "backup")[0] == 0


def test_a_later_backup_links_to_whole_originals_and_copies_rotten_ones(autonomy, store_card, tmp_path):
    whole, rotten = store_card(1).file.name, store_card(2).file.name
    monday, tuesday = tmp_path / "monday", tmp_path / "tuesday"
    autonomy("backup", monday)
    flip_a_bit(monday / rotten)
    assert autonomy("verify", "--backup", monday) == (
        1,
        f"damaged: {rotten}\nOriginals checked: 2. Problems: 1.\n",
    )

    autonomy("backup", tuesday, "--previous", monday)

    assert (tuesday / whole).samefile(monday / whole)
    assert autonomy("verify", "--backup", tuesday)[0] == 0
    assert {stat.S_IMODE(path.stat().st_mode) for path in (tuesday / rotten, tuesday / "database.jsonl")} == {
        0o600
    }


def test_a_backup_never_overwrites_a_folder(autonomy, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    status, said = autonomy("backup", tmp_path)
    assert (status, "not an empty folder" in said) == (1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_a_backup_that_fills_its_disk_says_so_and_leaves_nothing(autonomy, store_card, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    store_card(1)
    monkeypatch.setattr("shutil.copyfileobj", full)
    status, said = autonomy("backup", tmp_path / "backup")
    assert (status, "No space left" in said) == (1, True)
    assert not any((tmp_path / "backup").iterdir())


def edit_manifest(**changes):
    def edit(folder):
        manifest = json.loads((folder / "manifest.json").read_text())
        (folder / "manifest.json").write_text(json.dumps(manifest | changes))

    return edit


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda folder: (folder / "manifest.json").unlink(), "not a finished backup"),
        (lambda folder: (folder / "manifest.json").write_text("{"), "manifest.json is damaged"),
        (lambda folder: flip_a_bit(folder / "database.jsonl"), "database.jsonl is damaged"),
        (edit_manifest(originals={"originals/../secret-key": ""}), "manifest.json is damaged"),
        (edit_manifest(format=3), "later release"),
        (edit_manifest(migrations=["accounts.9999_future"]), "later release"),
    ],
)
def test_an_unusable_backup_is_refused_with_the_reason(autonomy, tmp_path, home, spoil, reason):
    autonomy("backup", tmp_path)
    spoil(tmp_path)
    status, said = autonomy("restore", tmp_path)
    assert status == 1
    assert reason in said


def test_a_restore_never_replaces_data(autonomy, tmp_path, patient):
    autonomy("backup", tmp_path)
    status, said = autonomy("restore", tmp_path)
    assert (status, "already holds data" in said) == (1, True)
    patient.refresh_from_db()


def test_a_backup_of_nothing_is_refused(autonomy, tmp_path):
    status, said = autonomy("backup", tmp_path / "backup")
    assert (status, "nothing to back up" in said) == (1, True)
    assert not any(tmp_path.iterdir())
