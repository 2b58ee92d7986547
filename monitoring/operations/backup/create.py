"""Makes a backup while the installation goes on working, and reads back all that it writes."""

import hashlib
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.errors import InputError
from monitoring import disk_cache
from monitoring.accounts.models import Home
from monitoring.operations import originals, phrases, schema
from monitoring.operations.backup import rows
from monitoring.operations.backup.folder import BackupFolder, configured_key
from monitoring.operations.backup.manifest import NAME as MANIFEST_NAME
from monitoring.operations.backup.manifest import Manifest
from monitoring.operations.originals import Original, Report, reported, unreported
from monitoring.recordings.compression import BLOCK_BYTES

_TRIES = 5


def back_up(
    path: Path, *, previous: Sequence[Path] = (), report: Report = unreported
) -> tuple[Manifest, dict[str, str]]:
    """Also returns the originals that storage no longer holds whole, as "missing" or "damaged".

    Originals that a backup in `previous` holds whole are linked to it rather than copied.
    """
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError(phrases.BACKUP_FOLDER_USED(folder=path))
    if not Home.objects.exists():
        raise InputError(
            f"There is nothing to back up: the installation in {settings.DATA_DIR} has no home. "
            "Check AUTONOMY_DATA_DIR and DATABASE_URL."
        )
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = BackupFolder(path, configured_key())
    try:
        manifest, faults = _fill(folder, [BackupFolder(each, folder.key) for each in previous], report)
        for each, _folders, _files in os.walk(path):  # the files were flushed as they were written
            disk_cache.flush(Path(each))
        manifest.write(path)
    except BaseException:
        (path / MANIFEST_NAME).unlink(missing_ok=True)
        shutil.rmtree(path / originals.FOLDER, ignore_errors=True)
        folder.file(folder.rows_name).unlink(missing_ok=True)
        raise
    return manifest, faults


def _fill(
    folder: BackupFolder, previous: Sequence[BackupFolder], report: Report
) -> tuple[Manifest, dict[str, str]]:
    # Originals never change, so they can be copied after the instant at which the rows are read. Only a
    # deletion in between spoils that. Then the rows are read again, and what was copied is kept.
    outcomes: dict[Original, str | None] = {}
    for _ in range(_TRIES):
        manifest, wanted = _write_rows(folder)
        for original in outcomes.keys() - set(wanted):
            folder.file(original.name).unlink(missing_ok=True)
        outcomes = {
            each: outcomes[each] if each in outcomes else _copy(each, folder, previous)
            for each in reported(wanted, report)
        }
        if all(original.still_listed() for original, fault in outcomes.items() if fault):
            return manifest, {each.name: fault for each, fault in outcomes.items() if fault}
    raise InputError(phrases.BACKUP_OVERTAKEN())


def _write_rows(folder: BackupFolder) -> tuple[Manifest, list[Original]]:
    digest, count = hashlib.sha256(), 0
    with rows.snapshot(), folder.writing_rows() as out:
        wanted = originals.listed()
        made_at = timezone.now()
        migrations = schema.applied()
        for line in rows.dump(schema.models_after(migrations)):
            digest.update(line)
            out.write(line)
            count += line.startswith(b"[")
    if folder.fault_of(folder.rows_name, digest.hexdigest()):
        raise disk_cache.not_as_written(folder.file(folder.rows_name))
    manifest = Manifest(
        release=version("autonomy-monitor"),
        made_at=made_at.isoformat(timespec="seconds"),
        migrations=[".".join(key) for key in migrations],
        rows=count,
        rows_sha256=digest.hexdigest(),
        originals={each.name: each.sha256 for each in wanted},
        key=folder.key.fingerprint if folder.key else None,
    )
    return manifest, wanted


def _copy(original: Original, folder: BackupFolder, previous: Sequence[BackupFolder]) -> str | None:
    name, target = original.name, folder.file(original.name)
    target.parent.mkdir(parents=True, exist_ok=True)
    for earlier in previous:
        with suppress(OSError):
            if not (earlier.path / MANIFEST_NAME).exists():  # it may have been killed before its flush
                disk_cache.flush(earlier.file(name))
            if earlier.fault_of(name, original.sha256):
                continue
            if _link_or_copy(earlier.file(name), target) or not folder.fault_of(name, original.sha256):
                return None
    target.unlink(missing_ok=True)
    try:
        with default_storage.open(name) as source, folder.writing(name) as copy:
            shutil.copyfileobj(source, copy, BLOCK_BYTES)
    except FileNotFoundError:
        return "missing"
    except OSError:
        # One original that cannot be read must not cost the whole backup.
        if not (fault := originals.fault_of(name, original.sha256)):
            raise
        target.unlink(missing_ok=True)
        return fault
    if not folder.fault_of(name, original.sha256):
        return None
    if fault := originals.fault_of(name, original.sha256):
        return fault
    raise disk_cache.not_as_written(target)


def _link_or_copy(source: Path, target: Path) -> bool:
    """Whether it was linked. Some disks have no hard links, and `source` may be the only whole copy left."""
    target.unlink(missing_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copy(source, target)
        disk_cache.flush(target)
        return False
    return True
