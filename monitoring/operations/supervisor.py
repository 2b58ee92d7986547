"""Keeps child processes running, and takes them all along when it stops or is killed."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

logger = logging.getLogger(__name__)

_GRACE_S = 6.0  # under the ten seconds after which `docker stop` kills
_KILLED_S = 10.0
_LONGEST_PAUSE_S = 15.0
_HEALTHY_AFTER_S = 30.0


@dataclass
class Child:
    name: str
    command: Sequence[str]
    pass_fds: Sequence[int] = ()
    stop_signal: signal.Signals = signal.SIGTERM
    process: "subprocess.Popen[bytes] | None" = None
    started_at: float = 0.0
    start_at: float = 0.0
    pause_s: float = 0.0

    def start(self, folder: Path) -> None:
        # A session of its own keeps Ctrl-C from reaching it, and lets one signal end all that it forked.
        self.process = subprocess.Popen(
            self.command,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            pass_fds=self.pass_fds,
            start_new_session=True,
        )
        self.started_at = time.monotonic()

    def kill(self) -> None:
        if self.process is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            with suppress(subprocess.TimeoutExpired):  # a network disk that hangs can keep it from ending
                self.process.communicate(timeout=_KILLED_S)
            self.process = None


class Supervisor:
    """A context manager. Call `tend()` until it returns false."""

    def __init__(self, children: Sequence[Child], folder: Path) -> None:
        self._children = children
        self._folder = folder
        self._stop_requests = 0

    def __enter__(self) -> Self:
        signal.signal(signal.SIGINT, self._request_stop)
        signal.signal(signal.SIGTERM, self._request_stop)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
            signal.signal(signal.SIGHUP, self._request_stop)
        return self

    def _request_stop(self, *_: object) -> None:
        self._stop_requests += 1

    def tend(self) -> bool:
        """Start what is not running, then rest a moment. False once asked to stop."""
        for child in self._children:
            now = time.monotonic()
            if child.process is not None and (status := child.process.poll()) is not None:
                child.kill()
                crashing = now - child.started_at < _HEALTHY_AFTER_S
                child.pause_s = min(2 * child.pause_s + 0.5, _LONGEST_PAUSE_S) if crashing else 0.0
                child.start_at = now + child.pause_s
                logger.warning(
                    "The %s stopped with status %d and is being started again.", child.name, status
                )
            if child.process is None and now >= child.start_at:
                child.start(self._folder)
        time.sleep(0.1)
        return not self._stop_requests

    def __exit__(self, *_: object) -> None:
        running = []
        for child in self._children:
            if child.process is not None:
                child.process.send_signal(child.stop_signal)
                running.append(child.process)
        deadline = time.monotonic() + _GRACE_S
        while time.monotonic() < deadline and any(process.poll() is None for process in running):
            time.sleep(0.05)
        for child in self._children:
            child.kill()


def die_with_supervisor() -> None:
    """Called in a child: its standard input closes when the supervisor is gone, even after `kill -9`."""
    lifeline = os.dup(sys.stdin.fileno())

    def watch() -> None:
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
