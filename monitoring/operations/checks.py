"""The table of health checks. Each says what is wrong in sentences for a manager or an administrator."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from enum import StrEnum
from typing import Self
from uuid import UUID

from django.conf import settings
from django.db.models import Count, Max, Min, Q
from django.utils import timezone

from analysis.messages import Message, sentences
from monitoring.accounts.models import Home
from monitoring.operations import disk, phrases
from monitoring.operations.models import Backup, Heartbeat, Scrub, Watcher
from monitoring.operations.phrases import elapsed
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import RecordingQuerySet

_STUCK_AFTER = timedelta(minutes=10)
_LONG_WAIT = timedelta(hours=1)
_NIGHTLY_LATE_AFTER = timedelta(hours=36)
_WATCHER_SILENT_LEASES = 10
"""Longer than the copy of one card takes."""
_WATCHER_FORGOTTEN_AFTER = timedelta(days=7)

# Each further step that is passed makes the problem worse, which is e-mailed again.
_LOW_DISK_BYTES = (disk.LOW_BYTES, 500 * 10**6, 100 * 10**6)
_LOW_DISK_DAYS = (30, 7, 2)


class Part(StrEnum):
    """The lines of `/readyz` and the labels of `autonomy_check_ok`."""

    WORKER = "worker"
    DISK = "disk"
    BACKUP = "backup"
    ORIGINALS = "originals"
    WATCHER = "watcher"


@dataclass(frozen=True)
class Finding:
    cause: str
    """Stays the same while the trouble does, whatever times and counts the text gives."""
    text: Message
    severity: int = 0
    """Rises when the same cause gets worse."""
    home_id: UUID | None = None
    """None if it concerns every home."""
    detail: str = ""
    """Never e-mailed, as a file's name may hold a resident's."""


@dataclass(frozen=True)
class Check:
    key: str
    part: Part
    name: Message
    find: Callable[[], list[Finding]]
    forecast: bool = False
    """It reads every recent card, which is too much for each page."""


@dataclass(frozen=True)
class Problem(Finding):
    part: Part = field(kw_only=True)
    topic: str = field(kw_only=True)
    """Tells it from every other problem."""

    @classmethod
    def of(cls, check: Check, finding: Finding) -> Self:
        topic = f"{check.key} {finding.cause} {finding.home_id or ''}".strip()
        return cls(**vars(finding), part=check.part, topic=topic)


def _being_analysed() -> RecordingQuerySet:
    return Recording.objects.filter(state=State.RUNNING, due_at__gt=timezone.now())


def _on_their_way() -> RecordingQuerySet:
    queued = Recording.objects.in_progress().exclude(due_at=None)
    return queued.exclude(state=State.RUNNING, due_at__gt=timezone.now())


def waiting_cards() -> RecordingQuerySet:
    """Without the old ones that are being analysed again, which are meant to wait."""
    return _on_their_way().filter(background=False)


def silent_worker() -> list[Finding]:
    last = Heartbeat.last()
    recently = timezone.now() - timedelta(seconds=settings.LEASE_S + 4 * settings.SWEEP_INTERVAL_S)
    # A worker busy with a long card answers no heartbeat, but it renews its lease.
    if (last and last >= recently) or _being_analysed().exists():
        return []
    if last is None:
        return [Finding("silent", phrases.WORKER_NOT_STARTED())]
    # Nor does it between two cards, while the heartbeat is queued behind more.
    if Recording.objects.filter(state=State.DONE, changed_at__gte=recently).exists():
        return []
    return [Finding("silent", phrases.WORKER_SILENT(time=elapsed(timezone.now() - last)))]


def _slow_queue() -> list[Finding]:
    new, now = Q(background=False), timezone.now()
    queues = (
        _on_their_way()
        .values("home")
        .annotate(
            count=Count("id", filter=new), since=Min("changed_at", filter=new), hindrance=Max("message")
        )
    )
    busy = bool(queues) and _being_analysed().exists()
    found = []
    for queue in queues:
        if queue["hindrance"]:
            cause, said = "held up", sentences(phrases.QUEUE_STUCK(), queue["hindrance"])
        elif queue["count"] and now - queue["since"] >= (_LONG_WAIT if busy else _STUCK_AFTER):
            cards = phrases.CARDS_WAITING(count=queue["count"], time=elapsed(now - queue["since"]))
            cause = "behind" if busy else "stuck"
            said = sentences(phrases.QUEUE_BEHIND() if busy else phrases.QUEUE_STUCK(), cards)
        else:
            continue
        found.append(Finding(cause, said, home_id=queue["home"]))
    return found


def _low_disk() -> list[Finding]:
    free, found = disk.free_bytes(), []
    if steps := sum(free < step for step in _LOW_DISK_BYTES):
        found.append(Finding("low", phrases.DISK_LOW(megabytes=free // 10**6), steps))
    if not disk.is_writable():
        found.append(Finding("read-only", phrases.DISK_READ_ONLY()))
    return found


def _filling_disk() -> list[Finding]:
    days = disk.days_left()
    if days is None or not (steps := sum(days < step for step in _LOW_DISK_DAYS)):
        return []
    return [Finding("filling", phrases.DISK_FILLING(count=days), steps)]


def _unreachable_backup_folder() -> list[Finding]:
    """One that is merely absent is left to the backup: its disk may be swapped, or on another machine."""
    try:
        disk.backup_device()
    except TimeoutError:
        said = phrases.BACKUP_FOLDER_HANGS(folder=settings.BACKUP_DIR)
    except OSError as error:
        said = phrases.BACKUP_FOLDER_UNREACHABLE(folder=settings.BACKUP_DIR, why=error.strerror)
    else:
        return []
    return [Finding("unreachable", said)]


def _failing_backup() -> list[Finding]:
    if not settings.BACKUP_DIR:
        return []
    now, found = timezone.now(), []
    # A try that is dated in the future was made under a wrong clock, and would hide all later ones.
    tries = Backup.objects.filter(scheduled=True, started_at__lte=now)
    good = latest = tries.exclude(finished_at=None).order_by("started_at").last()
    if latest and latest.error:
        found.append(Finding("failed", phrases.BACKUP_FAILED(why=latest.error)))
        good = tries.good().last()
    if good is None:
        since = (
            tries.aggregate(at=Min("started_at"))["at"] or Home.objects.aggregate(at=Min("created_at"))["at"]
        )
        if since and now - since > _NIGHTLY_LATE_AFTER:
            found.append(Finding("late", phrases.BACKUP_NEVER()))
        return found
    if now - good.started_at > _NIGHTLY_LATE_AFTER:
        found.append(Finding("late", phrases.BACKUP_OLD(time=elapsed(now - good.started_at))))
    if good.faults:
        found.append(Finding("incomplete", phrases.BACKUP_INCOMPLETE(count=good.faults), good.faults))
    if good.rotation_error:
        found.append(Finding("not rotated", phrases.BACKUPS_NOT_ROTATED(why=good.rotation_error)))
    return found


def _lost_originals() -> list[Finding]:
    if (scrub := Scrub.objects.first()) is None:
        return []
    now, found = timezone.now(), []
    if scrub.error:
        found.append(Finding("failed", phrases.SCRUB_FAILED(why=scrub.error)))
    elif now - scrub.checked_at > _NIGHTLY_LATE_AFTER:
        found.append(Finding("late", phrases.SCRUB_LATE(time=elapsed(now - scrub.checked_at))))
    if count := len(scrub.lost):
        found.append(Finding("lost", phrases.ORIGINALS_LOST(count=count), count))
    if scrub.mended:
        found.append(Finding("mended", phrases.ORIGINALS_MENDED(count=scrub.mended), scrub.mended))
    return found


def _failing_watchers() -> list[Finding]:
    """`AUTONOMY_WATCH_DIR` must be watched. Another folder counts until its watcher is stopped."""
    now, found = timezone.now(), []
    required = str(settings.WATCH_DIR or "")
    by_hand = Q(by_hand=True, seen_at__gt=now - _WATCHER_FORGOTTEN_AFTER)
    watchers = {each.folder: each for each in Watcher.objects.filter(Q(folder=required) | by_hand)}
    if required:
        watchers.setdefault(required, Watcher(folder=required))
    for folder, watcher in watchers.items():
        home_id, key = watcher.home_id, watcher.id or 0
        if (
            not watcher.seen_at
            or (now - watcher.seen_at).total_seconds() > _WATCHER_SILENT_LEASES * settings.LEASE_S
        ):
            found.append(Finding(f"silent {key}", phrases.WATCHER_SILENT(folder=folder), home_id=home_id))
        elif watcher.error:
            said = phrases.WATCHER_FAILING(folder=folder, why=watcher.error)
            found.append(Finding(f"away {key}", said, home_id=home_id))
        elif count := len(watcher.held_up):
            said = phrases.WATCHER_HELD_UP(count=count, folder=folder)
            found.append(Finding(f"held up {key}", said, count, home_id, sentences(*watcher.held_up[:5])))
    return found


CHECKS = [
    Check("worker", Part.WORKER, phrases.WORKER_CHECK(), silent_worker),
    Check("queue", Part.WORKER, phrases.QUEUE_CHECK(), _slow_queue),
    Check("disk", Part.DISK, phrases.DISK_CHECK(), _low_disk),
    Check("forecast", Part.DISK, phrases.FORECAST_CHECK(), _filling_disk, forecast=True),
    Check("backup-folder", Part.BACKUP, phrases.BACKUP_FOLDER_CHECK(), _unreachable_backup_folder),
    Check("backup", Part.BACKUP, phrases.BACKUP_CHECK(), _failing_backup),
    Check("originals", Part.ORIGINALS, phrases.ORIGINALS_CHECK(), _lost_originals),
    Check("watcher", Part.WATCHER, phrases.WATCHER_CHECK(), _failing_watchers),
]
