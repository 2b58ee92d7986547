"""Is this the card that was expected, and all of it? A doubt keeps anybody from being told to erase it."""

from collections.abc import Collection
from datetime import timedelta
from uuid import UUID

from analysis.errors import Question
from analysis.faults import Fault, FaultKind
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import SPAN_TOPIC, Doubt, Span, SpanCheck, Symptom
from monitoring.recordings.processing import ownership
from monitoring.recordings.processing.shortfall import other_cards, shortfall_of

_DAY = timedelta(days=1)
_WEEK = timedelta(days=7)
_YEAR = timedelta(days=365)


class UnexpectedSpan(Question):
    def __init__(self, message: str) -> None:
        super().__init__(message, topic=SPAN_TOPIC)  # type: ignore[arg-type]


def check_age(recording: Recording) -> None:
    """Question a new recording that is far older than the resident's last.

    It raises if somebody is there to answer. From a script, or with no card to compare, it notes a doubt.
    """
    is_new = recording.analysis_version is None
    had_doubt = recording.doubts.pop(Doubt.SPAN, None)
    if recording.span_check == SpanCheck.ACCEPTED or not (is_new or had_doubt):
        return
    last = other_cards(recording).order_by("-end").first()
    if said := _too_old(recording, last.span if last else None):
        if is_new and last and recording.span_check == SpanCheck.ASK:
            raise UnexpectedSpan(said)
        recording.doubts[Doubt.SPAN] = said


def check_length(recording: Recording, *, may_doubt: bool) -> None:
    """Sets `expected_s`, and the doubt and the symptom of a card that holds too little."""
    shortfall = shortfall_of(recording)
    recording.expected_s = shortfall.expected.total_seconds() if shortfall else None
    recording.doubts.pop(Doubt.SHORT, None)
    if shortfall and may_doubt and recording.span_check != SpanCheck.ACCEPTED:
        recording.doubts[Doubt.SHORT] = shortfall.sentence
    symptoms = set(recording.symptoms.split()) - {Symptom.SHORT}
    explained = Symptom.STOPPED_EARLY in symptoms or Doubt.COPY in recording.doubts
    if shortfall and shortfall.points_to_sensor and not explained:
        symptoms.add(Symptom.SHORT)
    recording.symptoms = " ".join(sorted(symptoms))


def check_lengths_again(patient_id: UUID) -> None:
    """Another card, or the time when a sensor was taken back, may explain why one is short."""
    doubted = Recording.objects.filter(patient_id=patient_id, doubts__has_key=Doubt.SHORT.value)
    for recording in doubted.filter(state=State.DONE).select_related("home"):
        check_length(recording, may_doubt=True)
        recording.save(update_fields=["expected_s", "doubts", "symptoms"])


def note_broken_copy(recording: Recording, faults: Collection[Fault]) -> None:
    kinds = {fault.kind for fault in faults}
    # A flat battery explains a file that breaks off.
    if FaultKind.INCOMPLETE_COPY in kinds or (
        FaultKind.CUT_OFF in kinds and FaultKind.STOPPED_EARLY not in kinds
    ):
        recording.doubts[Doubt.COPY] = phrases.BREAKS_OFF()
    elif FaultKind.FILE_LEFT_OUT in kinds:
        recording.doubts[Doubt.COPY] = phrases.FILE_LEFT_OUT()


def note_shared(recording: Recording) -> None:
    """For a recording that has just been stored. It may also settle the same doubt about another."""
    if ownership.holds_anothers_time(recording):
        recording.doubts[Doubt.SHARED] = phrases.PARTLY_ANOTHERS()
        recording.save(update_fields=["doubts"])
    assert recording.span
    shared = Recording.objects.filter(home_id=recording.home_id, doubts__has_key=Doubt.SHARED.value)
    same_sensor = shared.filter(serial=recording.serial, created_at__gt=recording.span[0] - 2 * _DAY)
    for other in same_sensor.exclude(id=recording.id):
        if not ownership.holds_anothers_time(other):
            del other.doubts[Doubt.SHARED]
            other.save(update_fields=["doubts"])


def _too_old(recording: Recording, last: Span | None) -> str:
    assert recording.span
    start, end = recording.span
    if "start" in recording.answers:  # somebody has said when it was
        return ""
    if last is None:  # whole days from long ago may well be a home's archive
        if recording.created_at - end < _YEAR or end - start >= _DAY / 2:
            return ""
        return phrases.LIKE_A_TEST()
    home = recording.home
    if last[0] - end <= max(timedelta(days=home.card_interval_days), _WEEK):
        return ""
    return phrases.OLDER_THAN_LAST(end=end.astimezone(home.zone), last=last[1].astimezone(home.zone))
