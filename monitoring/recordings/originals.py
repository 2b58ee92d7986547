"""Everything that touches file storage: chunks as they arrive, and the originals made of them.

Each file has a folder of its own under `incoming/` and under `originals/`, and each write a new name in
it. So two processes never write to one name, and clearing the folder leaves nothing behind.
"""

import errno
import io
import os
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from uuid import UUID

from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage

from analysis.errors import InputError
from monitoring import disk_cache
from monitoring.recordings import phrases
from monitoring.recordings.compression import (
    BLOCK_BYTES,
    SUFFIX,
    ChecksumError,
    Compressed,
    checked_blocks,
    matches,
)
from monitoring.recordings.compression import read_blocks as read_blocks
from monitoring.recordings.models import RecordingFile

INCOMING = "incoming"
ORIGINALS = "originals"

_RESERVE_BYTES = 16 << 20
"""Left free on the disk, so that the database can still record what went wrong."""


class StorageUnavailable(Exception):
    """The storage cannot be used just now. Nothing is wrong with the file. The message is for people."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message

    @classmethod
    def because(cls, error: BaseException) -> "StorageUnavailable":
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return cls(phrases.DISK_FULL())
        return cls(phrases.UNREACHABLE())


class DamagedUpload(InputError):
    """The chunks no longer add up to what was sent."""


class OriginalUnusable(InputError):
    """An original cannot be read as it was uploaded. The message is for people."""


class OriginalMissing(OriginalUnusable):
    """Storage has lost it."""


class OriginalDamaged(OriginalUnusable):
    """It fails its checksum."""


class OriginalRemoved(OriginalUnusable):
    """The home's retention rule removed it. Its results stay."""


def save_chunk(file_id: UUID, data: bytes) -> str:
    with _storage():
        return _save(f"{INCOMING}/{file_id}", ContentFile(data), len(data))


def read_chunks(file: RecordingFile) -> Iterator[bytes]:
    for name, checksum in file.chunks:
        data = None
        with suppress(FileNotFoundError), default_storage.open(name) as chunk:
            data = chunk.read()
        if data is None or zlib.crc32(data) != checksum:
            raise DamagedUpload(phrases.PART_LOST())
        yield data


def save_original(file: RecordingFile, blocks: Iterable[bytes]) -> tuple[str, str]:
    """Compress, store, flush, read back and compare. Returns the name in storage and the SHA-256."""
    content = Compressed(blocks)
    with _storage():
        stream = File(io.BufferedReader(content, BLOCK_BYTES))
        name = _save(_original_folder(file.id), stream, file.size, suffix=SUFFIX)
        try:
            if content.original_size != file.size:
                raise DamagedUpload(phrases.CHANGED_WHILE_COPIED())
            flush(name)
            if not matches_on_disk(name, content.sha256.hexdigest()):
                raise disk_cache.not_as_written(name)
        except BaseException:
            default_storage.delete(name)
            raise
    file.stored_size = content.stored_size
    RecordingFile.objects.filter(id=file.id, file="").update(stored_size=file.stored_size)
    return name, content.sha256.hexdigest()


def is_intact(file: RecordingFile) -> bool:
    with _storage(), suppress(FileNotFoundError):
        return bool(file.file.name) and matches_on_disk(str(file.file.name), file.sha256)
    return False


def read_original(file: RecordingFile) -> Iterator[bytes]:
    """The bytes as they were uploaded. `OriginalDamaged` may come after the last of them."""
    with _open(file) as stored, _storage():
        try:
            yield from checked_blocks(stored, str(file.file.name), file.sha256)
        except ChecksumError as error:
            raise OriginalDamaged(phrases.ORIGINAL_DAMAGED()) from error


def local_copy(file: RecordingFile, scratch: Path) -> Path:
    """A copy in `scratch` that has passed its checksum. Raises a kind of `OriginalUnusable` otherwise."""
    path = scratch / str(file.id)
    if not path.exists():
        unchecked = path.with_suffix(".unchecked")
        try:
            with unchecked.open("wb") as copy:
                copy.writelines(read_original(file))
            unchecked.rename(path)
        finally:
            unchecked.unlink(missing_ok=True)
    return path


def replace_original(file: RecordingFile, source: RecordingFile) -> None:
    """Store `file` anew from a whole original with the same bytes, which may be itself."""
    name, _sha256 = save_original(file, read_original(source))
    unchanged = RecordingFile.objects.filter(id=file.id, file=file.file.name or "")
    if unchanged.update(file=name, stored_size=file.stored_size, removed_at=None):
        clear_original(file.id, keep=name)
    else:
        discard(name)


def _open(file: RecordingFile) -> IO[bytes]:
    with _storage(), suppress(FileNotFoundError):
        if file.file.name:
            return default_storage.open(file.file.name)
    # It may have been stored anew, or removed, since its row was read.
    now = RecordingFile.objects.filter(id=file.id).first() or file
    if now.removed_at:
        raise OriginalRemoved(phrases.ORIGINAL_REMOVED())
    if now.file.name and now.file.name != file.file.name:
        file.file = now.file.name
        return _open(file)
    raise OriginalMissing(phrases.ORIGINAL_MISSING())


def discard(name: str) -> None:
    with _storage():
        default_storage.delete(name)


def clear_chunks(file_id: UUID | str) -> None:
    _clear(f"{INCOMING}/{file_id}")


def clear_original(file_id: UUID, *, keep: str = "") -> None:
    _clear(_original_folder(file_id), keep)


def files_with_chunks() -> list[str]:
    with _storage(), suppress(FileNotFoundError):
        return default_storage.listdir(INCOMING)[0]
    return []


def _original_folder(file_id: UUID) -> str:
    return f"{ORIGINALS}/{file_id.hex[:2]}/{file_id}"


@contextmanager
def _storage() -> Iterator[None]:
    """Each storage backend has errors of its own, with no common kind."""
    try:
        yield
    except (InputError, StorageUnavailable):
        raise
    except Exception as error:
        raise StorageUnavailable.because(error) from error


def _path(name: str) -> Path | None:
    try:
        return Path(default_storage.path(name))
    except NotImplementedError:
        return None


def _save(folder: str, content: "File[Any]", size: int, *, suffix: str = "") -> str:
    root = _path("")
    if root and root.exists() and shutil.disk_usage(root).free < size + _RESERVE_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    name = f"{folder}/{secrets.token_hex(8)}{suffix}"
    try:
        return default_storage.save(name, content)
    except BaseException:
        with suppress(Exception):
            default_storage.delete(name)
        raise


def flush(name: str) -> None:
    """A new file survives a power cut once it and the new folders above it are synced."""
    if path := _path(name):
        for each in (path, *path.parents[: name.count("/") + 1]):
            disk_cache.flush(each)


def matches_on_disk(name: str, sha256: str) -> bool:
    """Read a stored file to its end, from the disk rather than from memory."""
    if path := _path(name):
        disk_cache.drop(path)
    with default_storage.open(name) as stored:
        return matches(stored, name, sha256)


def _clear(folder: str, keep: str = "") -> None:
    with _storage(), suppress(FileNotFoundError):
        for name in default_storage.listdir(folder)[1]:
            if f"{folder}/{name}" != keep:
                default_storage.delete(f"{folder}/{name}")
        if path := _path(folder):
            with suppress(OSError):  # not empty
                path.rmdir()
