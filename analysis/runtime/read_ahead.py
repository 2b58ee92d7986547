"""Overlaps two stages of the analysis where there is a second core. The order, and so every result, stays."""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")

AHEAD = 3
"""Items differ in cost, so with only one in hand each stage often waits for the other."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def read_ahead(items: Iterable[T]) -> Iterator[Iterator[T]]:
    """The same items, each made in another thread while those before are used. None may be `None`.

    An error in making one is raised where it would have been used. The thread ends with the context.
    """
    source = iter(items)
    if cores() < 2:
        yield source
        return

    def in_turn() -> Iterator[T]:
        coming = deque(thread.submit(next, source, None) for _ in range(AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(thread.submit(next, source, None))
            yield item

    with ThreadPoolExecutor(1, "read-ahead") as thread:
        yield in_turn()
