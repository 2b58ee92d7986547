"""What a backup holds. It is written last, so a folder without one is not a backup."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Self

from analysis.errors import InputError
from monitoring import disk_cache
from monitoring.operations.originals import FOLDER
from monitoring.recordings.compression import SUFFIX

FORMAT = 2
"""Format 1 has neither compressed originals nor encryption."""
NAME = "manifest.json"
ROWS_NAME = "database.jsonl"


@dataclass(frozen=True)
class Manifest:
    release: str
    made_at: str
    migrations: list[str]
    """Each as "app.name"."""
    rows: int
    rows_sha256: str
    originals: dict[str, str]
    """The SHA-256 of each file, by its path in the backup and in storage, once decrypted and unpacked."""
    key: str | None = None
    """The fingerprint of the key, if it is encrypted."""

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.made_at)

    @property
    def migration_keys(self) -> list[tuple[str, str]]:
        return [(app, name) for app, _, name in (entry.partition(".") for entry in self.migrations)]

    @property
    def contents(self) -> str:
        return f"{self.rows:,} rows and {len(self.originals):,} original{'s' * (len(self.originals) != 1)}"

    def write(self, folder: Path) -> None:
        """In the earliest format that fits, so that a backup taken for an upgrade lets one go back."""
        fields = {"format": FORMAT, **asdict(self)}
        if self.key is None and not any(name.endswith(SUFFIX) for name in self.originals):
            fields["format"] = 1
            del fields["key"]
        draft = folder / f"{NAME}.unfinished"
        try:
            draft.write_bytes(content := f"{json.dumps(fields, indent=1)}\n".encode())
            disk_cache.flush(draft)
            disk_cache.drop(draft)
            if draft.read_bytes() != content:
                raise disk_cache.not_as_written(draft)
            draft.rename(folder / NAME)
            for each in (folder, folder.resolve().parent):
                disk_cache.flush(each)
        finally:
            draft.unlink(missing_ok=True)

    @classmethod
    def read(cls, folder: Path) -> Self:
        try:
            fields = dict(json.loads((folder / NAME).read_text(encoding="utf-8")))
            if fields.pop("format") > FORMAT:
                raise InputError("This backup comes from a later release: upgrade Autonomy Monitor first.")
            manifest = cls(**fields)
            if manifest.moment.tzinfo is None:
                raise ValueError(manifest.made_at)
            for parts in (PurePosixPath(name).parts for name in manifest.originals):
                if parts[:1] != (FOLDER,) or ".." in parts:
                    raise ValueError(parts)
        except (FileNotFoundError, NotADirectoryError) as error:
            raise InputError(f"{folder} is not a finished backup: it has no {NAME}.") from error
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(f"{folder / NAME} is damaged. Use another backup.") from error
        return manifest
