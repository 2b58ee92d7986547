"""Pairs a thigh recording with the trunk recordings of the same resident and time."""

import re
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import Q

from monitoring.patients.models import DeviceAssignment, Placement
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import Span
from monitoring.recordings.processing.ownership import assignments
from monitoring.recordings.queue import enqueue

_FIRST_GUESS = timedelta(days=1)
"""Before a trunk recording is read its end is unknown, so its partner is first sought this far in."""


def placement_of(recording: Recording, start: datetime) -> str:
    """Where the sensor sat: as somebody said, else as it was assigned, else as the file suggests."""
    if recording.placement:
        return recording.placement
    held = assignments(recording)
    if held := [each for each in held if each.patient_id == recording.patient_id] or held:
        return ([each for each in held if each.start <= start] or held[:1])[-1].placement
    named = set(re.findall("[a-z]+", recording.name.lower())) & {"trunk", "back", *Placement.values}
    if "activpal" in recording.format.lower() or named == {Placement.THIGH}:
        return Placement.THIGH
    if recording.serial:
        return ""
    worn = DeviceAssignment.objects.at(start).filter(patient_id=recording.wearer_id)
    places = set(worn.exclude(placement=Placement.THIGH).values_list("placement", flat=True))
    return places.pop() if len(places) == 1 else ""


def thigh_for(trunk: Recording, start: datetime, end: datetime | None) -> Recording | None:
    """The thigh recording that shares most time with this span. It may itself wait to be read again."""
    last = end or start + _FIRST_GUESS
    sound = Q(state=State.DONE) | Q(state__in=[State.QUEUED, State.RUNNING], background=True, trunks=trunk)
    thighs = Recording.objects.filter(sound, patient_id=trunk.wearer_id, placement=Placement.THIGH)

    def shared(thigh: Recording) -> tuple[timedelta, str]:
        assert thigh.start
        assert thigh.end
        return min(thigh.end, last) - max(thigh.start, start), thigh.sha256

    return max(thighs.during(start, last), key=shared, default=None)


def two_trunks_note(trunk: Recording) -> list[str]:
    """Two sensors at once, both taken for the trunk: one of them was probably on the thigh."""
    assert trunk.span
    start, end = trunk.span
    inset = (end - start) / 4
    others = Recording.objects.during(start + inset, end - inset).exclude(serial=trunk.serial)
    if (
        not others.filter(patient_id=trunk.wearer_id, counted=True, simulated=False)
        .exclude(id=trunk.id)
        .exists()
    ):
        return []
    return [phrases.TWO_TRUNKS()]


def pair_again(patient_id: UUID, span: Span | None) -> None:
    """Analyse again each trunk recording in the span whose partner has changed. The home must be locked.

    One that is being analysed now looks for itself, under the same lock, when it finishes.
    """
    if span is None:
        return
    trunks = Recording.objects.during(*span).filter(patient_id=patient_id, counted=True, state=State.DONE)
    for trunk in trunks.filter(simulated=False).with_originals():
        assert trunk.start
        if thigh_for(trunk, trunk.start, trunk.end) != trunk.thigh:
            enqueue(trunk)


def unpair(thigh: Recording) -> None:
    """Analyse again whatever has used this recording, which is about to change or go."""
    for trunk in thigh.trunks.with_originals():
        trunk.thigh = None
        enqueue(trunk)
    thigh.trunks.update(thigh=None)
