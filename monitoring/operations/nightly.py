"""When the nightly jobs are due, and how their failures are put into words."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta

from django.utils import timezone

from analysis.errors import InputError
from monitoring.accounts.models import Home
from monitoring.operations import phrases
from monitoring.operations.errors import plain_errors

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(hours=1)
_HOUR = 2


def last_night() -> datetime | None:
    """The latest 02:00 by the first home's clock. None while there is no home."""
    if not (home := Home.objects.order_by("created_at").first()):
        return None
    now = timezone.now().astimezone(home.zone)
    tonight = now.replace(hour=_HOUR, minute=0, second=0, microsecond=0, fold=0)
    return tonight if tonight <= now else tonight - timedelta(days=1)


def failure_of(job: Callable[[], None], name: str) -> str:
    """Runs the job. Returns why it failed, for managers, or nothing if it went well."""
    try:
        with plain_errors():
            job()
    except InputError as error:
        logger.error("%s failed: %s", name, error)
        return error.message
    except Exception:
        logger.exception("%s failed", name)
        return phrases.SEE_THE_LOG()
    return ""
