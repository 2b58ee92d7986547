"""Whose card is it? Any doubt is put to a person before the recording counts."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from analysis.events import Events, Label
from monitoring.patients.models import Device, DeviceAssignment, Placement
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import Span

HANDOVER_SLACK = timedelta(minutes=15)
"""Nobody notes a handover to the minute."""

_OFF_THE_ROUND = timedelta(hours=12)
"""A sensor is started at the desk some hours before it is put on, and runs on until it is plugged in."""
_LEAST_WORN_SHARE = 0.75
_INSTANT = timedelta(seconds=1)


class Topic(StrEnum):
    WHOSE = "whose"
    SAME_FILE = "same_file"
    OTHERS_SENSOR = "others_sensor"
    HANDOVER = "handover"


class Verdict(StrEnum):
    """A person's answer when the chosen resident is in doubt."""

    THE_OTHERS = "the_others"
    ALL_OWN = "all_own"
    OWN_PART = "own_part"
    TAKE_OVER = "take_over"


class OwnershipQuestion(Exception):
    """The message names nobody, as it outlives the other resident's erasure; pages add the name."""

    def __init__(self, message: str, topic: Topic, other_patient_id: UUID | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.topic = topic
        self.other_patient_id = other_patient_id


@dataclass(frozen=True)
class Part:
    """Some of a recording's span, in Unix time, and the resident who has most of it."""

    patient_id: UUID
    time: Events


def earlier_copies(recording: Recording) -> list[Recording]:
    """The home's other recordings of the same bytes that came first or are already in use."""
    same = Recording.objects.filter(home_id=recording.home_id, sha256=recording.sha256).exclude(
        id=recording.id
    )
    ahead = Q(counted=True) | Q(state=State.DONE) | Q(created_at__lt=recording.created_at)
    # Sorted here, or SQLite would read all the home's recordings in order to save itself a sort.
    return sorted(same.exclude(state=State.DUPLICATE).filter(ahead), key=lambda each: each.created_at)


def assignments(recording: Recording) -> list[DeviceAssignment]:
    """All that its sensor ever had, oldest first."""
    if not recording.serial:
        return []
    devices = Device.objects.filter(home_id=recording.home_id).with_serial(recording.serial)
    return list(DeviceAssignment.objects.filter(device__in=devices).order_by("start"))


def holder(recording: Recording, start: datetime) -> UUID | None:
    """The resident who had the sensor when the recording began, or got it soon after.

    `check` sees to it that they kept it.
    """
    moment = start + HANDOVER_SLACK
    held = (each for each in assignments(recording) if each.end is None or each.end > moment)
    return next((each.patient_id for each in held if each.start <= start + _OFF_THE_ROUND), None)


def assignment_of(recording: Recording) -> DeviceAssignment | None:
    """Of the times when its resident had its sensor, the one that it shares most with, or lies nearest."""
    assert recording.span
    start, end = recording.span
    theirs = DeviceAssignment.objects.filter(patient_id=recording.wearer_id)
    if recording.serial:
        devices = Device.objects.filter(home_id=recording.home_id).with_serial(recording.serial)
        theirs = theirs.filter(device__in=devices)
    else:
        theirs = (theirs.filter if recording.on_thigh else theirs.exclude)(placement=Placement.THIGH)
    return max(theirs, key=lambda each: min(each.end or end, end) - max(each.start, start), default=None)


def unworn_ends(recording: Recording, start: datetime, end: datetime) -> list[Span]:
    """The hours before its resident was given the sensor and after it was taken back, if nobody had it.

    Empty if the assignments leave more than that unexplained: somebody must then say whose it is.
    """
    held = assignments(recording)
    own = _held([each for each in held if each.patient_id == recording.patient_id], start, end)
    if own is None or len(own.time) != 1 or others_part(recording, start, end):
        return []
    given, taken_back = (datetime.fromtimestamp(moment, UTC) for moment in next(iter(own.time))[:2])
    if max(given - start, end - taken_back) > _OFF_THE_ROUND or taken_back - given < _LEAST_WORN_SHARE * (
        end - start
    ):
        return []
    return [
        (first, last) for first, last in ((start, given), (taken_back, end)) if last - first >= HANDOVER_SLACK
    ]


def check(recording: Recording, start: datetime, end: datetime | None) -> None:
    """Raise an `OwnershipQuestion` unless the recording may count. `end` is None until it has been read."""
    if recording.patient_id is None:
        raise whose(recording, start)
    if recording.patient_confirmed:
        return
    if recording.matched_by_serial and end and not _held_throughout(recording, start, end):
        message = phrases.NOT_ONE_WEARER(serial=recording.serial)
        raise OwnershipQuestion(message, Topic.WHOSE, recording.patient_id)
    twin = next(
        (twin for twin in earlier_copies(recording) if twin.patient_id not in (None, recording.patient_id)),
        None,
    )
    if end is None:
        if may_have_changed_hands(recording, start):
            return  # only the end can tell
        end = start + _INSTANT
    if part := others_part(recording, start, end):
        message = phrases.CHANGED_HANDS(serial=recording.serial)
        raise OwnershipQuestion(message, Topic.HANDOVER, part.patient_id)
    if twin:
        raise OwnershipQuestion(phrases.SAME_FILE(), Topic.SAME_FILE, twin.patient_id)
    held = assignments(recording)
    others = [each for each in held if each.patient_id != recording.patient_id]
    part = _held(others, start, end)
    # A sensor is often registered only when its first card comes in.
    registered_late = others and others == held and others[-1].end is None
    if part or registered_late:
        message = phrases.OTHERS_SENSOR(serial=recording.serial)
        raise OwnershipQuestion(message, Topic.OTHERS_SENSOR, (part or others[-1]).patient_id)
    if part := _counted_for_others(recording, start, end):
        message = phrases.COUNTED_FOR_ANOTHER(serial=recording.serial)
        raise OwnershipQuestion(message, Topic.OTHERS_SENSOR, part.patient_id)


def may_have_changed_hands(recording: Recording, start: datetime) -> bool:
    """Whether its resident may have come by the sensor after the recording began."""
    own = [each for each in assignments(recording) if each.patient_id == recording.patient_id]
    return any(each.end is None or each.end > start for each in own) or bool(
        _counted_for_others(recording, start, start + _INSTANT)
    )


def others_part(recording: Recording, start: datetime, end: datetime) -> Part | None:
    """The time that was somebody else's, if the sensor changed hands during the recording.

    The sensor's assignments tell. Where nobody kept them up, the cards that count for others do.
    """
    held = assignments(recording)
    own = [each for each in held if each.patient_id == recording.patient_id]
    if _held(own, start, end) and (part := _held([each for each in held if each not in own], start, end)):
        return part
    part = _counted_for_others(recording, start, end)
    left_s = (end - start).total_seconds() - (part.time.duration_s.sum() if part else 0)
    return part if left_s > HANDOVER_SLACK.total_seconds() else None


def holds_anothers_time(recording: Recording) -> bool:
    """Time that was left out for another resident is lost to them once the card is erased."""
    assert recording.span
    part = others_part(recording, *recording.span) if recording.ignored.exists() else None
    if part is None:
        return False
    counted = _counted_for_others(recording, *recording.span)
    waiting = part.time.without(counted.time) if counted else part.time
    return _part([(part.patient_id, waiting)], *recording.span) is not None


def whose(recording: Recording, start: datetime | None = None) -> OwnershipQuestion:
    """Propose who had the sensor when the recording began, or else who had it last."""
    if held := assignments(recording):
        then = holder(recording, start or timezone.now())
        said = phrases.PROPOSED_BY_SERIAL if then else phrases.LAST_WEARER_PROPOSED
        return OwnershipQuestion(said(serial=recording.serial), Topic.WHOSE, then or held[-1].patient_id)
    if not recording.serial:
        return OwnershipQuestion(phrases.NO_SERIAL(), Topic.WHOSE)
    earlier = Recording.objects.filter(home_id=recording.home_id, serial=recording.serial, counted=True)
    if last := earlier.order_by("end").last():
        message = phrases.PROPOSED_BY_LAST_CARD(serial=recording.serial)
        return OwnershipQuestion(message, Topic.WHOSE, last.patient_id)
    return OwnershipQuestion(phrases.UNASSIGNED(serial=recording.serial), Topic.WHOSE)


def _held(held: Iterable[DeviceAssignment], start: datetime, end: datetime) -> Part | None:
    return _part([(each.patient_id, _time(each.start, each.end or end)) for each in held], start, end)


def _held_throughout(recording: Recording, start: datetime, end: datetime) -> bool:
    own = _held(
        [each for each in assignments(recording) if each.patient_id == recording.patient_id], start, end
    )
    if own is None:
        return False
    rest = _part([(own.patient_id, _time(start, end).without(own.time))], start, end)
    return rest is None or bool(unworn_ends(recording, start, end))


def _counted_for_others(recording: Recording, start: datetime, end: datetime) -> Part | None:
    if not recording.serial:
        return None
    same_sensor = Recording.objects.filter(home_id=recording.home_id, serial=recording.serial, counted=True)
    # No card arrives long before its time, and this spares reading all that the home ever had.
    since = same_sensor.filter(created_at__gt=start - timedelta(days=2))
    others = since.during(start, end).exclude(patient_id=recording.wearer_id)
    times = [
        (other.wearer_id, _time(*span).without(other.ignored_time().shifted(span[0].timestamp())))
        for other in others.prefetch_related("ignored")
        if (span := other.span)
    ]
    return _part(times, start, end)


def _time(start: datetime, end: datetime) -> Events:
    return Events.of([(start.timestamp(), max(start, end).timestamp(), Label.MISSING)])


def _part(times: Iterable[tuple[UUID, Events]], start: datetime, end: datetime) -> Part | None:
    """What these residents have of the span, unless it is too little to matter."""
    within = [(who, time.clipped(start.timestamp(), end.timestamp())) for who, time in times]
    together = Events.join(time for _who, time in within).merged()
    if not within or together.duration_s.sum() < min(HANDOVER_SLACK, (end - start) / 4).total_seconds():
        return None
    return Part(max(within, key=lambda each: each[1].duration_s.sum())[0], together)
