"""`autonomy ingest --watch`: take the cards that are copied to a folder, until stopped."""

import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from uuid import UUID

from django.db import connection

from monitoring.commands.reporting import report, waiting
from monitoring.operations.watching import LOOK_EVERY_S, Watch
from monitoring.recordings.models import Recording
from monitoring.recordings.outcomes import Batch
from monitoring.recordings.processing.lease import DATABASE_AWAY
from monitoring.recordings.upload.transfer import UploadDetails


def watch(path: Path, details: UploadDetails, *, settle_s: float, wait: bool) -> int:
    path = path.resolve()
    folder = Watch(path, details, settle_s=settle_s, warn=partial(print, file=sys.stderr), by_hand=True)
    print(f"Watching {path} for cards of {details.home}. Nothing in it is changed. Ctrl-C stops it.")
    unreported: list[UUID] = []
    with suppress(KeyboardInterrupt), _stopped_by_sigterm():
        while True:
            sys.stdout.flush()
            try:
                for batch in folder.poll(time.monotonic()):
                    unreported.append(batch)
                    report(Recording.objects.filter(batch=batch).in_progress(), waited=False)
                unreported = [batch for batch in unreported if not _report_if_done(batch, wait)]
            except DATABASE_AWAY:
                print("The database is away. Waiting for it to come back.", file=sys.stderr)
                connection.close()
                time.sleep(5 * LOOK_EVERY_S)
            time.sleep(folder.pause_s)
    folder.stop()
    return 0


def _report_if_done(batch_id: UUID, wait: bool) -> bool:
    recordings = Recording.objects.filter(batch=batch_id)
    if wait:
        with waiting("Analysing") as wait_for:
            wait_for(recordings)
    batch = Batch(batch_id, list(recordings.select_related("duplicate_of")))
    if batch.in_progress and not wait:
        return False
    if batch.recordings:
        report(recordings, waited=True)
        print("  The card can be erased." if batch.erasable else "  Do not erase the card yet.")
    return True


@contextmanager
def _stopped_by_sigterm() -> Iterator[None]:
    """A service manager's stop then hands back a card that is being analysed, as Ctrl-C does."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
