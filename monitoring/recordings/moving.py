"""What moving a recording to another resident would take along, and what stands in its way."""

import hashlib
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any

from django.db.models import Q

from monitoring.patients.models import Patient
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import Span
from monitoring.recordings.processing.ownership import HANDOVER_SLACK, earlier_copies
from monitoring.recordings.processing.whole_copies import copies_of


class Clash(StrEnum):
    """What to do where the new resident has a card of their own for the same time."""

    KEEP_THEIRS = "keep_theirs"
    USE_MOVED = "use_moved"
    EXCHANGE = "exchange"
    KEEP_BOTH = "keep_both"
    """For thigh recordings, from which no stretch can be left out."""


def shared_time(one: Recording, other: Recording) -> Span | None:
    """None if it is no more than the minutes of a swap."""
    if not (one.span and other.span):
        return None
    start, end = max(one.span[0], other.span[0]), min(one.span[1], other.span[1])
    shortest = min(span[1] - span[0] for span in (one.span, other.span))
    return (start, end) if end - start > max(min(HANDOVER_SLACK, shortest / 4), timedelta()) else None


def clashes_with(recording: Recording, patient: Patient) -> list[Recording]:
    """The resident's cards that show the same time from another sensor on the same part of the body."""
    if recording.span is None:
        return []
    theirs = Recording.objects.during(*recording.span).filter(patient=patient)
    return [
        other
        for other in theirs.filter(Q(counted=True) | Q(state=State.DONE)).order_by("start", "id")
        if other.on_thigh == recording.on_thigh
        and shared_time(recording, other)
        and not recording.shares_samples_with(other)
    ]


@dataclass
class MovePlan:
    recording: Recording
    patient: Patient

    @cached_property
    def same_card(self) -> list[Recording]:
        """Its other copies, whole or cut off, and the other runs of its sensor that came with it."""
        recording = self.recording
        related = Q(replaced_by=recording)
        if recording.serial:
            related |= Q(batch=recording.batch, serial=recording.serial)
        theirs = Recording.objects.filter(related, patient=recording.patient).exclude(id=recording.id)
        others = theirs.exclude(state=State.DUPLICATE).order_by("created_at")
        return list(dict.fromkeys([*copies_of(recording), *others]))

    @cached_property
    def partners(self) -> list[Recording]:
        """The thigh recording of a trunk recording, or the reverse. It may be the right resident's."""
        found = (
            [self.recording.thigh] if self.recording.thigh else list(self.recording.trunks.order_by("start"))
        )
        return [each for each in found if each.patient_id == self.recording.patient_id]

    @cached_property
    def clashes(self) -> list[Recording]:
        moving = (self.recording, *self.same_card, *self.partners)
        return list(dict.fromkeys(other for each in moving for other in clashes_with(each, self.patient)))

    @cached_property
    def falls(self) -> list[Any]:
        """On every recording that may move, in either direction. Their app lies above this one."""
        recordings = (self.recording, *self.same_card, *self.partners, *self.clashes)
        return [fall for each in recordings for fall in each.falls.defer("signal")]

    @property
    def falls_to_ask(self) -> list[Any]:
        """Those that people confirmed or wrote about. One from the incident book always stays."""
        return [fall for fall in self.falls if not fall.by_hand and (fall.status == "confirmed" or fall.note)]

    @property
    def is_plain(self) -> bool:
        return not (self.same_card or self.clashes or self.falls_to_ask)

    @property
    def digest(self) -> str:
        """Changes with anything that the page shows, so that nobody agrees to a move unseen."""
        recordings = (self.recording, *self.same_card, *self.partners, *self.clashes)
        facts = (
            self.patient.id,
            [(each.id, each.patient_id, each.span) for each in recordings],
            [(fall.id, fall.status, fall.reviewed_at, fall.by_hand) for fall in self.falls],
        )
        return hashlib.sha256(repr(facts).encode()).hexdigest()


def plan_to_take_over(waiting: Recording) -> MovePlan | None:
    """For a file that was uploaded for a second resident: the move of the first resident's copy to them."""
    twins = (twin for twin in earlier_copies(waiting) if twin.patient_id == waiting.other_patient_id)
    twin = next(twins, None)
    return MovePlan(twin, waiting.patient) if twin and waiting.patient else None
