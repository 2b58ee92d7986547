"""One way to compile the few sample-by-sample loops."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")


class _Compiled:
    """Loads Numba only when called: it costs 60 MB, and a process that serves pages seldom needs it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def _dispatcher(self) -> Any:
        njit = import_module("numba").njit
        dispatcher = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(self._function)
        with suppress(RuntimeError):  # a read-only install and no home folder
            dispatcher._cache = _disk_cache()(self._function)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """What Numba asks of an object that one compiled function calls from another."""
        return self._dispatcher._numba_type_

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._dispatcher(*args, **kwargs)


@cache
def _disk_cache() -> Any:
    """What `njit(cache=True)` uses, less one step.

    Before Numba reads machine code from disk it imports its whole compiler, and SciPy's linear algebra
    with it, which is a third of a short run. The code needs only Numba's runtime. If nothing is on disk,
    the compiler loads the rest itself.
    """
    from numba.core.caching import FunctionCache
    from numba.core.runtime.nrt import rtsys

    class DiskCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            rtsys.initialize(context)
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)  # type: ignore[no-untyped-call]

    return DiskCache


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first use and keep the machine code on disk, where there is a place to write it."""
    return cast(Callable[P, R], _Compiled(function))
