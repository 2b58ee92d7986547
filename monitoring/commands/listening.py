"""The socket of `autonomy serve`. It opens before Django starts, as the settings need its address."""

import argparse
import errno
import os
import socket
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from analysis.errors import InputError

ROLES = ("web", "worker", "scheduler", "watcher")
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def bind_socket(args: argparse.Namespace) -> bool:
    args.listener = None
    if "web" in (args.only or ROLES):
        args.listener = _listen(args.host, args.port)
        _default("AUTONOMY_URL", _address(args.listener))
    if args.demo:
        _default("AUTONOMY_DATA_DIR", "demo-data")
    return True


def is_answering(listener: socket.socket) -> bool:
    host, port = listener.getsockname()[:2]
    try:
        with closing(HTTPConnection(_EVERY_ADDRESS.get(host, host), port, timeout=1)) as probe:
            probe.request("GET", "/healthz")
            return probe.getresponse().status == 200
    except (OSError, HTTPException):
        return False


def _default(variable: str, value: str) -> None:
    os.environ[variable] = os.environ.get(variable, "").strip() or value


def _listen(host: str, port: int) -> socket.socket:
    """The socket is ours rather than gunicorn's, so requests wait while the web server restarts."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"Port {port} is already in use: choose another with --port.") from error
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if host in _EVERY_ADDRESS:
        host = socket.gethostname().lower()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
