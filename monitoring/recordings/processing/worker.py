"""What a worker does with a recording. However it goes, the recording ends in a state that says so.

Only workers and commands import this: it loads numba.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from uuid import UUID

from celery import shared_task
from django.utils import timezone

from analysis.errors import InputError, Question
from monitoring.common.text import printable
from monitoring.recordings import phrases
from monitoring.recordings.models import Day, Recording, State
from monitoring.recordings.originals import StorageUnavailable
from monitoring.recordings.processing.analyse import Analysis
from monitoring.recordings.processing.answers import RepeatedClock
from monitoring.recordings.processing.duplicates import restore_damaged_copies, set_aside_if_duplicate
from monitoring.recordings.processing.identify import answer_from_memory, identify
from monitoring.recordings.processing.lease import DATABASE_AWAY, Lease, LeaseLost
from monitoring.recordings.processing.ownership import OwnershipQuestion, Topic
from monitoring.recordings.processing.scratch import LocalFiles, scratch_folder
from monitoring.recordings.processing.sort_files import sort_files
from monitoring.recordings.processing.store_originals import store_originals
from monitoring.recordings.queue import PROCESS_TASK, enter, feed_backlog, gives_way, next_due
from monitoring.recordings.signals import days_changed

logger = logging.getLogger(__name__)

_HUNG_AFTER_S = 2 * 3600
"""Far beyond the largest file allowed. The process is then killed, which counts as an attempt."""


@shared_task(name=PROCESS_TASK, time_limit=_HUNG_AFTER_S)  # type: ignore[untyped-decorator]
def process_recording(recording_id: str) -> None:
    if not gives_way(UUID(recording_id)) and process(UUID(recording_id)):
        feed_backlog()


def _run_stages(lease: Lease, scratch: Path) -> None:
    """Ends in `DONE` or `DUPLICATE`, or raises what stands in the way."""
    if not lease.recording.sha256:
        store_originals(lease)
        sort_files(lease, scratch)
    if not lease.recording.counted:
        restore_damaged_copies(lease)
        if lease.write(set_aside_if_duplicate):
            return None
    files = LocalFiles.of(lease.recording, scratch)
    notes: list[str] = []
    while True:
        try:
            start = identify(lease, files)
            return Analysis(lease, files, scratch, notes).run(start)
        except Question as question:
            notes.append(answer_from_memory(lease, question))


def process(recording_id: UUID, on_progress: Callable[[float], None] | None = None) -> bool:
    """Analyse a queued recording. False if it was not queued, so a second call is harmless."""
    lease = Lease.claim(recording_id)
    if lease is None:
        return False
    lease.on_progress = on_progress
    with lease.renewed(), suppress(LeaseLost):
        try:
            with scratch_folder(lease) as scratch:
                _run_stages(lease, scratch)
        except LeaseLost:
            raise
        except OwnershipQuestion as doubt:
            question: dict[str, Any] = {"topic": doubt.topic}
            changes = {"other_patient_id": doubt.other_patient_id, "matched_by_serial": False}
            if doubt.topic == Topic.WHOSE:
                changes["patient_id"] = None
            _end(lease, State.WAITING, doubt.message, question=question, **changes)
        except Question as asked:
            preview = [printable(line, 300) for line in asked.preview]
            choices = [(value, printable(wording)) for value, wording in asked.choices]
            question = {"topic": asked.topic, "choices": choices, "preview": preview}
            if isinstance(asked, RepeatedClock):
                question["proposed"] = asked.proposed.isoformat(timespec="seconds")
            _end(lease, State.WAITING, asked.message, question=question)
        except InputError as error:
            _end(lease, State.FAILED, error.message)
        except (StorageUnavailable, OSError) as error:
            logger.warning("%s is put off: %r", lease.recording, error.__cause__ or error)
            trouble = error if isinstance(error, StorageUnavailable) else StorageUnavailable.because(error)
            _put_off(lease, trouble.message, next_due())
        except DATABASE_AWAY:
            _put_off(lease, "", timezone.now())
        except Exception:
            logger.exception("%s could not be analysed", lease.recording)
            _end(lease, State.FAILED, phrases.OUR_FAULT(), attempts=lease.recording.attempts)
        except BaseException:  # Ctrl-C, or the worker is told to stop
            _put_off(lease, "", timezone.now())
            raise
    return True


def _end(lease: Lease, state: State, why: str, **changes: Any) -> None:
    def change(recording: Recording) -> None:
        enter(recording, state, message=printable(why), **changes)
        if recording.counted and state != State.QUEUED:  # the flags may have been waiting for it
            days_changed.send(Day, patient=recording.patient)

    lease.write(change)


def _put_off(lease: Lease, why: str, until: datetime) -> None:
    """Not the file's fault, so it does not count as an attempt."""
    _end(lease, State.QUEUED, why, due_at=until, attempts=lease.recording.attempts - 1)
