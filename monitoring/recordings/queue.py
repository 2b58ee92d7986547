"""The database is the record of work. A message only wakes a worker, and may be lost or come twice."""

import logging
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import Case, F, When
from django.utils import timezone

from monitoring.celery import app
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import RecordingQuerySet

logger = logging.getLogger(__name__)

PROCESS_TASK = "monitoring.recordings.tasks.process_recording"
"""Queued messages hold this name, so it never changes."""

MAX_ATTEMPTS = 3
"""How often a recording may take its worker down with it."""

_BACKLOG_BELOW = 8
"""The backlog is only drawn on while fewer recordings than this are on their way to a worker."""

_SENT_PER_SWEEP = 200


def next_due() -> datetime:
    return timezone.now() + timedelta(seconds=settings.LEASE_S)


def entering(state: State, **changes: Any) -> dict[str, Any]:
    """The columns of a recording that enters this state. Whoever was working on it loses the lease."""
    fresh: dict[str, Any] = {"lease": None, "due_at": None, "attempts": 0, "progress": 0, "message": ""}
    return (
        fresh
        | {"question": {}, "other_patient": None, "state": state, "changed_at": timezone.now()}
        | changes
    )


def enter(recording: Recording, state: State, **changes: Any) -> None:
    """Save the recording, with any other changes made to it, in this state."""
    for name, value in entering(state, **changes).items():
        setattr(recording, name, value)
    recording.save()


def enqueue(recording: Recording) -> None:
    """Save the recording as queued. Work on it that is under way will be thrown away."""
    enter(recording, State.QUEUED, due_at=next_due(), background=False)
    transaction.on_commit(partial(_send, recording.id))


def repeatable(recordings: RecordingQuerySet) -> RecordingQuerySet:
    """Those that still have all that they were analysed from."""
    stored = recordings.exclude(sha256="").exclude(state=State.DUPLICATE)
    return stored.with_originals().with_originals(of="thigh")


def enqueue_backlog(recordings: RecordingQuerySet, *, even_if_worse: bool = False) -> int:
    """Have stored recordings analysed again, a few at a time, so that new cards do not wait behind them."""
    # A correction that is still on its way stays one.
    background = Case(When(state__in=[State.QUEUED, State.RUNNING], then=F("background")), default=True)
    changes = entering(State.QUEUED, background=False if even_if_worse else background)
    count = repeatable(recordings).update(**changes)
    transaction.on_commit(feed_backlog)
    return count


def _new_cards() -> RecordingQuerySet:
    """Those on their way to a worker, unless something else holds them up."""
    return Recording.objects.filter(state=State.QUEUED, counted=False, background=False, message="").exclude(
        due_at=None
    )


def gives_way(recording_id: UUID) -> bool:
    """Put a recording back in the backlog if a new card has come since it was sent."""
    waiting = Recording.objects.filter(id=recording_id, state=State.QUEUED, background=True)
    return waiting.exists() and _new_cards().exists() and bool(waiting.update(due_at=None))


def feed_backlog() -> None:
    if _new_cards().exists():
        return
    room = (
        _BACKLOG_BELOW
        - Recording.objects.filter(state=State.QUEUED).exclude(due_at=None)[:_BACKLOG_BELOW].count()
    )
    # Its wait for a worker begins now: the time in the backlog was meant.
    _send_each(Recording.objects.filter(state=State.QUEUED, due_at=None), room, changed_at=timezone.now())


def recover(recordings: RecordingQuerySet) -> None:
    """Take work back from workers that have died."""
    now = timezone.now()
    abandoned = recordings.filter(state=State.RUNNING, due_at__lte=now)
    if not abandoned.exists():  # spares SQLite a write lock every few seconds
        return
    message = phrases.ANALYSIS_CUT_OFF(count=MAX_ATTEMPTS)
    abandoned.filter(attempts__gte=MAX_ATTEMPTS).update(
        **entering(State.FAILED, message=message, attempts=MAX_ATTEMPTS)
    )
    abandoned.update(state=State.QUEUED, lease=None, progress=0, changed_at=now)


def sweep() -> None:
    """Send again whatever has lost its worker or its message."""
    recover(Recording.objects.all())
    _send_each(Recording.objects.filter(state=State.QUEUED, due_at__lte=timezone.now()), _SENT_PER_SWEEP)
    feed_backlog()


def _send_each(recordings: RecordingQuerySet, most: int, **changes: Any) -> None:
    for recording_id in list(recordings.order_by("due_at", "created_at").values_list("id", flat=True)[:most]):
        claimed = recordings.filter(id=recording_id).update(due_at=next_due(), **changes)
        if claimed and not _send(recording_id):
            return


def _send(recording_id: UUID) -> bool:
    try:
        app.signature(PROCESS_TASK).delay(str(recording_id))
    except Exception as error:  # each broker has errors of its own
        logger.warning("The broker is away (%s); the sweep will send %s", type(error).__name__, recording_id)
        Recording.objects.filter(id=recording_id, state=State.QUEUED).update(due_at=timezone.now())
        return False
    return True
