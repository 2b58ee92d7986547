"""The table of health checks. Each says what is wrong in sentences for a manager or an administrator."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from enum import StrEnum
from typing import TYPE_CHECKING, Self
from uuid import UUID

from django.conf import settings
from django.db.models import Count, Max, Min, Q
from django.utils import timezone
from django.utils.timesince import timesince
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from monitoring.accounts.models import Home
from monitoring.operations import disk
from monitoring.operations.models import Backup, Heartbeat, Scrub, Watcher
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import RecordingQuerySet

if TYPE_CHECKING:
    from django_stubs_ext import StrPromise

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
    text: str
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
    name: "StrPromise"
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
        return [Finding("silent", _("The analysis worker has not started."))]
    # Nor does it between two cards, while the heartbeat is queued behind more.
    if Recording.objects.filter(state=State.DONE, changed_at__gte=recently).exists():
        return []
    said = _("The analysis worker has not answered for %(time)s.")
    return [Finding("silent", said % {"time": timesince(last, timezone.now())})]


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
            cause, said = "held up", f"{_('The queue is stuck.')} {queue['hindrance']}"
        elif queue["count"] and now - queue["since"] >= (_LONG_WAIT if busy else _STUCK_AFTER):
            cards = ngettext(
                "%(count)d card has waited for %(time)s.",
                "%(count)d cards have waited for up to %(time)s.",
                queue["count"],
            ) % {"count": queue["count"], "time": timesince(queue["since"], now)}
            cause = "behind" if busy else "stuck"
            said = f"{_('The workers are not keeping up.') if busy else _('The queue is stuck.')} {cards}"
        else:
            continue
        found.append(Finding(cause, said, home_id=queue["home"]))
    return found


def _low_disk() -> list[Finding]:
    free, found = disk.free_bytes(), []
    if steps := sum(free < step for step in _LOW_DISK_BYTES):
        said = _("The server's disk is nearly full: %(free)d MB are left.")
        found.append(Finding("low", said % {"free": free // 10**6}, steps))
    if not disk.is_writable():
        found.append(Finding("read-only", _("Nothing can be written to the server's disk.")))
    return found


def _filling_disk() -> list[Finding]:
    days = disk.days_left()
    if days is None or not (steps := sum(days < step for step in _LOW_DISK_DAYS)):
        return []
    said = ngettext(
        "The server's disk will be full in about %(days)d day.",
        "The server's disk will be full in about %(days)d days.",
        days,
    )
    return [Finding("filling", said % {"days": days}, steps)]


def _unreachable_backup_folder() -> list[Finding]:
    """One that is merely absent is left to the backup: its disk may be swapped, or on another machine."""
    try:
        disk.backup_device()
    except TimeoutError:
        said = _("The backup folder %(folder)s does not answer.") % {"folder": settings.BACKUP_DIR}
    except OSError as error:
        said = _("The backup folder %(folder)s cannot be reached: %(why)s.") % {
            "folder": settings.BACKUP_DIR,
            "why": error.strerror,
        }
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
        found.append(Finding("failed", _("The last backup failed: %(why)s") % {"why": latest.error}))
        good = tries.good().last()
    if good is None:
        since = (
            tries.aggregate(at=Min("started_at"))["at"] or Home.objects.aggregate(at=Min("created_at"))["at"]
        )
        if since and now - since > _NIGHTLY_LATE_AFTER:
            found.append(Finding("late", _("No scheduled backup has been made yet.")))
        return found
    if now - good.started_at > _NIGHTLY_LATE_AFTER:
        said = _("The last good backup is %(time)s old.")
        found.append(Finding("late", said % {"time": timesince(good.started_at, now)}))
    if good.faults:
        said = ngettext(
            "The last backup found %(count)d stored sensor file missing or damaged.",
            "The last backup found %(count)d stored sensor files missing or damaged.",
            good.faults,
        )
        found.append(Finding("incomplete", said % {"count": good.faults}, good.faults))
    if good.rotation_error:
        said = _("Old backups could not be deleted: %(why)s")
        found.append(Finding("not rotated", said % {"why": good.rotation_error}))
    return found


def _lost_originals() -> list[Finding]:
    if (scrub := Scrub.objects.first()) is None:
        return []
    now, found = timezone.now(), []
    if scrub.error:
        said = _("The stored sensor files could not be checked: %(why)s")
        found.append(Finding("failed", said % {"why": scrub.error}))
    elif now - scrub.checked_at > _NIGHTLY_LATE_AFTER:
        said = _("The stored sensor files have not been checked for %(time)s.")
        found.append(Finding("late", said % {"time": timesince(scrub.checked_at, now)}))
    if count := len(scrub.lost):
        said = ngettext(
            "%(count)d stored sensor file is missing or damaged, and has not been put back from a backup.",
            "%(count)d stored sensor files are missing or damaged, and have not been put back from a backup.",
            count,
        )
        found.append(Finding("lost", said % {"count": count}, count))
    if scrub.mended:
        said = ngettext(
            "%(count)d stored sensor file was missing or damaged, and has been put back from a backup.",
            "%(count)d stored sensor files were missing or damaged, and have been put back from a backup.",
            scrub.mended,
        )
        found.append(Finding("mended", said % {"count": scrub.mended}, scrub.mended))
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
            said = _(
                "No cards are being taken from %(folder)s: its watcher has stopped, or the folder hangs."
            )
            found.append(Finding(f"silent {key}", said % {"folder": folder}, home_id=home_id))
        elif watcher.error:
            said = _("No cards can be taken from %(folder)s. %(why)s")
            found.append(
                Finding(f"away {key}", said % {"folder": folder, "why": watcher.error}, home_id=home_id)
            )
        elif count := len(watcher.held_up):
            said = ngettext(
                "%(count)d card in %(folder)s cannot be taken.",
                "%(count)d cards in %(folder)s cannot be taken.",
                count,
            ) % {"count": count, "folder": folder}
            found.append(Finding(f"held up {key}", said, count, home_id, " ".join(watcher.held_up[:5])))
    return found


CHECKS = [
    Check("worker", Part.WORKER, gettext_lazy("Analysis worker"), silent_worker),
    Check("queue", Part.WORKER, gettext_lazy("Waiting cards"), _slow_queue),
    Check("disk", Part.DISK, gettext_lazy("Room on the disk"), _low_disk),
    Check("forecast", Part.DISK, gettext_lazy("How long the disk will last"), _filling_disk, forecast=True),
    Check("backup-folder", Part.BACKUP, gettext_lazy("Backup folder"), _unreachable_backup_folder),
    Check("backup", Part.BACKUP, gettext_lazy("Nightly backup"), _failing_backup),
    Check("originals", Part.ORIGINALS, gettext_lazy("Stored sensor files"), _lost_originals),
    Check("watcher", Part.WATCHER, gettext_lazy("Watched folder"), _failing_watchers),
]
