"""Checks a backup, and puts it into an empty installation."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from django.apps import apps
from django.apps.registry import Apps
from django.db import connection, transaction

from analysis.errors import InputError
from monitoring.operations import originals, schema
from monitoring.operations.backup import newer_record, replay, rows
from monitoring.operations.backup.folder import BackupFolder
from monitoring.operations.backup.manifest import Manifest
from monitoring.operations.backup.newer_record import NewerRecord
from monitoring.operations.originals import Report, reported, unreported
from monitoring.recordings.originals import flush


@dataclass(frozen=True)
class Restored:
    manifest: Manifest
    faults: dict[str, str]
    """The originals that are "missing" or "damaged" in both the backup and storage."""
    newer: NewerRecord | None
    replayed: replay.Replayed


def check(path: Path, report: Report = unreported) -> tuple[Manifest, dict[str, str]]:
    """Also returns the originals that are "missing" or "damaged". Damaged rows are an `InputError`."""
    folder, manifest = BackupFolder.open(path)
    folder.require_whole_rows(manifest)
    names = reported(list(manifest.originals), report)
    found = {name: folder.fault_of(name, manifest.originals[name]) for name in names}
    return manifest, {name: fault for name, fault in found.items() if fault}


def restore(
    path: Path, *, newer: Path | None = None, look_beside: bool = True, report: Report = unreported
) -> Restored:
    """From its first step to its last nothing else opens the installation, and it may be run again."""
    folder, manifest = BackupFolder.open(path)
    with schema.locked():
        present = schema.models_after(schema.applied())
        resumed = schema.is_being_restored()
        in_use = not resumed and any(model._base_manager.exists() for model in rows.kept_models(present))
        schema.mark_being_restored(not in_use)
        try:
            folder.require_whole_rows(manifest)
            then = schema.models_after(manifest.migration_keys)
            if in_use:
                raise InputError(
                    "This installation already holds data. "
                    "Restore into a new data folder or an empty database."
                )
            if newer:
                record: NewerRecord | None = newer_record.at(newer, folder, manifest)
            else:
                record = newer_record.beside(folder, manifest) if look_beside else None
        except InputError:
            schema.mark_being_restored(resumed)  # a refusal leaves the installation as it was
            raise
        names = reported(list(manifest.originals), report)
        faults = {name: _put_back(folder, name, manifest.originals[name]) for name in names}
        _drop_tables(present, then, apps)
        schema.migrate_to(manifest.migration_keys)
        with folder.reading_rows() as lines:
            rows.load(lines, then)
        schema.migrate()
        with transaction.atomic():
            replayed = replay.replay(record) if record else replay.Replayed()
            if not (record and record.is_current):
                replay.hold_relatives(since=record.made_at if record else manifest.moment)
        schema.mark_being_restored(False)
    listed = {original.name for original in originals.listed()}
    faults_left = {name: fault for name, fault in faults.items() if fault and name in listed}
    return Restored(manifest, faults_left, record, replayed)


def _put_back(folder: BackupFolder, name: str, sha256: str) -> str | None:
    """Storage may have outlived the database. What it holds is only replaced by something better."""
    with suppress(FileNotFoundError):
        flush(name)  # a restore that was killed may have left it in memory only
    stored_fault = originals.fault_of(name, sha256)
    if not stored_fault:
        return None
    fault = folder.fault_of(name, sha256)
    if fault not in {"missing", stored_fault}:
        folder.put_back(name, None if fault else sha256)
    return fault


def _drop_tables(*schemas: Apps) -> None:
    """The tables of a first start are empty, but may be newer than the backup's, or not on record."""
    tables = {
        model._meta.db_table for each in schemas for model in each.get_models(include_auto_created=True)
    }
    existing = set(connection.introspection.table_names())
    with connection.schema_editor() as editor:
        for table in sorted((tables | {"django_migrations"}) & existing):
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
