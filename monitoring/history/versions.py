"""Keeps the versions of a row. Call these in a transaction, with the home locked."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from monitoring.audit.log import Identified
from monitoring.history.models import Version, Versioned


def of(row_id: UUID) -> QuerySet[Version]:
    """The earliest first."""
    return Version.objects.filter(row_id=row_id).select_related("by")


def up_to_now(row: Versioned) -> list[Version]:
    """The row's versions, ending with what it holds now."""
    kept, now = list(of(row.id)), snapshot(row)
    return [*kept, now] if _is_unrecorded(now, kept[-1] if kept else None) else kept


@contextmanager
def changing(row: Versioned, *, by: Identified | None, request_digest: str = "") -> Iterator[None]:
    """Keeps the stored row as it was before the block and as it is after, if the block changes or deletes it.

    If the block moves the row to another resident, its earlier versions go with it.
    """
    row_id = row.id
    stored = type(row)._base_manager.filter(pk=row_id)
    before = snapshot(stored.get())
    yield
    changed = stored.first()
    after = snapshot(changed) if changed else _removal_of(before)
    if after.removed or after.digest != before.digest:
        _keep(before)
        after.by_id, after.at, after.request_digest = by.id if by else None, timezone.now(), request_digest
        after.save()
    if after.patient_id != before.patient_id:
        of(row_id).update(patient_id=after.patient_id)


def merge(kept: Versioned, repeat: Versioned) -> None:
    """Call before `repeat` is folded into `kept` and deleted: all that either held stays in one history."""
    for row in (repeat, kept):
        _keep(snapshot(row))
    of(repeat.id).update(row_id=kept.id)


def snapshot(row: Versioned) -> Version:
    """The row as it stands, unsaved."""
    subject: Any = getattr(row, "patient", None) or row
    is_resident = subject._meta.label_lower == "patients.patient"
    links = (field.name for field in map(row.written_field, row.WRITTEN) if field and field.is_relation)
    by_id, at = row.signature()
    return Version(
        home_id=getattr(subject, "home_id", subject.id),
        patient_id=subject.id if is_resident else None,
        table=row._meta.label_lower,
        row_id=row.id,
        digest=row.version,
        values=row.written,
        names={name: str(getattr(row, name) or "") for name in links},
        by_id=by_id,
        at=at,
    )


def _removal_of(last: Version) -> Version:
    same = ("home_id", "patient_id", "table", "row_id", "values", "names")
    return Version(removed=True, **{name: getattr(last, name) for name in same})


def _keep(version: Version) -> None:
    if _is_unrecorded(version, of(version.row_id).last()):
        version.save()


def _is_unrecorded(version: Version, latest: Version | None) -> bool:
    """True of a row's first version, and of one that was written outside `changing`."""
    if latest and version.at and latest.at and version.at <= latest.at:
        version.by_id = version.at = None  # the row's signature belongs to an earlier version
    return latest is None or latest.digest != version.digest
