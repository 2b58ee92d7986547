"""kombu's SQLAlchemy transport, fitted to a small SQLite file that a forking worker polls for years.

kombu has no public way to extend a transport. So pyproject.toml bounds its version, and test_broker.py
fails when a private member that is used here changes.
"""

import fcntl
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from kombu.transport import sqlalchemy
from sqlalchemy import NullPool, create_engine
from sqlalchemy.exc import DatabaseError

logger = logging.getLogger(__name__)

_POLL_S = 0.25
_BUSY_POLL_S = 0.02
_SCHEME = "sqlite:///"
# A table that is not there is a plain SQLITE_ERROR.
_DAMAGED = {sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR}

# A child forked during a transaction would see SQLite's lock as held for ever.
_in_use = threading.RLock()
os.register_at_fork(before=_in_use.acquire, after_in_parent=_in_use.release, after_in_child=_in_use.release)


class Channel(sqlalchemy.Channel):  # type: ignore[misc]
    def _engine_from_config(self) -> Any:
        url = self.connection.client.hostname
        return create_engine(url, poolclass=NullPool, connect_args={"timeout": 30})

    def _new_queue(self, queue: str, **kwargs: Any) -> None:
        self._healing(partial(super()._new_queue, queue, **kwargs))

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:
        self._healing(partial(super()._put, queue, payload, **kwargs))

    def _size(self, queue: str) -> Any:
        return self._healing(partial(super()._size, queue))

    def _get(self, queue: str) -> Any:
        return self._healing(partial(self._take, queue))

    def _take(self, queue: str) -> Any:
        message = super()._get(queue)
        # kombu only hides delivered messages, so the table would grow without end.
        self.session.query(self.message_cls).filter_by(visible=False).delete()
        self.session.commit()
        return message

    def _healing(self, operation: Callable[[], Any]) -> Any:
        """A damaged file is replaced by an empty one. The sweep sends again what was in it."""
        with _in_use:
            if self._session is not None:
                with _unless_damaged():
                    return self._once(operation)
            path = Path(self.connection.client.hostname.removeprefix(_SCHEME))
            # Of two processes, only one may create the tables or replace the file.
            with path.with_suffix(".lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                with _unless_damaged():
                    return self._once(operation, create_tables=True)
                logger.warning("The queue's file was damaged, and is being made anew.")
                for each in (path.with_name(f"{path.name}-journal"), path):
                    each.unlink(missing_ok=True)
                return self._once(operation, create_tables=True)

    def _once(self, operation: Callable[[], Any], *, create_tables: bool = False) -> Any:
        try:
            if create_tables:
                sqlalchemy.metadata.create_all(self.session.bind)
            return operation()
        finally:
            if self._session is not None:
                self._session.close()


@contextmanager
def _unless_damaged() -> Iterator[None]:
    """Swallows the errors that say that the file's content is wrong, and no other."""
    try:
        yield
    except DatabaseError as error:
        if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF not in _DAMAGED:
            raise
    except ValueError:  # a message that is not JSON
        pass


class Transport(sqlalchemy.Transport):  # type: ignore[misc]
    Channel = Channel

    def drain_events(self, connection: Any, timeout: float | None = None) -> None:
        """Celery acknowledges a task only between calls, so its own time-out would idle 2 s per task."""
        try:
            super().drain_events(connection, timeout=0)
        except TimeoutError:
            has_room = all(channel.qos.can_consume() for channel in self.channels)
            time.sleep(_POLL_S if has_room else _BUSY_POLL_S)
            raise
