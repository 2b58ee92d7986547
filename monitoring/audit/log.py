"""Writes the audit log. It knows people, homes and residents only by their ids, so every app can use it."""

from typing import Protocol, runtime_checkable
from uuid import UUID

from django.forms import BaseForm
from django.utils import translation

from analysis.messages import Message
from monitoring.audit.models import Action, Entry
from monitoring.audit.phrases import FIELD
from monitoring.common.text import printable

__all__ = ["Action", "changed_fields", "record"]


class Identified(Protocol):
    id: UUID


class Actor(Identified, Protocol):
    email: str


@runtime_checkable
class Resident(Identified, Protocol):
    home_id: UUID
    code: str


def record(by: Actor | None, action: Action, about: Identified, what: Message) -> None:
    """Add an entry `about` a resident or a home. `by` is None for the command line and the scheduler.

    `what` is a phrase of a few words, such as "Confirmed a fall". It outlives an erasure, so it must hold no
    resident's name, no file name, no measure and no text that somebody typed about a resident.
    """
    patient = about if isinstance(about, Resident) else None
    Entry.objects.create(
        home_id=patient.home_id if patient else about.id,
        actor_id=by.id if by else None,
        actor_email=by.email if by else "",
        action=action,
        what=printable(what),
        patient_id=patient.id if patient else None,
        patient_code=patient.code if patient else "",
    )


def changed_fields(form: BaseForm) -> list[Message]:
    """Which fields a form changed, without their values, for a placeholder such as `{fields:commas}`."""
    with translation.override(None):
        return [FIELD(label=str(form[name].label)) for name in form.changed_data]
