"""Watches a folder for cards, and reports how that goes to the health checks."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from uuid import UUID

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from analysis.errors import InputError
from monitoring.operations import phrases
from monitoring.operations.homes import find_home
from monitoring.operations.models import Watcher
from monitoring.recordings.models.recording import SpanCheck
from monitoring.recordings.upload.transfer import UploadDetails
from monitoring.recordings.upload.watched_folder import WatchedFolder

logger = logging.getLogger(__name__)

LOOK_EVERY_S = 2.0


class Watch:
    def __init__(
        self,
        path: Path,
        details: UploadDetails,
        *,
        settle_s: float,
        warn: Callable[[str], None],
        by_hand: bool,
    ) -> None:
        data = Path(settings.DATA_DIR).resolve()
        if path.resolve().is_relative_to(data) or data.is_relative_to(path.resolve()):
            raise InputError(phrases.WATCHER_NESTED())
        self.pause_s = min(LOOK_EVERY_S, settle_s / 2)
        self._folder = WatchedFolder(path, details, settle_s=settle_s, warn=warn, on_progress=self._report)
        self._row = Watcher.objects.update_or_create(
            folder=str(path), defaults={"home": details.home, "by_hand": by_hand, "seen_at": timezone.now()}
        )[0]
        self._unmounted = False
        self._reported: dict[str, object] = {}
        self._reported_at = 0.0

    def poll(self, now_s: float) -> Iterator[UUID]:
        """Look once, and yield the batch of each card that is taken."""
        mount_point = self._mount_point()
        # A share that is not mounted leaves an empty folder, on a disk that is mounted further up.
        self._unmounted = mount_point in Path(self._row.mount_point).parents
        if mount_point and not self._unmounted:
            self._row.mount_point = str(mount_point)
        for batch in self._folder.poll(now_s):
            if self._unmounted:  # cards arrive all the same, so the folder has moved for good
                self._unmounted, self._row.mount_point = False, str(mount_point)
            yield batch
        self._report()

    def stop(self) -> None:
        with suppress(Error):
            Watcher.objects.filter(id=self._row.id).update(seen_at=None)

    def _mount_point(self) -> Path | None:
        with suppress(OSError, RuntimeError):  # the look at the folder then says why
            path = self._folder.path.resolve()
            return next(each for each in (path, *path.parents) if each.is_mount())
        return None

    def _report(self) -> None:
        """At once if something has changed, and otherwise once a lease."""
        absent = phrases.WATCHER_UNMOUNTED(place=self._row.mount_point)
        state: dict[str, object] = {
            "error": absent if self._unmounted else self._folder.error,
            "held_up": self._folder.held_up,
            "mount_point": self._row.mount_point,
        }
        if state != self._reported or time.monotonic() - self._reported_at >= settings.LEASE_S:
            Watcher.objects.filter(id=self._row.id).update(seen_at=timezone.now(), **state)
            self._reported, self._reported_at = state, time.monotonic()


def watch_configured_folder() -> None:
    """Under `serve`. It waits for what it lacks, such as the first home, and says so meanwhile."""
    assert settings.WATCH_DIR
    watch = None
    while True:
        try:
            if watch is None:
                watch = _begin(settings.WATCH_DIR)
            for _batch in watch.poll(time.monotonic()) if watch else ():
                pass
        except Error as error:
            logger.warning("The watcher waits for the database: %s", str(error).partition("\n")[0])
            connection.close()
            watch = None  # its home may have been deleted
            time.sleep(settings.SWEEP_INTERVAL_S)
        time.sleep(watch.pause_s if watch else LOOK_EVERY_S)


def _begin(path: Path) -> Watch | None:
    try:
        home = find_home(settings.WATCH_HOME or None, option="AUTONOMY_WATCH_HOME")
        details = UploadDetails(home, None, span_check=SpanCheck.ASK)
        # The warnings name files, which can name residents. So they go to the pages and not to the log.
        return Watch(path, details, settle_s=settings.WATCH_SETTLE_S, warn=lambda _: None, by_hand=False)
    except InputError as error:
        Watcher.note_start(error.message)
        return None
