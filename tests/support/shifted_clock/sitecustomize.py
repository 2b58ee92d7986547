"""On a real process's PYTHONPATH, this sets Django's clock ahead by the seconds in the file TEST_CLOCK."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

_SHIFT = Path(os.environ["TEST_CLOCK"])


def now():
    return datetime.now(UTC) + timedelta(seconds=float(_SHIFT.read_text()))


timezone.now = now
