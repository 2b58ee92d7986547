"""What a file does not say: answers as the readers take them, and remembering them for the next card."""

import hashlib
import re
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from analysis.errors import Question
from analysis.readers.base import ReadOptions
from monitoring.patients.models import Device, DeviceAssignment, Placement
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State

REMEMBERED = ("unit", "rate_hz", "date_order")
"""These are the sensor's habits. A start time belongs to one recording only."""

_CLOCK_AHEAD = timedelta(minutes=10)
"""The sensor's clock and the server's never quite agree."""


class RepeatedClock(Question):
    def __init__(self, proposed: datetime) -> None:
        super().__init__(phrases.REPEATED_CLOCK(start=proposed), topic="start")
        self.proposed = proposed.replace(tzinfo=None)


def read_options(recording: Recording) -> ReadOptions:
    answers = dict(recording.answers)
    if start := answers.get("start"):
        answers["start"] = datetime.fromisoformat(start)
    if "counts_per_g" not in answers and (device := device_of(recording)):
        answers["counts_per_g"] = device.counts_per_g
    return ReadOptions(zone=recording.home.zone, need_start=True, **answers)


def device_of(recording: Recording, moment: datetime | None = None) -> Device | None:
    """By serial number. A file without one comes from the resident's sensor, if they have just one there."""
    devices = Device.objects.filter(home_id=recording.home_id)
    if recording.serial:
        return devices.with_serial(recording.serial).first()
    if recording.patient_id is None:
        return None
    held = DeviceAssignment.objects.at(moment or timezone.now()).filter(patient_id=recording.wearer_id)
    held = (held.filter if recording.on_thigh else held.exclude)(placement=Placement.THIGH)
    found = list(devices.filter(id__in=held.values("device"))[:2])
    return found[0] if len(found) == 1 else None


def layout_of(question: Question) -> str:
    """The first row without its numbers: the same for every file of one logger."""
    first = question.preview[0] if question.preview else ""
    return hashlib.sha256(re.sub(r"[-+]?\d[\d.]*", "0", first).encode(errors="replace")).hexdigest()


def recall(recording: Recording, topic: str) -> Any:
    """An earlier answer, or None. It is only ever used when a reader asks: a file that says wins."""
    if topic not in REMEMBERED or topic in recording.answers:
        return None
    if device := device_of(recording):
        return getattr(device, topic) or None
    alike = Recording.objects.filter(
        patient_id=recording.wearer_id, layout=recording.layout, state=State.DONE
    )
    earlier = (
        alike.filter(answers__has_key=topic, placement__in=_places(recording)).order_by("changed_at").last()
    )
    return earlier.answers[topic] if earlier else None


def remember(recording: Recording, answers: dict[str, Any]) -> None:
    """Keep these on the sensor. With none registered, `recall` finds them on the recording itself."""
    habits = {topic: answers[topic] for topic in REMEMBERED if topic in answers}  # empty values forget
    device = device_of(recording)
    if habits and device is None and recording.serial:
        device = Device.objects.create(home_id=recording.home_id, serial=recording.serial)
    if habits and device:
        Device.objects.filter(id=device.id).update(**habits)


def check_for_repeated_clock(recording: Recording) -> None:
    """Otherwise a card that was not erased would count twice: at the true time and at the wrong one."""
    if "start" in recording.answers or recording.clock_start is None:
        return
    alike = Recording.objects.filter(
        patient_id=recording.wearer_id, serial=recording.serial, clock_start=recording.clock_start
    )
    corrected = alike.filter(counted=True, answers__has_key="start").first()
    if corrected and corrected.start and abs(corrected.start - recording.clock_start) > timedelta(seconds=2):
        raise RepeatedClock(corrected.start.astimezone(recording.home.zone))


def ends_too_late(end: datetime, zone: ZoneInfo) -> str:
    """Why a start cannot be right, or nothing. People tend to give the time when they took the card out."""
    if end <= timezone.now() + _CLOCK_AHEAD:
        return ""
    return phrases.ENDS_TOO_LATE(end=end.astimezone(zone))


def recalled_note(topic: str, value: Any) -> str:
    if topic == "rate_hz":
        return phrases.RATE_RECALLED(rate_hz=value)
    if topic == "date_order":
        return phrases.DAY_FIRST_RECALLED() if value == "dmy" else phrases.MONTH_FIRST_RECALLED()
    return phrases.COUNTS_RECALLED() if value == "counts" else phrases.UNIT_RECALLED(unit=value)


def _places(recording: Recording) -> list[str]:
    return [place for place in ("", *Placement.values) if (place == Placement.THIGH) == recording.on_thigh]
