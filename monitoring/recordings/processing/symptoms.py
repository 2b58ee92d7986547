"""What one card shows of the health of its sensor."""

from collections.abc import Collection, Iterator
from datetime import timedelta

from analysis.events import WORN, Label
from analysis.faults import Fault, FaultKind
from analysis.timeline.model import Timeline
from monitoring.patients.models import sensor_key
from monitoring.recordings.models import Recording
from monitoring.recordings.models.recording import Symptom
from monitoring.recordings.processing import answers

_OF_FAULT = {
    FaultKind.CLOCK_WRONG: Symptom.CLOCK_WRONG,
    FaultKind.CLOCK_DRIFT: Symptom.CLOCK_DRIFT,
    FaultKind.STOPPED_EARLY: Symptom.STOPPED_EARLY,
}
_BAD_SIGNAL = {FaultKind.FROZEN, FaultKind.WILD_VALUES, FaultKind.RATE_COLLAPSED, FaultKind.UNREADABLE}
_BAD_SHARE = 0.01
"""Less is an ordinary hiccup."""
_STUCK_S = 60

_DRIFTED, _WRONG = timedelta(minutes=2), timedelta(minutes=10)
_DAY = timedelta(days=1)
_OFF_SHARE = 1 / 3
"""Of the time: more than a night's charging."""


def note_symptoms(recording: Recording, faults: Collection[Fault], timeline: Timeline | None) -> None:
    """Sets `sensor` and `symptoms`, apart from `Symptom.SHORT`. A thigh recording has no timeline."""
    if recording.serial:
        recording.sensor = sensor_key(recording.serial)
    elif not recording.sensor and (device := answers.device_of(recording, recording.end)):
        recording.sensor = sensor_key(device.serial)
    found = {*_from_faults(recording, faults), *_from_clock(recording)}
    if timeline and _often_off(recording, timeline):
        found.add(Symptom.OFF_BODY)
    recording.symptoms = " ".join(sorted(found))


def _from_faults(recording: Recording, faults: Collection[Fault]) -> Iterator[Symptom]:
    assert recording.span
    yield from (_OF_FAULT[fault.kind] for fault in faults if fault.kind in _OF_FAULT)
    hiccup_s = _BAD_SHARE * (recording.span[1] - recording.span[0]).total_seconds()
    if sum(fault.seconds for fault in faults if fault.kind == FaultKind.STUCK_AXIS) > min(hiccup_s, _STUCK_S):
        yield Symptom.AXIS
    if sum(fault.seconds for fault in faults if fault.kind in _BAD_SIGNAL) > hiccup_s:
        yield Symptom.SIGNAL


def _from_clock(recording: Recording) -> Iterator[Symptom]:
    """Somebody had to correct it, or the recording ends after it was uploaded."""
    assert recording.span
    start, end = recording.span
    if "start" not in recording.answers:
        off = end - recording.created_at
    elif recording.clock_start:
        off = abs(start - recording.clock_start)
    else:
        return
    if off >= _DRIFTED:
        yield Symptom.CLOCK_WRONG if off >= _WRONG else Symptom.CLOCK_DRIFT


def _often_off(recording: Recording, timeline: Timeline) -> bool:
    states = timeline.states.without(recording.ignored_time())
    off_s, worn_s = (float(states.only(*labels).duration_s.sum()) for labels in ([Label.NOT_WORN], WORN))
    return off_s + worn_s >= _DAY.total_seconds() / 2 and off_s > _OFF_SHARE * (off_s + worn_s)
