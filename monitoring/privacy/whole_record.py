"""Everything held about one resident: handing it over, and erasing it.

Each app declares its part in a `personal_data.py`: `TABLES` gives each model with the lookup that leads
to the resident's id, and `KEPT` lists those of them that outlive an erasure.
"""

import json
import re
from base64 import b64encode
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from itertools import chain
from types import ModuleType
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, transaction
from django.db.models import QuerySet
from django.db.models.fields.files import FieldFile
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.module_loading import module_has_submodule

from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.common.zips import Member, streamed_zip
from monitoring.patients.models import Patient
from monitoring.privacy import phrases
from monitoring.recordings import originals
from monitoring.recordings.models import RecordingFile
from monitoring.trends.exports.days_csv import figures_csv

FORMAT_VERSION = 1
_SECRET_FIELDS = {"token_sha256"}


@contextmanager
def erasing() -> Iterator[None]:
    """A transaction whose deleted rows SQLite overwrites."""
    _sqlite("PRAGMA secure_delete = ON")
    with transaction.atomic():
        yield
    # Old copies of the rows would otherwise linger in the write-ahead log.
    transaction.on_commit(lambda: _sqlite("PRAGMA wal_checkpoint(TRUNCATE)"), robust=True)


def erase(patient: Patient, *, by: User | None) -> None:
    """The stored files go with their rows. The audit log keeps the resident's code and nothing else."""
    with erasing():
        patient.home.lock()
        record(by, Action.ERASE, patient, phrases.RECORD_ERASED())
        kept = {model for part in _declarations() for model in getattr(part, "KEPT", ())}
        for rows in reversed(tables(patient).values()):
            if rows.model not in kept:
                rows.delete()


def _sqlite(statement: str) -> None:
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(statement)


def _declarations() -> list[ModuleType]:
    declaring = (app for app in apps.get_app_configs() if module_has_submodule(app.module, "personal_data"))
    return [import_module(f"{app.name}.personal_data") for app in declaring]


def tables(patient: Patient) -> dict[str, QuerySet[Any]]:
    """The resident's rows, by table."""
    return {
        model._meta.label_lower: model._base_manager.filter(
            pk__in=model._base_manager.filter(**{lookup: patient.id}).values("pk")
        )
        for part in _declarations()
        for model, lookup in part.TABLES.items()
    }


def as_zip(patient: Patient) -> Iterator[bytes]:
    """Streamed, since originals can be many gigabytes."""
    return streamed_zip(_members(patient))


def _members(patient: Patient) -> Iterator[Member]:
    for name, rows in tables(patient).items():
        yield f"tables/{name}.json", ZIP_DEFLATED, _json(rows)
    yield "days.csv", ZIP_DEFLATED, [figures_csv(patient).encode()]
    unreadable: list[str] = []
    for stored in RecordingFile.objects.filter(recording__patient=patient).exclude(file=""):
        name = f"originals/{stored.recording_id}/{stored.position}-{_plain_name(stored.name)}"
        blocks = _original(stored, on_fault=partial(unreadable.append, name))
        if (first := next(blocks, None)) is not None:
            yield name, ZIP_STORED, chain([first], blocks)
    words = {"patient": patient, "version": FORMAT_VERSION, "unreadable": unreadable, "now": timezone.now()}
    yield "README.txt", ZIP_DEFLATED, [render_to_string("privacy/record_readme.txt", words).encode()]


def _original(stored: RecordingFile, *, on_fault: Callable[[], None]) -> Iterator[bytes]:
    try:
        yield from originals.read_original(stored)
    except (originals.OriginalUnusable, originals.StorageUnavailable):
        on_fault()


def _json(rows: QuerySet[Any]) -> Iterator[bytes]:
    fields = [field for field in rows.model._meta.concrete_fields if field.name not in _SECRET_FIELDS]
    people = [field.name for field in fields if field.related_model is User]
    yield b"["
    for position, row in enumerate(rows.prefetch_related(*people).order_by("pk").iterator(chunk_size=20)):
        values = {
            field.name: getattr(row, field.name if field.name in people else field.attname)
            for field in fields
        }
        yield (
            ("," if position else "") + "\n" + json.dumps(values, cls=_Encoder, ensure_ascii=False)
        ).encode()
    yield b"\n]\n"


def _plain_name(name: str) -> str:
    """A name that no unpacker reads as a path."""
    return re.sub(r"[^\w.-]", "_", name)[-100:]


class _Encoder(DjangoJSONEncoder):
    def default(self, o: Any) -> Any:
        if isinstance(o, bytes | memoryview):
            return b64encode(o).decode()
        return str(o) if isinstance(o, User | FieldFile) else super().default(o)
