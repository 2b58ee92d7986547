"""Awaits the last card of each sensor that is taken back, and sees when it has come."""

from datetime import timedelta
from uuid import UUID

from django.db.models import Q

from monitoring.patients.models import DeviceAssignment
from monitoring.recordings.models import AwaitedCard, Recording, State
from monitoring.recordings.processing.ownership import assignment_of

_UPLOADED_BEFORE = timedelta(hours=12)
"""The card may be uploaded first, and the swap be recorded at the end of the shift."""


def await_card(assignment: DeviceAssignment) -> None:
    AwaitedCard.objects.get_or_create(assignment=assignment)
    note_arrivals(assignment.patient_id)


def note_arrivals(patient_id: UUID) -> None:
    """A card that holds too little has still come: its doubt asks for the rest."""
    awaited = AwaitedCard.objects.filter(assignment__patient_id=patient_id, recording=None)
    read = Recording.objects.filter(Q(counted=True) | Q(state=State.DONE), patient_id=patient_id)
    for card in awaited.select_related("assignment"):
        worn = card.assignment
        if worn.end is None:
            continue
        candidates = read.filter(created_at__gt=worn.end - _UPLOADED_BEFORE, start__lt=worn.end)
        card.recording = next(
            (each for each in candidates.order_by("-end") if assignment_of(each) == worn), None
        )
        if card.recording:
            card.save()
