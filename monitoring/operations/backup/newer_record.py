"""Who had access, and who had been erased, at a later time than a backup's.

It is read from the installation's own SQLite database or from a later backup, of this release or an
earlier one. Values stay as they are stored: `to_python` reads either spelling.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import Any
from uuid import UUID

from django.utils import timezone
from zstandard import ZstdError

from analysis.errors import InputError
from monitoring.accounts.models import Home
from monitoring.audit.log import Action
from monitoring.audit.models import Entry
from monitoring.data_folder import DATABASE_NAME
from monitoring.operations.backup.folder import BackupFolder
from monitoring.operations.backup.manifest import Manifest

Row = dict[str, Any]
Tables = dict[str, list[Row]]

_AUDIT = "audit.entry"
_TABLES = (
    *("accounts.home", "accounts.user", "accounts.membership", "accounts.invitation", "patients.patient"),
    *("family.consent", "family.familyinvitation", _AUDIT),
    *("otp_totp.totpdevice", "otp_static.staticdevice", "otp_static.statictoken"),
)
_FOREIGN_KEYS = {"user_id": "user", "home_id": "home", "device_id": "device"}


@dataclass(frozen=True)
class NewerRecord:
    path: Path
    made_at: datetime
    is_current: bool
    """True of the installation itself. After a backup, more may have changed."""
    tables: Tables
    """Of the audit log, only the erasures."""

    def ids(self, table: str, column: str = "id") -> set[UUID]:
        return _ids(self.tables, table, column)


def at(path: Path, folder: BackupFolder, manifest: Manifest) -> NewerRecord:
    """The data folder or backup that somebody named."""
    record = _from_data_folder(path) if (path / DATABASE_NAME).is_file() else _from_backup(path)
    if record.made_at < manifest.moment:
        raise InputError(f"{path} is older than the backup to restore.")
    if not _homes(record.tables) >= _homes(_read_backup(folder)):
        raise InputError(f"{path} is of another installation than the backup to restore.")
    return record


def beside(folder: BackupFolder, manifest: Manifest) -> NewerRecord | None:
    """The latest usable backup of the same installation that lies in the same folder.

    It decides who can sign in, so it must have the same owner and the same key.
    """
    later = []
    with suppress(OSError):
        for path in folder.path.resolve().parent.iterdir():
            with suppress(InputError, OSError):
                other = Manifest.read(path)
                trusted = path.stat().st_uid == folder.path.stat().st_uid and other.key == manifest.key
                if trusted and other.moment > manifest.moment:
                    later.append((other.moment, path))
    for _moment, path in sorted(later, reverse=True):
        with suppress(InputError, OSError):
            return at(path, folder, manifest)
    return None


def is_ours(backup: Path) -> bool:
    """Whether it holds a home that this installation has, or had. False if it cannot be opened."""
    with suppress(InputError, OSError, ValueError, KeyError, ZstdError):
        with BackupFolder.open(backup)[0].reading_rows() as lines:
            # The tables stand in the order of their names, so little more than the homes is read.
            first = takewhile(lambda found: found[0] == "accounts.home", _rows(lines))
            homes = [UUID(row["id"]) for _table, row in first]
        return Home.objects.filter(id__in=homes).exists() or Entry.objects.filter(home_id__in=homes).exists()
    return False


def _ids(tables: Tables, table: str, column: str) -> set[UUID]:
    return {UUID(row[column]) for row in tables[table] if row[column]}


def _homes(tables: Tables) -> set[UUID]:
    return _ids(tables, "accounts.home", "id") | _ids(tables, _AUDIT, "home_id")


def _from_backup(path: Path) -> NewerRecord:
    folder, manifest = BackupFolder.open(path)
    folder.require_whole_rows(manifest)
    return NewerRecord(path, manifest.moment, False, _read_backup(folder))


def _read_backup(folder: BackupFolder) -> Tables:
    tables: Tables = {table: [] for table in _TABLES}
    with folder.reading_rows() as lines:
        for table, row in _rows(lines):
            if table != _AUDIT or row["action"] == Action.ERASE:
                tables[table].append(row)
    return tables


def _rows(lines: Iterable[str]) -> Iterator[tuple[str, Row]]:
    heading: Row = {}
    for line in lines:
        if line.startswith("{"):
            heading = json.loads(line)
        elif heading["model"] in _TABLES:
            yield heading["model"], dict(zip(heading["fields"], json.loads(line), strict=True))


def _from_data_folder(path: Path) -> NewerRecord:
    try:
        with closing(sqlite3.connect(f"{(path / DATABASE_NAME).resolve().as_uri()}?mode=ro", uri=True)) as db:
            db.row_factory = sqlite3.Row
            db.execute("BEGIN")
            tables = {table: _select(db, table) for table in _TABLES}
            unconfirmed = _awaits_review(db)
    except sqlite3.Error as error:
        raise InputError(f"The database in {path} cannot be read ({error}). Leave out --newer.") from error
    return NewerRecord(path, timezone.now(), not unconfirmed, tables)


def _select(db: sqlite3.Connection, table: str) -> list[Row]:
    query = f"SELECT * FROM {table.replace('.', '_')}"
    if table == _AUDIT:
        return [dict(row) for row in db.execute(f"{query} WHERE action = ?", [Action.ERASE.value])]
    return [
        {_FOREIGN_KEYS.get(name, name): value for name, value in dict(row).items()}
        for row in db.execute(query)
    ]


def _awaits_review(db: sqlite3.Connection) -> bool:
    """Whether that installation was itself restored, and still waits for a manager."""
    has_table = db.execute("SELECT 1 FROM sqlite_master WHERE name = 'accounts_accessreview'").fetchone()
    return bool(has_table and db.execute("SELECT 1 FROM accounts_accessreview").fetchone())
