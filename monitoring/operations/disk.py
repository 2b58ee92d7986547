"""The room that is left for data, and how long it will last."""

import errno
import os
import shutil
from bisect import bisect_left
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.core.files.storage import FileSystemStorage, storages
from django.db import Error, connection
from django.db.models import Sum
from django.db.models.functions import Coalesce, Length
from django.utils import timezone

from monitoring.accounts.models import Home
from monitoring.operations import time_limit
from monitoring.recordings.models import Recording, RecordingFile, State, StoredTimeline

FORECAST_DAYS = 3650
LOW_BYTES = 2 * 10**9

_PACE_OVER = timedelta(days=28)
_FULL_BYTES = 1 << 20
_POSTGRES_DISK_FULL = "53100"


def _folders() -> list[Path]:
    """`files` may be a disk of its own."""
    return [Path(folder) for folder in (settings.DATA_DIR, settings.MEDIA_ROOT)]


@time_limit.for_disk
def free_bytes() -> int:
    return min(shutil.disk_usage(folder).free for folder in _folders() if folder.exists())


@time_limit.for_disk
def is_writable() -> bool:
    """A failing disk is often remounted read-only, and a disk can run out of inodes."""
    return all(os.access(folder, os.W_OK) and not _out_of_inodes(folder) for folder in _folders())


def _out_of_inodes(folder: Path) -> bool:
    counts = os.statvfs(folder)
    return bool(counts.f_files) and not counts.f_favail


def holds_originals() -> bool:
    return isinstance(storages["default"], FileSystemStorage)


@time_limit.for_disk
def backup_device() -> int | None:
    """The disk of the backup folder. None if none is set, or it is not there."""
    with suppress(FileNotFoundError):
        return settings.BACKUP_DIR.stat().st_dev if settings.BACKUP_DIR else None
    return None


def was_full(error: BaseException | None) -> bool:
    """Whether a full disk lies behind this error."""
    while error:
        if (
            getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            or getattr(error, "sqlite_errorname", None) == "SQLITE_FULL"
            or getattr(error, "sqlstate", None) == _POSTGRES_DISK_FULL
            # With no room for its index, SQLite reports an I/O error instead.
            or (isinstance(error, Error) and free_bytes() < _FULL_BYTES)
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


@dataclass
class _Growth:
    bytes_a_day: float
    at_most: float = float("inf")


@dataclass
class _Wear:
    """What one sensor of one resident has recorded lately."""

    days: float = 0
    original_bytes: int = 0
    result_bytes: int = 0


def days_left() -> int | None:
    """Until the disk is full, up to `FORECAST_DAYS`. None if no card has come lately.

    Each resident with a recent card is taken to go on wearing the sensor around the clock, so a pile of
    old cards that is uploaded at once does not pass for the usual pace.
    """
    growths = _growths()
    if not growths:
        return None

    def used_after(days: int) -> int:
        return round(sum(min(each.bytes_a_day * days, each.at_most) for each in growths))

    return bisect_left(range(1, FORECAST_DAYS + 1), free_bytes(), key=used_after)


def _growths() -> list[_Growth]:
    originals: dict[UUID, float] = defaultdict(float)
    results = 0.0
    for (home_id, *_sensor), wear in _recent_wear().items():
        originals[home_id] += wear.original_bytes / wear.days
        results += wear.result_bytes / wear.days
    if not originals:
        return []
    growths = [_Growth(results if connection.vendor == "sqlite" else 0)]
    if holds_originals():
        copies = _copies_on_this_disk()
        for home in Home.objects.filter(id__in=originals):
            growths += [_growth_of_originals(home, originals[home.id])] * copies
    return growths


def _recent_wear() -> dict[tuple[UUID, UUID | None, bool], _Wear]:
    recent = Recording.objects.filter(
        home__in=Home.objects.values("id"),  # lets the index by home and arrival serve
        created_at__gte=timezone.now() - _PACE_OVER,
        state=State.DONE,
        simulated=False,
    )
    sizes = dict(
        RecordingFile.objects.filter(recording__in=recent)
        .values_list("recording")
        .annotate(total=Sum(Coalesce("stored_size", "size")))
    )
    timelines = dict(
        StoredTimeline.objects.filter(recording__in=recent).values_list("recording", Length("data"))
    )
    wear: dict[tuple[UUID, UUID | None, bool], _Wear] = defaultdict(_Wear)
    for card in recent.only("home", "patient", "placement", "start", "end"):
        if card.start and card.end and card.end > card.start:
            sensor = wear[card.home_id, card.patient_id, card.on_thigh]
            sensor.days += (card.end - card.start) / timedelta(days=1)
            sensor.original_bytes += sizes.get(card.id, 0)
            sensor.result_bytes += timelines.get(card.id, 0)
    return wear


def _growth_of_originals(home: Home, bytes_a_day: float) -> _Growth:
    if not home.keep_originals_months:
        return _Growth(bytes_a_day)
    files = RecordingFile.objects.filter(recording__home=home).exclude(file="")
    held = files.aggregate(total=Sum(Coalesce("stored_size", "size")))["total"] or 0
    return _Growth(bytes_a_day, at_most=max(0, bytes_a_day * 31 * home.keep_originals_months - held))


def _copies_on_this_disk() -> int:
    with suppress(OSError):  # a backup folder that cannot be reached has a check of its own
        if backup_device() == _folders()[1].stat().st_dev:
            return 2
    return 1
