"""The files of a card, whether loose, in a folder, gzipped or zipped, as bounded streams of bytes."""

import gzip
import os
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from analysis.errors import InputError
from analysis.files import limits
from analysis.messages import about_files

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b\x08"
# What the standard library raises on a damaged archive.
DAMAGE = (
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)
_UNPACK_BYTES = 1 << 16
_SUSPECT_BYTES = 4 << 20
_MAX_NESTING = 3
_MAX_DIRECTORY_BYTES = 8 << 20
_SYSTEM = re.compile(
    r"\.[^.].*|~\$.*|__macosx|system volume information|\$?recycle(\.bin|r|d)"
    r"|lost\.dir|lost\+found|found\.\d+",
    re.IGNORECASE,
)


@dataclass(eq=False)
class File:
    name: str
    """As on the card, with its folders."""
    size: int
    """Unpacked. For gzip only a guess."""
    opener: Opener
    packed: int | None = None
    """The size on disk of the archive that it came from."""
    done: int = 0
    """Bytes read by the latest pass, for progress."""
    cut_short: bool = False
    """The archive around it broke before its end."""
    inner: list["File"] = field(default_factory=list)
    """Members of this file that have been looked up."""
    card: Mapping[str, "File"] = field(default_factory=dict, repr=False)
    """All the files of the folder or zip that it came in, by name."""
    measured: bool = False
    """Its unpacked size is known to be within the limits."""
    companions: list["File"] = field(default_factory=list, repr=False)
    zero_bytes: int = 0
    """Those of the latest pass that a reader found in place of samples."""

    def beside(self, name: str) -> "File | None":
        return self.card.get(self.name[: self.name.rfind("/") + 1] + name)

    def companion(self, name: str) -> "File | None":
        """As `beside`, for a file that belongs to this one's recording and must be kept with it."""
        found = self.beside(name)
        if found and found is not self and found not in self.companions:
            self.companions.append(found)
        return found

    def head(self, size: int) -> bytes:
        with self.reading() as stream:
            return stream.read(size)

    def chunks(self, size: int, *, skip: int = 0) -> Iterator[bytes]:
        with self.reading() as stream:
            stream.read(skip)
            while chunk := stream.read(size):
                yield chunk

    def text_chunks(self, size: int) -> Iterator[bytes]:
        for chunk in self.chunks(size):
            if b"\0" in chunk:
                self.zero_bytes += chunk.count(0)
            yield chunk

    @contextmanager
    def reading(self) -> Iterator["_Stream"]:
        with ExitStack() as stack:
            try:
                raw = stack.enter_context(self.opener())
            except DAMAGE as error:
                raise unreadable_error(error) if self.packed is None else damaged_archive_error() from error
            self.done = self.zero_bytes = 0
            yield _Stream(raw, self)

    @contextmanager
    def archive(self) -> Iterator[zipfile.ZipFile]:
        with ExitStack() as stack:
            try:
                raw = _SmallDirectory(stack.enter_context(self.opener()))
                archive = stack.enter_context(zipfile.ZipFile(cast(IO[bytes], raw)))
            except DAMAGE as error:
                raise damaged_archive_error() from error
            limits.check_count(len(archive.filelist))
            limits.check_unpacked(sum(item.file_size for item in archive.filelist), packed=self.on_disk)
            yield archive

    @property
    def on_disk(self) -> int:
        return self.size if self.packed is None else self.packed

    @property
    def fraction_read(self) -> float:
        largest = max(self.inner, key=lambda file: file.size, default=self)
        return min(largest.done / max(largest.size, 1), 1.0)

    def members(self, stack: ExitStack) -> dict[str, "File"]:
        """The files in this zip, readable until `stack` closes."""
        archive = stack.enter_context(self.archive())
        return {
            item.filename: File(item.filename, item.file_size, partial(_member, archive, item), self.on_disk)
            for item in archive.filelist
            if not item.filename.endswith("/")
        }


class _Stream:
    """Reads exactly what is asked for. A damaged archive ends early instead of raising."""

    def __init__(self, raw: IO[bytes], file: File) -> None:
        self._raw, self._file = raw, file
        self._spare = b""
        self._ended = False
        self._blank = 0

    def read(self, size: int) -> bytes:
        file = self._file
        if file.packed is None:
            try:
                data = self._raw.read(size)
            except OSError as error:
                raise unreadable_error(error) from error
        else:
            data = self._unpack(size)
            limits.check_unpacked(file.done + len(data), packed=file.packed)
            if not file.measured and _excess(self._raw) > _SUSPECT_BYTES:
                _measure(file)
        file.done += len(data)
        return data

    def _unpack(self, size: int) -> bytes:
        # Steps of one size, so that what damage costs does not depend on how much was asked for.
        pieces, have = [self._spare], len(self._spare)
        while have < size and not self._ended:
            try:
                pieces.append(cast(Any, self._raw).read1(_UNPACK_BYTES))
            except DAMAGE:
                self._file.cut_short = True
                pieces.append(b"")
            piece = pieces[-1]
            blank = piece[:16] == piece[-1:] * 16 and piece == piece[:1] * len(piece)
            self._blank = self._blank + len(piece) if blank else 0
            limits.check_blank(self._blank)
            have += len(piece)
            self._ended = not piece
        data = b"".join(pieces)
        self._spare = data[size:]
        return data[:size]


