"""Restarts a worker and a scheduler that are alive but get nothing done, whatever the cause."""

import logging
import time
from collections.abc import Sequence

from django.conf import settings
from django.db import Error, connection

from monitoring.operations import checks
from monitoring.operations.supervisor import Child

logger = logging.getLogger(__name__)

_LEASES = 15
"""Longer than any scheduled job takes: while one runs, no heartbeat gets through."""

_START_S = 120
"""However short the lease, a worker needs time to start and to compile."""


class Watchdog:
    def __init__(self, children: Sequence[Child]) -> None:
        self._children = children
        self._well_at = self._looked_at = time.monotonic()

    def look(self) -> None:
        now = time.monotonic()
        if not self._children or now - self._looked_at < settings.LEASE_S:
            return
        self._looked_at = now
        if not _is_stalled():
            self._well_at = now
        elif now - self._well_at > max(_LEASES * settings.LEASE_S, _START_S):
            self._well_at = now
            for child in self._children:
                logger.warning("No work is getting through, so the %s is being started again.", child.name)
                child.kill()


def _is_stalled() -> bool:
    try:
        return bool(checks.silent_worker())
    except Error:
        return False  # a restart would not bring the database back
    finally:
        connection.close()
