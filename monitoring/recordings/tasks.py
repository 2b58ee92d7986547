"""Scheduled upkeep. The task that processes a recording is in `processing/worker.py`."""

import time

from django.conf import settings

from monitoring.celery import periodic
from monitoring.recordings import queue, upgrade
from monitoring.recordings.days import reteach, stale
from monitoring.recordings.processing.scratch import clear_scratch
from monitoring.recordings.upload import transfer


@periodic(settings.SWEEP_INTERVAL_S)
def sweep() -> None:
    queue.sweep()
    clear_scratch()
    # Whatever is left waits for the next turn, so that cards are not held up.
    until = time.monotonic() + settings.SWEEP_INTERVAL_S / 2
    while (reteach.refresh_one() or stale.refresh_one()) and time.monotonic() < until:
        pass


@periodic(60)
def upgrade_results() -> None:
    upgrade.queue_next()


@periodic(3600)
def clear_abandoned_uploads() -> None:
    transfer.clear_abandoned()
