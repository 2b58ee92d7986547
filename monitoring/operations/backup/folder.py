"""The files of one backup, encrypted or plain."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

import zstandard
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage

from analysis.errors import InputError
from monitoring import disk_cache
from monitoring.operations.backup import encryption
from monitoring.operations.backup.encryption import Key
from monitoring.operations.backup.manifest import ROWS_NAME, Manifest
from monitoring.recordings import compression, originals


def configured_key() -> Key | None:
    return Key(settings.BACKUP_KEY) if settings.BACKUP_KEY else None


@dataclass(frozen=True)
class BackupFolder:
    path: Path
    key: Key | None

    @classmethod
    def open(cls, path: Path) -> tuple[Self, Manifest]:
        """A finished backup, with the key that it needs."""
        manifest = Manifest.read(path)
        if manifest.key is None:
            return cls(path, None), manifest
        key = configured_key()
        if key is None:
            raise InputError("This backup is encrypted. Set AUTONOMY_BACKUP_KEY to its key.")
        if key.fingerprint != manifest.key:
            raise InputError("This backup was encrypted with another key than AUTONOMY_BACKUP_KEY.")
        return cls(path, key), manifest

    @property
    def rows_name(self) -> str:
        """What is encrypted cannot be compressed afterwards."""
        return ROWS_NAME + compression.SUFFIX if self.key else ROWS_NAME

    def file(self, name: str) -> Path:
        return self.path / (name + encryption.SUFFIX if self.key else name)

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        self.file(name).parent.mkdir(parents=True, exist_ok=True)
        with open(self.file(name), "wb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            with self.key.encrypting(file) if self.key else nullcontext(file) as out:
                yield out
            file.flush()
            os.fsync(file.fileno())  # where a disk reports that it could not write

    @contextmanager
    def reading(self, name: str) -> Iterator[IO[bytes]]:
        with (
            self.file(name).open("rb") as file,
            self.key.decrypting(file) if self.key else nullcontext(file) as source,
        ):
            yield source

    @contextmanager
    def writing_rows(self) -> Iterator[IO[bytes]]:
        with (
            self.writing(self.rows_name) as out,
            zstandard.ZstdCompressor().stream_writer(out, closefd=False)
            if self.key
            else nullcontext(out) as rows,
        ):
            yield rows

    @contextmanager
    def reading_rows(self) -> Iterator[IO[str]]:
        with self.reading(self.rows_name) as source:
            plain = zstandard.ZstdDecompressor().stream_reader(source, closefd=False) if self.key else source
            with io.TextIOWrapper(plain, encoding="utf-8") as lines:
                yield lines

    def fault_of(self, name: str, sha256: str) -> str | None:
        """Read a file to its end, from the disk itself. Returns "missing", "damaged" or None."""
        if not self.file(name).is_file():
            return "missing"
        disk_cache.drop(self.file(name))
        with self.reading(name) as source:
            return None if compression.matches(source, name, sha256) else "damaged"

    def holds_whole(self, name: str, sha256: str) -> bool:
        with suppress(OSError):
            return not self.fault_of(name, sha256)
        return False

    def put_back(self, name: str, sha256: str | None) -> None:
        """Copy an original to storage, over what is there. With a checksum, it is read back."""
        default_storage.delete(name)
        with self.reading(name) as file:
            default_storage.save(name, File(file, name))
        originals.flush(name)
        if sha256 and not originals.matches_on_disk(name, sha256):
            raise disk_cache.not_as_written(name)

    def require_whole_rows(self, manifest: Manifest) -> None:
        if fault := self.fault_of(self.rows_name, manifest.rows_sha256):
            raise InputError(f"{self.file(self.rows_name)} is {fault}. Use another backup.")
