"""The kinds of process under `autonomy serve`. Each starts as `python -m` this module."""

import gc
import logging
import os
import signal
import socket
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import billiard.util
import django
from celery.exceptions import SecurityWarning
from celery.signals import setup_logging
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.glogging import Logger

from monitoring.celery import app
from monitoring.operations.supervisor import Child, die_with_supervisor

logger = logging.getLogger("monitoring.operations.roles")

_THREADS = 8  # a slow upload occupies one for as long as its chunk takes
# Above Caddy's two minutes. Were we to close first, a form sent at that moment would get a 502.
_KEEP_ALIVE_S = 130
# At Python's 700, a long list is scanned again and again. Far higher, and one request pays for many.
_OBJECTS_BETWEEN_COLLECTIONS = 7_000
_KEEP_CONNECTIONS_S = 600
_RECYCLE_ABOVE_KB = 800_000
_WORKER_NICENESS = 10


def _command(*words: object) -> list[str]:
    return [sys.executable, "-P", "-m", __name__, *map(str, words)]


def web(listener: socket.socket, processes: int) -> Child:
    return Child("web server", _command("web", processes, listener.fileno()), pass_fds=[listener.fileno()])


def worker(processes: int) -> Child:
    # On SIGTERM Celery would finish the card. On SIGQUIT the task is interrupted, and hands it back.
    return Child("worker", _command("worker", processes), stop_signal=signal.SIGQUIT)


def scheduler() -> Child:
    return Child("scheduler", _command("scheduler"))


def watcher() -> Child:
    return Child("watcher", _command("watcher"))


class _SharedLog(Logger):  # type: ignore[misc]
    """gunicorn's messages take the way of all others: same format, and no secret links."""

    def setup(self, cfg: Any) -> None:
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.propagate = True


def _run_web(processes: str, listener_fd: str) -> None:
    application = get_wsgi_application()
    if connection.vendor == "postgresql":
        # A new connection starts a process that knows no table yet, which is a third of a long page.
        connection.settings_dict.update(CONN_MAX_AGE=_KEEP_CONNECTIONS_S, CONN_HEALTH_CHECKS=True)
    get_resolver().url_patterns  # noqa: B018  (imports every view once, before forking)
    gc.freeze()  # what is loaded now stays, so no request has to wait while it is scanned for garbage
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    options = {
        "bind": f"fd://{listener_fd}",
        "workers": int(processes),
        "worker_class": "gthread",
        "threads": _THREADS,
        "timeout": 120,
        "keepalive": _KEEP_ALIVE_S,
        "logger_class": _SharedLog,
        "graceful_timeout": 4,
        "loglevel": "warning",
        "control_socket_disable": True,
        "worker_tmp_dir": "/dev/shm" if os.access(Path("/dev/shm"), os.W_OK) else None,
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name in options.keys() & self.cfg.settings.keys():
                self.cfg.set(name, options[name])

        def load(self) -> Any:
            return application

    Server().run()


def _run_worker(processes: str) -> None:
    _give_way_to_pages()
    # It advises root to pass a flag that `autonomy serve` does not have.
    warnings.simplefilter("ignore", SecurityWarning)
    _prepare_analysis()
    app.start(
        [
            *("--quiet", "worker", "--without-mingle", "--without-gossip", "--without-heartbeat"),
            f"--concurrency={processes}",
            f"--max-memory-per-child={_RECYCLE_ABOVE_KB}",
        ]
    )


def _give_way_to_pages() -> None:
    """Even one card can keep two cores busy."""
    os.nice(_WORKER_NICENESS)
    # Linux may share the cores among sessions first, and the worker has its own: see sched(7).
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(_WORKER_NICENESS))


def _prepare_analysis() -> None:
    """Before the pool forks, so that no card waits for the compiler."""
    from analysis.commands.precompile import precompile
    from analysis.runtime.allocator import reuse_freed_memory

    reuse_freed_memory()
    try:
        precompile()
    except Exception:  # a full disk, for one: the first card then compiles what it needs
        logger.warning("The analysis could not be compiled ahead of the first card.", exc_info=True)


def _run_scheduler() -> None:
    from monitoring.operations import upkeep  # it imports models

    upkeep.start()
    app.start(["--quiet", "beat"])


def _main(role: str, *words: str) -> None:
    die_with_supervisor()
    signal.signal(signal.SIGQUIT, lambda *_: os._exit(0))  # no core dump if stopped while starting
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # they import every view
    django.setup()
    logging.captureWarnings(True)
    if role == "web":
        _run_web(*words)
        return
    if role == "watcher":
        from monitoring.operations.watching import watch_configured_folder  # it imports models

        watch_configured_folder()
    billiard.util.get_logger().propagate = True
    setup_logging.connect(lambda **_: None, weak=False)  # with a receiver, Celery keeps Django's logging
    if role == "worker":
        _run_worker(*words)
    else:
        _run_scheduler()


if __name__ == "__main__":
    _main(*sys.argv[1:])
