"""The stored originals as the database lists them, and whether storage still agrees."""

import errno
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import TypeVar

from django.core.files.storage import default_storage
from django.utils import timezone

from monitoring.recordings.models import RecordingFile
from monitoring.recordings.originals import matches_on_disk

Report = Callable[[float], None]
"""Takes the share of the work that is done."""

_Item = TypeVar("_Item")

FOLDER = "originals"
_SETTLING_TIME = timedelta(hours=1)


@dataclass(frozen=True)
class Original:
    name: str
    """Its path in storage."""
    sha256: str
    recording: str

    def still_listed(self) -> bool:
        """False once somebody has deleted its recording, which takes the file along."""
        return RecordingFile.objects.filter(recording_id=self.recording, file=self.name).exists()


def listed() -> list[Original]:
    rows = (
        RecordingFile.objects.exclude(file="").order_by("file").values_list("file", "sha256", "recording_id")
    )
    return [Original(name, sha256, str(recording)) for name, sha256, recording in rows]


def unreported(share: float) -> None:
    pass


def reported(items: Sequence[_Item], report: Report) -> Iterator[_Item]:
    for number, item in enumerate(items):
        report(number / len(items))
        yield item
    report(1)


def fault_of(name: str, sha256: str) -> str | None:
    """Read a stored file to its end. Returns "missing", "damaged" or None."""
    try:
        return None if matches_on_disk(name, sha256) else "damaged"
    except FileNotFoundError:
        return "missing"
    except OSError as error:
        if error.errno == errno.EIO:  # a bad sector
            return "damaged"
        raise


def orphans() -> list[str]:
    """Stored files that no recording lists. A new one is spared: its row is written after it."""
    unlisted = set(_stored_names(FOLDER)) - {original.name for original in listed()}
    return sorted(filter(_has_settled, unlisted))


def _has_settled(name: str) -> bool:
    try:
        return default_storage.exists(name) and (
            timezone.now() - default_storage.get_modified_time(name) > _SETTLING_TIME
        )
    except FileNotFoundError:
        return False


def _stored_names(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}/{name}" for name in files)
    for name in folders:
        yield from _stored_names(f"{folder}/{name}")
