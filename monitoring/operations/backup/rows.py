"""Every table as JSON lines: an object naming a model and its fields, then an array for each row."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Field, Model
from django.utils.duration import duration_iso_string

from monitoring.common.columns import MessageField, MessagesField

_BATCH_CHARACTERS = 1 << 20
# Made again by migrations, or of no use after a restore.
_PASSING = (
    *("auth.", "contenttypes.", "sessions.", "axes."),
    *(
        "operations.heartbeat",
        "operations.alert",
        "operations.scrub",
        "operations.watcher",
        "accounts.setuplink",
    ),
)


def kept_models(schema: Apps) -> list[type[Model]]:
    models = sorted(schema.get_models(include_auto_created=True), key=lambda model: model._meta.label_lower)
    return [
        model for model in models if not (model._meta.proxy or model._meta.label_lower.startswith(_PASSING))
    ]


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads inside see the database at one instant, and hold no writer up."""
    # Not `atomic()`: on SQLite that takes the write lock.
    begin = (
        "BEGIN DEFERRED"
        if connection.vendor == "sqlite"
        else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
    )
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump(schema: Apps) -> Iterator[bytes]:
    for model in kept_models(schema):
        fields = [field for field in model._meta.local_fields if field.concrete]
        heading = {"model": model._meta.label_lower, "fields": [field.name for field in fields]}
        yield f"{json.dumps(heading)}\n".encode()
        rows = model._base_manager.order_by("pk").values_list(*(field.attname for field in fields))
        coded = [at for at, field in enumerate(fields) if isinstance(field, MessageField | MessagesField)]
        for row in map(list, rows.iterator(chunk_size=100)):
            for at in coded:
                row[at] = fields[at].get_prep_value(row[at])
            yield f"{json.dumps(row, default=_as_text, separators=(',', ':'))}\n".encode()


def _as_text(value: object) -> str:
    """The spelling that the field's `to_python` reads back without loss."""
    if isinstance(value, bytes | memoryview):
        return b64encode(value).decode()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, UUID | Decimal):
        return str(value)
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


@transaction.atomic
def load(lines: Iterable[str], schema: Apps) -> None:
    """Fill empty tables. `schema` holds the models as they were when the lines were written."""
    models: list[type[Model]] = []
    fields: list[Field[Any, Any]] = []
    batch: list[list[Any]] = []
    characters = 0
    for line in lines:
        item = json.loads(line)
        if batch and (isinstance(item, dict) or characters > _BATCH_CHARACTERS):
            _insert(models[-1], fields, batch)
            batch, characters = [], 0
        if isinstance(item, dict):
            models.append(schema.get_model(item["model"]))
            by_name = {field.name: field for field in models[-1]._meta.local_fields}
            fields = [by_name[name] for name in item["fields"]]
        else:
            batch.append(item)
            characters += len(line)
    if batch:
        _insert(models[-1], fields, batch)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


def _insert(model: type[Model], fields: "list[Field[Any, Any]]", rows: list[list[Any]]) -> None:
    # Not `bulk_create`: that would stamp `auto_now` fields with today's date.
    database = transaction.get_connection()
    quote = database.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    values = [
        [
            field.get_db_prep_save(field.to_python(value), database)
            for field, value in zip(fields, row, strict=True)
        ]
        for row in rows
    ]
    with database.cursor() as cursor:
        cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({marks})", values)
