"""Celery's scheduler, made to outlast an absent broker and a full disk, since its process reports them."""

import json
import logging
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from celery import beat

logger = logging.getLogger(__name__)


class Scheduler(beat.Scheduler):  # type: ignore[misc]
    """Stores when each job last ran, so that one that fell due while the server was off still runs."""

    # Celery keeps one producer for life, and after some failures it never reconnects.
    producer = None

    def __init__(self, *args: Any, schedule_filename: str, **kwargs: Any) -> None:
        self._file = Path(schedule_filename)
        super().__init__(*args, **kwargs)

    def setup_schedule(self) -> None:
        super().setup_schedule()
        try:
            for name, at in dict(json.loads(self._file.read_text())).items():
                if name in self.schedule:
                    self.schedule[name].last_run_at = datetime.fromisoformat(at)
        except FileNotFoundError:
            pass
        except (OSError, ValueError, TypeError) as error:
            logger.warning("The schedule's file cannot be read (%r), so it is made anew.", error)
        self.sync()

    def sync(self) -> None:
        times = {name: entry.last_run_at.isoformat() for name, entry in self.schedule.items()}
        draft = self._file.with_suffix(".unfinished")
        with suppress(OSError):  # on a full disk, the schedule goes on in memory
            draft.write_text(json.dumps(times))
            draft.replace(self._file)

    def apply_entry(self, entry: Any, producer: Any = None) -> None:
        try:
            self.apply_async(entry, advance=False)
        except Exception as error:  # each broker has errors of its own
            logger.warning("%s", str(error).splitlines()[0])
