"""A real installation: a data folder, the `autonomy` command, and `autonomy serve` as a process."""

import json
import os
import re
import sqlite3
import subprocess
import sys
import textwrap
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg

from tests.support import services
from tests.support.waiting import PATIENCE_S, wait_until

AUTONOMY = [sys.executable, "-P", "-m", "autonomy"]


@cache
def _migrated_sqlite():
    """The content of a database after a first start. Migrating takes four times as long as starting."""
    with TemporaryDirectory() as folder:
        server = Server(Path(folder), blank=True, DATABASE_URL="")
        server.python("from django.db import connection; connection.close()")
        return (server.data_dir / "database.sqlite3").read_bytes()


class Server:
    def __init__(self, folder, *, blank=False, **variables):
        """Unless it is `blank`, its first `start` or `python` finds SQLite's empty tables already made."""
        self._blank = blank
        self.variables = {"AUTONOMY_DATA_DIR": str(folder / "data"), **variables}
        self.data_dir = Path(self.variables["AUTONOMY_DATA_DIR"])
        self.process = None
        self.port = 0
        self._log = folder / "serve.log"
        self._log.touch()

    @property
    def environment(self):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
        return inherited | self.variables

    @property
    def url(self):
        """With no slash at the end."""
        return f"http://127.0.0.1:{self.port}"

    @property
    def output(self):
        """All that `autonomy serve` has printed."""
        return self._log.read_text()

    @property
    def first_home_link(self):
        return re.findall(r"one-time link:\s+(\S+)", self.output)[-1]

    @property
    def sign_ins(self):
        """The demo's `(email, password)` by role, in lower case."""
        rows = re.findall(r"^  (\w+) +(\S+@\S+) +(\S+)$", self.output, re.MULTILINE)
        return {role.lower(): (email, password) for role, email, password in rows}

    def start(self, *flags):
        """Run `autonomy serve` until it is ready. A restart keeps the port."""
        self._make_tables()
        earlier = len(self.output)
        with self._log.open("a") as log:
            self.process = subprocess.Popen(
                [*AUTONOMY, "serve", "--port", str(self.port), "--web-workers", "1", *flags],
                env=self.environment,
                stdout=log,
                stderr=log,
            )

        def ready():
            assert self.process.poll() is None, self.output
            return "Ctrl-C stops it." in self.output[earlier:]

        wait_until(ready, "the server to start")
        if found := re.search(r"running at http://127.0.0.1:(\d+)", self.output[earlier:]):
            self.port = int(found[1])
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE_S) == 0

    def kill(self):
        """Its children follow by themselves."""
        if self.process:
            self.process.kill()
            self.process.wait()

    def run(self, *words, check=True):
        """Run `autonomy WORDS` on this installation."""
        return self._run([*AUTONOMY, *map(str, words)], check)

    def python(self, code):
        """Run Django code on this installation. Returns what the code assigns to `result`, through JSON."""
        self._make_tables()
        script = "\n".join(
            [
                "from autonomy.cli import tune_process; tune_process()",
                "from monitoring.commands import setup; setup(); result = None",
                textwrap.dedent(code),
                "import json; print(); print(json.dumps(result, default=str))",
            ]
        )
        return json.loads(self._run([sys.executable, "-P", "-c", script], True).stdout.splitlines()[-1])

    def query(self, sql):
        """Rows as dictionaries, straight from the database: quick enough to watch a card's progress."""
        if url := self.variables.get("DATABASE_URL"):
            connection = psycopg.connect(url, autocommit=True)
        else:
            path = self.data_dir / "database.sqlite3"
            connection = sqlite3.connect(path, timeout=PATIENCE_S, isolation_level=None)
        with closing(connection):
            cursor = connection.execute(sql)
            if cursor.description is None:
                return []
            return [
                dict(zip([column[0] for column in cursor.description], row, strict=True)) for row in cursor
            ]

    def _make_tables(self):
        path = self.data_dir / "database.sqlite3"
        if not (self._blank or self.environment.get("DATABASE_URL") or path.exists()):
            self.data_dir.mkdir(mode=0o700, exist_ok=True)
            path.write_bytes(_migrated_sqlite())

    def _run(self, command, check):
        done = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE_S
        )
        assert not check or done.returncode == 0, done.stdout + done.stderr
        return done


@contextmanager
def installation(folder, *, postgres=None, **variables):
    """A `Server`, not yet started. By default it uses PostgreSQL and Redis if the suite does."""
    if postgres is None:
        postgres = bool(os.environ.get("TEST_DATABASE_URL"))
    with ExitStack() as stack:
        if postgres:
            variables["DATABASE_URL"] = stack.enter_context(services.postgres_database())
            if "REDIS_URL" not in variables:
                variables |= stack.enter_context(services.redis_queue())
        server = Server(folder, **variables)
        try:
            yield server
        finally:
            server.kill()
            print(server.output, file=sys.stderr)
