"""Shares the analysis with a second core, where there is one. The order, and so every result, stays."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_THREADS = 2
AHEAD = 3
"""Items differ in cost, so with fewer in hand the threads often wait for each other."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def read_ahead(items: Iterable[T], work: Callable[[T], R]) -> Iterator[Iterator[R]]:
    """`map(work, items)`, made in other threads while the earlier results are used. None may be `None`.

    The threads take turns to draw an item, and each works on its own, which is still in its core's cache.
    An error is raised where its result would have been used. The threads end with the context.
    """
    source = iter(items)
    if cores() < 2:
        yield map(work, source)
        return

    def result(turn: Event, drawn: Event) -> R | None:
        turn.wait()
        try:
            item = next(source, None)
        finally:
            drawn.set()
        return None if item is None else work(item)

    def in_order() -> Iterator[R]:
        coming: deque[Future[R | None]] = deque()
        turn = Event()
        turn.set()
        while True:
            coming.append(pool.submit(result, turn, turn := Event()))
            if len(coming) > AHEAD:
                if (made := coming.popleft().result()) is None:
                    return
                yield made

    with ThreadPoolExecutor(_THREADS, "read-ahead") as pool:
        yield in_order()
