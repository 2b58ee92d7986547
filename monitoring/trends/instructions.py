"""An instruction's life: given, then done with a reply that is read, or else withdrawn."""

from django.db import transaction
from django.utils import timezone

from analysis.messages import Message
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.trends import phrases
from monitoring.trends.models import Instruction


@transaction.atomic
def give(instruction: Instruction, *, by: User) -> None:
    """The same form, sent twice, gives one instruction."""
    patient = instruction.patient
    patient.home.lock()
    if not patient.instructions.waiting().filter(text=instruction.text, due=instruction.due).exists():
        instruction.author = by
        instruction.save()
        record(by, Action.CHANGE, patient, phrases.INSTRUCTION_GIVEN())


def mark_done(instruction: Instruction, reply: str, *, by: User) -> bool:
    """False if somebody else was first, or it was withdrawn."""
    changes = {"done_at": timezone.now(), "done_by": by, "reply": reply}
    return _change(instruction, "waiting", changes, by, phrases.INSTRUCTION_DONE())


def withdraw(instruction: Instruction, *, by: User) -> bool:
    """False if it is no longer waiting."""
    return _change(
        instruction, "waiting", {"withdrawn_at": timezone.now()}, by, phrases.INSTRUCTION_WITHDRAWN()
    )


def mark_read(instruction: Instruction, *, by: User) -> bool:
    return _change(instruction, "unread", {"read_at": timezone.now()}, by, phrases.REPLY_READ())


@transaction.atomic
def _change(
    instruction: Instruction, state: str, changes: dict[str, object], by: User, what: Message
) -> bool:
    patient = instruction.patient
    patient.home.lock()
    instruction.refresh_from_db()
    if not getattr(instruction, state):
        return False
    for name, value in changes.items():
        setattr(instruction, name, value)
    instruction.save(update_fields=list(changes))
    record(by, Action.CHANGE, patient, what)
    return True
