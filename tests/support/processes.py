"""Finds the processes under one `autonomy serve`, and only those."""

import sqlite3
from contextlib import closing, suppress

import psutil

from tests.support.waiting import PATIENCE_S, wait_until


def family(server):
    """The supervisor and all that descends from it."""
    supervisor = psutil.Process(server.process.pid)
    return [supervisor, *supervisor.children(recursive=True)]


def child(server, role):
    """The process in charge of "web", "worker" or "scheduler", or None while there is none."""
    for process in psutil.Process(server.process.pid).children():
        with suppress(psutil.NoSuchProcess):
            if role in process.cmdline():
                return process
    return None


def analysers(server):
    """The worker's pool: the processes that run tasks."""
    worker = child(server, "worker")
    return [process for process in worker.children() if is_alive(process)] if worker else []


def suspend(process, server):
    """Between two writes to the server's SQLite. Stopped inside one, it would keep every other writer out."""
    with closing(sqlite3.connect(server.data_dir / "database.sqlite3", timeout=PATIENCE_S)) as database:
        database.execute("BEGIN IMMEDIATE")
        process.suspend()
        wait_until(lambda: process.status() == psutil.STATUS_STOPPED, "it to stop", every_s=0.01)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_gone(processes):
    wait_until(lambda: not any(map(is_alive, processes)), "the processes to end")


def kill(processes):
    """`kill -9`."""
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_gone(processes)
