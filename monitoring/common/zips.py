"""A zip file that is sent as it is made."""

from collections.abc import Iterable, Iterator
from io import RawIOBase
from typing import Any
from zipfile import ZipFile, ZipInfo

from django.utils import timezone

Member = tuple[str, int, Iterable[bytes]]
"""A name, a kind of compression, and the content."""


def streamed_zip(members: Iterable[Member], *, dated: bool = True) -> Iterator[bytes]:
    """Some pieces are empty. Unless `dated`, members have the format's earliest date."""
    pipe = _Pipe()
    with ZipFile(pipe, "w") as archive:
        for name, compression, pieces in members:
            member = ZipInfo(name, timezone.now().timetuple()[:6]) if dated else ZipInfo(name)
            member.compress_type = compression
            with archive.open(member, "w", force_zip64=True) as out:
                for piece in pieces:
                    out.write(piece)
                    yield pipe.drain()
    yield pipe.drain()


class _Pipe(RawIOBase):
    """Holds what the zip writer has produced until it is sent."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: Any) -> int:
        self._held += data
        return len(data)

    def drain(self) -> bytes:
        data, self._held = bytes(self._held), bytearray()
        return data
