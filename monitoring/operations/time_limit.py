"""Calls that may never return, such as a look at a network disk that is down.

Such a call cannot be interrupted, so it runs in a thread that can be left behind. Callers who ask for the
same thing share one thread and its deadline: a hang costs one thread and one wait, however often it is met.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import wraps
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.db import connection

T = TypeVar("T")

_DISK_SHARE = 0.4
"""Of a check's time limit, so that a check outlasts two disks that hang."""


@dataclass(frozen=True)
class Call(Generic[T]):
    outcome: Future[T]
    deadline: float

    def result(self) -> T:
        """Raises what the function raised, or `TimeoutError`."""
        return self.outcome.result(max(0, self.deadline - time.monotonic()))


_latest: dict[Callable[[], Any], Call[Any]] = {}
_lock = threading.Lock()


def in_this_thread(function: Callable[[], T]) -> Call[T]:
    outcome: Future[T] = Future()
    _settle(outcome, function)
    return Call(outcome, 0)


def start(function: Callable[[], T], *, share: float = 1) -> Call[T]:
    """It has this share of `CHECK_TIMEOUT_S`, and a database connection of its own."""

    def run(outcome: Future[T]) -> None:
        _settle(outcome, function)
        connection.close()

    with _lock:
        if function not in _latest or _latest[function].outcome.done():
            call: Call[T] = Call(Future(), time.monotonic() + share * settings.CHECK_TIMEOUT_S)
            threading.Thread(target=run, args=[call.outcome], daemon=True).start()
            _latest[function] = call
        return _latest[function]


def _settle(outcome: Future[T], function: Callable[[], T]) -> None:
    try:
        outcome.set_result(function())
    except Exception as error:
        outcome.set_exception(error)


def for_disk(function: Callable[[], T]) -> Callable[[], T]:
    """Makes a look at a disk raise `TimeoutError`, which is an `OSError`, rather than hang."""

    @wraps(function)
    def limited() -> T:
        return start(function, share=_DISK_SHARE).result()

    return limited
