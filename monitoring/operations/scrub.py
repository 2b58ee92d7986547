"""The nightly check of the stored originals, which puts back from a backup those that are lost.

Each night every original is looked for, and one share of them is read against its checksum. The shares
take turns by the date, and those of missed nights are made up for.
"""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from monitoring.operations import disk, nightly, originals
from monitoring.operations.backup.folder import BackupFolder, configured_key
from monitoring.operations.backup.schedule import backups_in
from monitoring.operations.models import Scrub
from monitoring.operations.originals import Original
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Recording, State
from monitoring.recordings.queue import enqueue_backlog

CYCLE_NIGHTS = 30


def scrub_if_due() -> None:
    """Once a night. A failed check, and the originals that stay lost, are tried again each hour."""
    if not (night := nightly.last_night()):
        return
    scrub, now = Scrub.objects.first() or Scrub.objects.create(id=1), timezone.now()
    unsettled, new_night = scrub.error or scrub.lost, scrub.night != night.date()
    rested = scrub.tried_at is None or abs(now - scrub.tried_at) >= nightly.RETRY_AFTER
    if (new_night and not scrub.error) or (unsettled and rested):
        scrub.error = nightly.failure_of(lambda: _check(scrub, night.date()), "The check of the originals")
        scrub.tried_at = timezone.now()
        scrub.save()


def _shares_due(last: date | None, tonight: date) -> set[int]:
    nights = (tonight - last).days if last and last <= tonight else 1
    return {(tonight.toordinal() - back) % CYCLE_NIGHTS for back in range(min(nights, CYCLE_NIGHTS))}


def _check(scrub: Scrub, tonight: date) -> None:
    shares, known_lost = _shares_due(scrub.night, tonight), set(scrub.lost)

    def is_lost(original: Original) -> bool:
        name = original.name
        to_read = name in known_lost or zlib.crc32(name.encode()) % CYCLE_NIGHTS in shares
        if not to_read and (not shares or default_storage.exists(name)):
            return False
        return bool(originals.fault_of(name, original.sha256)) and original.still_listed()

    lost = list(filter(is_lost, originals.listed()))
    scrub.lost, scrub.mended = [each.name for each in lost], 0 if shares else scrub.mended
    scrub.night, scrub.checked_at = tonight, timezone.now()
    scrub.save()  # first, since the backup's disk may hang
    backups = _backups() if lost else []
    for original in lost:
        if _mend(original, backups):
            scrub.lost.remove(original.name)
            scrub.mended += 1


def _backups() -> list[BackupFolder]:
    """An unreachable backup folder has a check of its own."""
    with suppress(OSError):
        if settings.BACKUP_DIR:
            return [BackupFolder(path, configured_key()) for path in backups_in(settings.BACKUP_DIR)]
    return []


def _mend(original: Original, backups: Sequence[BackupFolder]) -> bool:
    # If the originals' own disk is not mounted, putting them all back could fill the database's.
    if disk.holds_originals() and disk.free_bytes() < disk.LOW_BYTES:
        return False
    whole = next((each for each in backups if each.holds_whole(original.name, original.sha256)), None)
    if whole is None:
        return False
    whole.put_back(original.name, original.sha256)
    recording = Recording.objects.filter(id=original.recording)
    with transaction.atomic():
        for home_id in recording.values_list("home", flat=True):
            lock_home(home_id)  # waits for an erasure that is under way
        if original.still_listed():
            enqueue_backlog(recording.filter(state=State.FAILED, counted=True))
        else:
            default_storage.delete(original.name)
    return True
