"""One worker's hold on one recording. Only the holder can write results."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar
from uuid import UUID, uuid4

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone

from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Recording, State
from monitoring.recordings.queue import next_due

logger = logging.getLogger(__name__)

T = TypeVar("T")

DATABASE_AWAY = (OperationalError, InterfaceError)
_BEAT_S = 1.0
_PATIENCE_LEASES = 2
"""How long finished work waits for an absent database before it is thrown away."""


class LeaseLost(Exception):
    """The recording was corrected, deleted or given to another worker meanwhile."""


class Lease:
    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.token = recording.lease
        self.on_progress: Callable[[float], None] | None = None
        self._progress = 0.0
        self._lost = False

    @classmethod
    def claim(cls, recording_id: UUID) -> "Lease | None":
        """None if the recording is not waiting for a worker."""
        token = uuid4()
        claimed = Recording.objects.filter(id=recording_id, state=State.QUEUED).update(
            state=State.RUNNING,
            lease=token,
            due_at=next_due(),
            attempts=F("attempts") + 1,
            changed_at=timezone.now(),
            message="",
        )
        mine = Recording.objects.select_related("home").filter(id=recording_id, lease=token)
        recording = mine.first() if claimed else None
        return cls(recording) if recording else None

    def report(self, progress: float) -> None:
        """Called often during the work, which it cuts short once nobody wants the result."""
        if self._lost:
            raise LeaseLost
        self._progress = min(max(progress, self._progress), 1.0)
        if self.on_progress:
            self.on_progress(self._progress)

    def write(self, change: Callable[[Recording], T]) -> T:
        """Run `change` on a fresh copy of the row, in one transaction, if the lease still holds."""
        deadline = time.monotonic() + _PATIENCE_LEASES * settings.LEASE_S
        while True:
            try:
                with transaction.atomic():
                    lock_home(self.recording.home_id)
                    held = Recording.objects.select_for_update(of=["self"]).select_related("home")
                    recording = held.filter(id=self.recording.id, lease=self.token).first()
                    if recording is None:
                        raise LeaseLost
                    outcome = change(recording)
            except DATABASE_AWAY:
                if connection.in_atomic_block or time.monotonic() > deadline:
                    raise
                logger.warning("The database is away; %s waits for it", self.recording)
                connection.close()
                time.sleep(_BEAT_S)
            else:
                self.recording = recording
                return outcome

    def save(self, **fields: object) -> None:
        def change(recording: Recording) -> None:
            for name, value in fields.items():
                setattr(recording, name, value)
            recording.save(update_fields=list(fields))

        self.write(change)

    @contextmanager
    def renewed(self) -> Iterator[None]:
        """Keep the lease, and publish the progress, from a thread that dies with the process."""
        if connection.in_atomic_block:  # nobody else can see the claim, or take it
            yield
            return
        stop = threading.Event()
        thread = threading.Thread(target=self._beat, args=[stop], daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _beat(self, stop: threading.Event) -> None:
        mine = Recording.objects.filter(id=self.recording.id, lease=self.token)
        while not self._lost and not stop.wait(min(_BEAT_S, settings.LEASE_S / 4)):
            try:
                self._lost = not mine.update(due_at=next_due(), progress=self._progress)
            except Error:
                with suppress(Error):
                    connection.close()
        connection.close()
