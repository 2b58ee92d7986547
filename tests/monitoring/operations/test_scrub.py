"""The nightly check of the originals. tests/system has it mend a wiped folder under a real scheduler."""

import errno
from pathlib import Path
from types import SimpleNamespace

import pyrage
import pytest

from monitoring.operations import health, originals
from monitoring.operations.backup.folder import BackupFolder
from monitoring.operations.backup.schedule import back_up_if_due
from monitoring.operations.models import Scrub
from monitoring.operations.scrub import scrub_if_due
from monitoring.recordings.models import Recording
from tests.monitoring.operations.damage import flip_a_bit

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def disk(monkeypatch):
    usage = SimpleNamespace(free=10**11)
    monkeypatch.setattr("shutil.disk_usage", lambda _: usage)
    return usage


@pytest.fixture
def backed_up(settings, tmp_path, store_original, later):
    settings.BACKUP_DIR, settings.BACKUP_KEY = tmp_path, str(pyrage.x25519.Identity.generate())
    file = store_original(b"a card")
    back_up_if_due()
    return Path(file.file.path)


def causes():
    return [each.cause for each in health.problems(forecast=False) if each.part == "originals"]


def test_thirty_nights_read_each_original_once_even_if_some_are_missed(store_original, later, monkeypatch):
    names = sorted(store_original(bytes([number])).file.name for number in range(20))
    read = []
    monkeypatch.setattr(originals, "fault_of", lambda name, _: read.append(name))
    for days in (0, 0, *[1] * 10, 9, *[1] * 10):
        later(days=days)
        scrub_if_due()
    assert sorted(read) == names


def test_without_a_backup_a_loss_is_reported_until_the_file_is_back(store_original, later):
    path = Path(store_original(b"a card").file.path)
    path.rename(aside := path.with_name("aside"))
    scrub_if_due()
    assert causes() == ["lost"]
    aside.rename(path)
    later(hours=1)
    scrub_if_due()
    assert causes() == []
    later(hours=37)
    assert causes() == ["late"]


def test_a_mend_is_reported_until_the_next_night(backed_up, later):
    backed_up.unlink()
    scrub_if_due()
    assert (backed_up.exists(), causes()) == (True, ["mended"])
    later(days=1)
    scrub_if_due()
    assert causes() == []


def test_a_damaged_copy_is_not_put_back(backed_up, tmp_path):
    flip_a_bit(next(tmp_path.glob("*/originals/*/*/*")))
    backed_up.unlink()
    scrub_if_due()
    assert (backed_up.exists(), causes()) == (False, ["lost"])


def test_mending_does_not_fill_a_low_disk(backed_up, disk):
    backed_up.unlink()
    disk.free = 10**9
    scrub_if_due()
    assert (backed_up.exists(), causes()) == (False, ["lost"])


def test_a_recording_that_is_erased_while_it_is_mended_stays_erased(backed_up, monkeypatch):
    put_back = BackupFolder.put_back

    def erase_first(*args):
        Recording.objects.get().delete()
        put_back(*args)

    monkeypatch.setattr(BackupFolder, "put_back", erase_first)
    backed_up.unlink()
    scrub_if_due()
    assert (Recording.objects.count(), backed_up.exists()) == (0, False)


def test_storage_that_is_away_is_a_failed_check_and_not_a_loss(store_original, later, monkeypatch):
    def away(*_):
        raise OSError(errno.EHOSTDOWN, "Host is down")

    store_original(b"a card")
    with monkeypatch.context() as outage:
        for method in ("exists", "open"):
            outage.setattr(f"django.core.files.storage.FileSystemStorage.{method}", away)
        scrub_if_due()
    assert (causes(), Scrub.objects.get().lost) == (["failed"], [])
    later(hours=1)
    scrub_if_due()
    assert causes() == []
