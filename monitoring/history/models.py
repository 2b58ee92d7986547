import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, date, datetime
from enum import Enum
from typing import TYPE_CHECKING, Any, ClassVar
from uuid import UUID

from django.apps import apps
from django.conf import settings
from django.core.exceptions import FieldDoesNotExist
from django.db import models

from analysis.messages import Message
from monitoring.common.columns import MessagesField

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


def plain(value: object) -> Any:
    """A field's value as JSON holds it."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, str) and not isinstance(value, Message):
        return value.replace("\r\n", "\n")  # browsers send every line break as CRLF
    return str(value) if isinstance(value, date | UUID) else value


class Versioned(models.Model):
    """A row that people write. It adds no column. The row is a home, or has a `home` or a `patient`."""

    TITLE: ClassVar["StrOrPromise"]
    WRITTEN: ClassVar[Mapping[str, "StrOrPromise"]]
    """The fields or properties that people set, with their labels. What the analysis sets is left out."""
    READ_WITH: ClassVar[Enum | None] = None
    """The `Can` that reading its versions needs, if the whole team may not."""

    id: UUID

    class Meta:
        abstract = True

    @classmethod
    def written_field(cls, name: str) -> "models.Field[Any, Any] | None":
        """None for a property."""
        try:
            field = cls._meta.get_field(name)
        except FieldDoesNotExist:
            return None
        return field if isinstance(field, models.Field) else None

    @property
    def written(self) -> dict[str, Any]:
        columns = {field.name: field.attname for field in self._meta.concrete_fields}
        return {name: plain(getattr(self, columns.get(name, name))) for name in self.WRITTEN}

    @property
    def version(self) -> str:
        """A digest of the written values and the resident. A change by any code makes open forms stale."""
        content = [plain(getattr(self, "patient_id", None)), self.written]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]

    def signature(self) -> tuple[UUID | None, datetime | None]:
        """Who wrote the row as it stands and when, as far as its own columns tell."""
        return None, None


class Version(models.Model):
    """What a row held at one time. A row that nobody has changed has none."""

    id = models.BigAutoField(primary_key=True)
    home = models.ForeignKey("accounts.Home", models.CASCADE, related_name="+")
    patient = models.ForeignKey("patients.Patient", models.CASCADE, null=True, related_name="versions")
    # Not a foreign key: the versions of a removed row stay until its resident is erased.
    table = models.CharField(max_length=100)
    row_id = models.UUIDField(db_index=True)
    digest = models.CharField(max_length=20)
    # `Versioned.written`, and the names that its foreign keys had then.
    values = MessagesField()
    names = models.JSONField(default=dict)
    removed = models.BooleanField(default=False)
    # Both are null where the row did not record them.
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(null=True)
    # A digest of the request that saved it, which recognises the same form sent twice.
    request_digest = models.CharField(max_length=20, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Version {self.id}"

    @property
    def model(self) -> type[Versioned]:
        model: type[Versioned] = apps.get_model(self.table)
        return model
