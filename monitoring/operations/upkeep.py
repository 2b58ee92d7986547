"""The scheduler's own jobs, each in a thread so that none holds up another.

They are not a worker's: a backup would hold cards up, and an alert must go out when no worker runs.
"""

import logging
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.db import Error, connection

from monitoring.operations.alerts import Alerts
from monitoring.operations.backup.schedule import back_up_if_due
from monitoring.operations.scrub import scrub_if_due

logger = logging.getLogger(__name__)


def start() -> None:
    for job in (back_up_if_due, scrub_if_due, Alerts().send_due):
        threading.Thread(target=_repeat, args=[job], daemon=True).start()


def _repeat(job: Callable[[], None]) -> None:
    while True:
        try:
            job()
        except Error as error:
            logger.warning("%s is put off: %s", job.__name__, str(error).partition("\n")[0])
        except Exception:
            logger.exception("%s failed", job.__name__)
        finally:
            connection.close()
        time.sleep(4 * settings.SWEEP_INTERVAL_S)