def _excess(stream: Any) -> int:
    """How much more a gzip has given so far than real samples would have unpacked to."""
    if not isinstance(stream, gzip.GzipFile):
        return 0
    return stream.tell() - limits.MAX_PACKING_RATIO * cast(IO[bytes], stream.fileobj).tell()


def _measure(file: File) -> None:
    """A gzip does not state its size, and only unpacking it is far quicker than reading its rows."""
    file.measured = True
    with suppress(*DAMAGE), file.opener() as stream:
        while stream.read(1 << 20):
            limits.check_unpacked(stream.tell(), packed=file.on_disk)
            limits.check_excess(_excess(stream))


class _SmallDirectory:
    """Stops `zipfile` from loading a list of millions of members, which it reads in one go."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw
        self._listed = False

    def read(self, size: int = -1) -> bytes:
        if size > _MAX_DIRECTORY_BYTES and not self._listed:
            limits.check_count(size)
        data = self._raw.read(size)
        self._listed |= data.startswith(b"PK\x01\x02")
        return data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._raw, name)


def _member(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> IO[bytes]:
    if item.flag_bits & 1:
        raise InputError(about_files.ZIP_HAS_PASSWORD())
    # The other methods are unpacked without a bound on memory, or not at all.
    if item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(about_files.ZIP_UNUSUAL_COMPRESSION())
    return archive.open(item)


def damaged_archive_error() -> InputError:
    return InputError(about_files.ARCHIVE_DAMAGED())


def unreadable_error(error: Exception) -> InputError:
    reason = getattr(error, "strerror", None) or error
    return InputError(about_files.UNREADABLE(reason=reason))


def is_system_clutter(name: str) -> bool:
    """Left on a card by an operating system. Deleted recordings lie there too, so it is never opened."""
    return any(_SYSTEM.fullmatch(word) for word in PurePosixPath(name.replace("\\", "/")).parts)


def is_container(members: Collection[str]) -> bool:
    """Whether a zip is a bundle of files, and not one ActiGraph recording or office document."""
    actigraph = "info.txt" in members and any(
        f"{name}.bin" in members for name in ("log", "activity", "epoch")
    )
    return not (actigraph or "[Content_Types].xml" in members or "mimetype" in members)


def files_at(path: Path, name: str, stack: ExitStack) -> list[File]:
    """Every file at or under `path`, unpacked. They can be read until `stack` closes."""
    try:
        found = [] if path.is_dir() else unpacked_files(_loose(path, name), stack)
        for folder, folders, names in os.walk(path):
            folders[:] = sorted(each for each in folders if not is_system_clutter(each))
            for inner in (Path(folder, each) for each in sorted(names) if not is_system_clutter(each)):
                if inner.is_file():
                    found += _unpacked_if_valid(_loose(inner, inner.relative_to(path).as_posix()), stack, 0)
                    limits.check_count(len(found))
    except OSError as error:
        raise unreadable_error(error) from error
    put_on_one_card(found)
    return found


def put_on_one_card(files: Collection[File]) -> None:
    """Let each find the others by name."""
    card = {file.name: file for file in files}
    for file in files:
        file.card = card


def _loose(path: Path, name: str) -> File:
    size = path.stat().st_size
    if not path.is_file():
        raise InputError(about_files.NOT_ORDINARY())
    limits.check_size(size)
    return File(name.replace("\\", "/"), size, lambda: path.open("rb"))


def _unpacked_if_valid(file: File, stack: ExitStack, depth: int) -> list[File]:
    """One broken archive among many files is passed on as it is, to be reported when it is opened."""
    try:
        return unpacked_files(file, stack, depth)
    except limits.OverLimit:
        raise
    except InputError:
        return [file]


def unpacked_files(file: File, stack: ExitStack, depth: int = 0) -> list[File]:
    """The files inside a gzip or a zip of files, or else the file itself."""
    magic = file.head(4)
    if not magic.startswith((ZIP, GZIP)):
        return [file]
    if depth == _MAX_NESTING:
        raise limits.OverLimit(about_files.NESTED_ARCHIVES())
    if magic.startswith(GZIP):
        name = re.sub(r"(?i)\.gz$", "", file.name)
        return unpacked_files(
            File(name, _gzip_size(file), partial(_gunzip, file), file.on_disk), stack, depth + 1
        )
    with ExitStack() as look:
        if not is_container(file.members(look)):
            return [file]
    found: list[File] = []
    for name, member in file.members(stack).items():
        if not is_system_clutter(name):
            found += _unpacked_if_valid(member, stack, depth + 1)
            limits.check_count(len(found))
    return found


@contextmanager
def _gunzip(file: File) -> Iterator[IO[bytes]]:
    with file.opener() as raw, gzip.GzipFile(fileobj=raw) as stream:
        yield cast(IO[bytes], stream)


def _gzip_size(file: File) -> int:
    """The trailer holds the size modulo 4 GB, and nonsense if the file was cut off."""
    usual = file.size * 5
    if file.packed is not None or file.size < 18:
        return usual
    with file.opener() as raw:
        raw.seek(-4, os.SEEK_END)
        size = int.from_bytes(raw.read(4), "little")
    return size if file.size < min(size, 1 << 29) and size < file.size * 50 else usual
