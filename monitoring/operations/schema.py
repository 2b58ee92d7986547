"""The state of the database's migrations, and the lock under which it may change."""

import fcntl
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext

from django.apps.registry import Apps
from django.conf import settings
from django.db import connection, transaction
from django.db.migrations import CreateModel
from django.db.migrations import Migration as Step
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from analysis.errors import InputError

Migration = tuple[str, str]

_RESTORE_MARK = "unfinished_restore"
_LOCK = 0x4155544F  # any number that other users of the PostgreSQL database do not lock


@contextmanager
def locked() -> Iterator[None]:
    """Waits for any other process that is migrating or restoring."""
    if connection.vendor == "sqlite":
        with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            connection.ensure_connection()  # switching a new file to WAL fails if two do it at once
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK])
    try:
        yield
    finally:
        connection.close()  # releases the lock


def applied() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def _known(loader: MigrationLoader, migrations: Iterable[Migration]) -> list[Migration]:
    wanted = list(migrations)
    squashed = {tuple(old) for migration in loader.replacements.values() for old in migration.replaces}
    if unknown := sorted(set(wanted) - set(loader.disk_migrations) - squashed):
        raise InputError(
            f"This data comes from a later release (migration {'.'.join(unknown[0])}): "
            "upgrade Autonomy Monitor first."
        )
    return [key for key in wanted if key in loader.graph.nodes]


def models_after(migrations: Iterable[Migration]) -> Apps:
    """The models as these migrations left them."""
    loader = MigrationLoader(None)
    return loader.project_state(_known(loader, migrations)).apps


class _Executor(MigrationExecutor):
    """Commits each migration together with its record.

    Django records one that makes an index only after its commit. A process killed in between would leave
    tables that every later start tries to make again.
    """

    def apply_migration(
        self, state: ProjectState, migration: Step, fake: bool = False, fake_initial: bool = False
    ) -> ProjectState:
        if _is_applied_but_unrecorded(migration, state):
            self.recorder.record_applied(migration.app_label, migration.name)
            return migration.mutate_state(state, preserve=False)
        # SQLite can only turn its foreign keys off outside a transaction.
        with (
            connection.constraint_checks_disabled(),
            transaction.atomic() if migration.atomic else nullcontext(),
        ):
            return super().apply_migration(state, migration, fake, fake_initial)


def _is_applied_but_unrecorded(migration: Step, state: ProjectState) -> bool:
    """Releases up to 0.2.0 could be killed in that state. A migration is atomic, so its tables prove it."""
    new_tables = {
        each.options.get("db_table", f"{migration.app_label}_{each.name.lower()}")
        for each in migration.operations
        if isinstance(each, CreateModel) and (migration.app_label, each.name.lower()) not in state.models
    }
    return bool(new_tables) and new_tables <= set(connection.introspection.table_names())


def migrate_to(migrations: Iterable[Migration]) -> None:
    """Apply just these to a database that has no tables."""
    executor = _Executor(connection)
    graph = executor.loader.graph
    targets = _known(executor.loader, migrations)
    order = dict.fromkeys(key for target in targets for key in graph.forwards_plan(target))
    executor.migrate(targets, plan=[(graph.nodes[key], False) for key in order])


def migrate() -> None:
    executor = _Executor(connection)
    _known(executor.loader, executor.loader.applied_migrations)
    targets = executor.loader.graph.leaf_nodes()
    if plan := executor.migration_plan(targets):
        executor.migrate(targets, plan)


def is_being_restored() -> bool:
    return _RESTORE_MARK in connection.introspection.table_names()


def mark_being_restored(mark: bool) -> None:
    """A table, so that it stays with the database whichever machine comes to it next."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"CREATE TABLE IF NOT EXISTS {_RESTORE_MARK} (id integer)"
            if mark
            else f"DROP TABLE IF EXISTS {_RESTORE_MARK}"
        )
