"""Celery's process pool, made to outlast a killed child.

With the SQLite queue, the pool's children share one pipe each way. An idle child holds the semaphore of
the first, and a semaphore stays taken when its holder is killed. A file lock does not.
"""

import fcntl
import os
import tempfile
from functools import partial

from billiard.context import ForkContext
from billiard.pool import Pool
from celery.concurrency import prefork


class _ProcessLock:
    def __init__(self) -> None:
        self._descriptor, path = tempfile.mkstemp()
        os.unlink(path)  # noqa: PTH108

    def acquire(self) -> None:
        fcntl.lockf(self._descriptor, fcntl.LOCK_EX)

    def release(self, *_: object) -> None:
        fcntl.lockf(self._descriptor, fcntl.LOCK_UN)

    __enter__ = acquire
    __exit__ = release


class _Context(ForkContext):  # type: ignore[misc]
    Lock = _ProcessLock


class TaskPool(prefork.TaskPool):  # type: ignore[misc]
    BlockingPool = staticmethod(partial(Pool, context=_Context()))
