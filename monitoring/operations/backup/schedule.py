"""The nightly backup into `AUTONOMY_BACKUP_DIR`, and the rotation of earlier ones."""

import re
import shutil
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from analysis.errors import InputError
from monitoring.operations import nightly, phrases
from monitoring.operations.backup import manifest, newer_record
from monitoring.operations.backup.create import back_up
from monitoring.operations.models import Backup

_NAME = re.compile(r"autonomy-\d{4}-\d\d-\d\dT\d{6}Z")


def back_up_if_due() -> None:
    """Once after each 02:00, so a server that was off then catches up."""
    if settings.BACKUP_DIR is None or not (night := nightly.last_night()):
        return
    now = timezone.now()
    # A try that is dated in the future was made under a wrong clock.
    tries = Backup.objects.filter(scheduled=True, started_at__lte=now)
    just_failed = tries.exclude(error="").filter(finished_at__gt=now - nightly.RETRY_AFTER)
    if not tries.good().filter(started_at__gte=night).exists() and not just_failed.exists():
        _take(settings.BACKUP_DIR)


def backups_in(parent: Path) -> list[Path]:
    """This installation's nightly backups on the disk that is there now, finished or not, newest first.

    The database does not know them all: it may have been restored since, and release 0.2.0 forgot those
    on an absent disk. Those dated in the future were made under a wrong clock, and come last.
    """
    on_record = set(Backup.objects.filter(scheduled=True).values_list("name", flat=True))
    nightly_ones = (path for path in parent.iterdir() if _NAME.fullmatch(path.name))
    ours = [path for path in nightly_ones if path.name in on_record or newer_record.is_ours(path)]
    present = _name_now()
    return sorted(ours, key=lambda path: (path.name <= present, path.name), reverse=True)


def _name_now() -> str:
    return f"autonomy-{timezone.now():%Y-%m-%dT%H%M%SZ}"


def _take(parent: Path) -> None:
    backup = Backup.objects.create(
        name=_name_now(), scheduled=True, encrypted=True, started_at=timezone.now()
    )

    def write() -> None:
        # It is never made here: with its disk not mounted, that would fill the server's own.
        if not parent.is_dir():
            raise InputError(phrases.BACKUP_FOLDER_ABSENT(folder=parent))
        # What a killed try had copied is used too, so a long first backup gets done across restarts.
        _manifest, faults = back_up(parent / backup.name, previous=backups_in(parent))
        backup.faults = len(faults)

    backup.error = nightly.failure_of(write, "The backup")
    if not backup.error:
        backup.rotation_error = nightly.failure_of(lambda: _rotate(parent / backup.name), "The rotation")
    backup.finished_at = timezone.now()
    backup.save()


def _rotate(latest: Path) -> None:
    """A row stays for as long as its folder may, which can be on another disk."""
    others = [path for path in backups_in(latest.parent) if path != latest]
    kept = [path for path in others if (path / manifest.NAME).exists()][: settings.BACKUPS_KEPT - 1]
    for path in others:
        if path not in kept:
            # Without its manifest, only a row can tell whose it is, should the deletion break off.
            if not Backup.objects.filter(name=path.name).exists():
                Backup.objects.create(name=path.name, scheduled=True, encrypted=True)
            (path / manifest.NAME).unlink(missing_ok=True)  # first, so that half of one is no backup
            shutil.rmtree(path)
            Backup.objects.filter(name=path.name).delete()
