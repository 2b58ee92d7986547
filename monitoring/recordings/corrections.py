"""What people say about a recording after its upload. Days follow at once, and reviews are kept."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404
from django.utils.translation import gettext as _

from analysis.messages import Message, sentences
from analysis.timeline.model import Timeline
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.common.text import printable
from monitoring.common.wording import worded
from monitoring.history import versions
from monitoring.patients.models import Patient, Placement
from monitoring.recordings import phrases
from monitoring.recordings.days.counting import add_to_days
from monitoring.recordings.days.derive import derive_days, stored_results
from monitoring.recordings.days.teaching import mark_stale_if_sighted
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import AwaitedCard, IgnoredStretch, Recording, State, StoredTimeline
from monitoring.recordings.models.recording import Doubt, Span, SpanCheck
from monitoring.recordings.moving import Clash, clashes_with, plan_to_take_over, shared_time
from monitoring.recordings.outcomes import Batch, is_safe
from monitoring.recordings.processing import answers, awaited, expected, ownership, pairing, whole_copies
from monitoring.recordings.processing.ownership import Topic, Verdict
from monitoring.recordings.queue import enqueue, repeatable
from monitoring.recordings.signals import clock_corrected, recording_moving


@contextmanager
def _correcting(recording: Recording, by: User | None, what: Message) -> Iterator[None]:
    """Lock the home, read the recording afresh, and write the audit entry with the change."""
    with transaction.atomic():
        lock_home(recording.home_id)
        try:
            recording.refresh_from_db(from_queryset=Recording.objects.select_for_update())
        except Recording.DoesNotExist as error:
            raise Http404 from error
        record(by, Action.CHANGE, recording.patient or recording.home, what)
        yield


def move(
    recording: Recording,
    patient: Patient,
    *,
    by: User | None,
    along: Sequence[Recording] = (),
    clash: Clash | None = None,
    staying: Collection[UUID] = (),
) -> None:
    """The last three are the answers to a `MovePlan`. `staying` has the falls that keep their resident."""
    with _correcting(recording, by, phrases.RECORDING_MOVED()), ExitStack() as versioned:
        if recording.patient_id == patient.id:
            return
        former, moving = recording.patient, [recording, *along]
        clashes = [(each, other) for each in moving for other in clashes_with(each, patient)]
        for each in moving:
            for copy in whole_copies.copies_of(each):
                if copy not in moving and (span := shared_time(each, copy)):
                    copy.leave_out(*span, phrases.ANOTHER_WEARER())
                    _update_days(copy)
        theirs = list(dict.fromkeys(other for _each, other in clashes))
        for each in (*along, *theirs):  # the caller keeps the version of the recording that it names
            versioned.enter_context(versions.changing(each, by=by))
        if clash == Clash.EXCHANGE and former:
            _move_all(theirs, former, staying, by)
            record(by, Action.CHANGE, former, phrases.RECORDING_RECEIVED())
        _move_all(moving, patient, staying, by)
        for each, other in clashes if clash in (Clash.KEEP_THEIRS, Clash.USE_MOVED) else ():
            preferred, yielding = (other, each) if clash == Clash.KEEP_THEIRS else (each, other)
            if not yielding.on_thigh and (span := shared_time(each, other)):
                yielding.leave_out(*span, phrases.OTHER_CARD_PREFERRED(), yields_to=preferred)
                _update_days(yielding)
        record(by, Action.CHANGE, patient, phrases.RECORDING_RECEIVED())


def set_start(recording: Recording, start: datetime, *, by: User | None) -> None:
    """`start` is the true time of the first sample, on the home's clock."""
    with _correcting(recording, by, phrases.CLOCK_CORRECTED()):
        zone, alike = recording.home.zone, (recording, *_repeats(recording))
        longest = max((each.span[1] - each.span[0] for each in alike if each.span), default=timedelta())
        if why := answers.ends_too_late(start.replace(tzinfo=zone).astimezone(UTC) + longest, zone):
            raise ValidationError(worded(why))
        for each in alike:
            _set_start(each, start)


def set_reading(recording: Recording, placement: str, habits: dict[str, Any], *, by: User | None) -> None:
    """Where the sensor sat, and its unit, rate and order of dates. An empty value withdraws an answer."""
    with _correcting(recording, by, phrases.READING_CORRECTED()):
        if recording.files.exclude(removed_at=None).exists():
            raise ValidationError(
                _("Its original has been removed, so it cannot be read again. Upload the card again first.")
            )
        changed = {
            topic: value for topic, value in habits.items() if (value or None) != recording.answers.get(topic)
        }
        recording.answers = {topic: value for topic, value in (recording.answers | changed).items() if value}
        recording.placement = placement
        answers.remember(recording, changed)
        if placement == Placement.THIGH and recording.counted:
            _remove_from_days(recording)
            StoredTimeline.objects.filter(recording=recording).delete()
            recording.thigh = None
        _analyse_again(recording)


def ignore(
    recording: Recording, start: datetime, end: datetime, *, reason: str = "", by: User | None
) -> None:
    with _correcting(recording, by, phrases.STRETCH_LEFT_OUT()):
        recording.leave_out(start, end, printable(reason, 200))
        _update_days(recording)


def stop_ignoring(stretch: IgnoredStretch, *, by: User | None) -> None:
    recording = stretch.recording
    with _correcting(recording, by, phrases.STRETCH_COUNTED_AGAIN()):
        recording.ignored.filter(id=stretch.id).delete()
        _update_days(recording)


def retry(recording: Recording, *, by: User | None) -> None:
    with _correcting(recording, by, phrases.RECORDING_RETRIED()):
        if recording.state == State.FAILED:
            _analyse_again(recording)


def delete(recording: Recording, *, by: User | None) -> None:
    """Its originals go too. Falls that somebody has reviewed stay."""
    with _correcting(recording, by, phrases.RECORDING_DELETED()):
        pairing.unpair(recording)
        if not (is_safe(recording) or recording.asks_about_span):
            for each in (recording, *Recording.objects.filter(duplicate_of=recording)):
                _doubt_rest_of_upload(each)
        whole_copies.doubt_copies_again(recording)
        recording.preferred_in.all().delete()
        _remove_from_days(recording)
        recording.delete()
        if recording.patient_id:
            awaited.note_arrivals(recording.patient_id)


def accept(recording: Recording, *, by: User | None, seen: Collection[str] | None = None) -> None:
    """It is the right card, and nothing more is wanted from it. A doubt that was not `seen` stays."""
    with _correcting(recording, by, phrases.RECORDING_ACCEPTED()):
        settled = {kind for kind in recording.doubts if seen is None or kind in seen}
        if recording.asks_about_span or {Doubt.SPAN, Doubt.SHORT} & settled:
            recording.span_check = SpanCheck.ACCEPTED
        recording.doubts = {kind: said for kind, said in recording.doubts.items() if kind not in settled}
        if recording.asks_about_span:
            enqueue(recording)
        else:
            recording.save()
            whole_copies.settle_copies(recording)


def answer(recording: Recording, topic: str, value: Any, *, by: User | None) -> None:
    """Does nothing if somebody else has answered meanwhile."""
    with _correcting(recording, by, phrases.QUESTION_ANSWERED()):
        if recording.state != State.WAITING or recording.question.get("topic") != topic:
            return
        if topic == Topic.WHOSE:
            _choose_resident(recording, value)
        elif topic in list(Topic):
            _settle_ownership(recording, Verdict(value), by)
        else:
            # A time is kept as the home's clocks showed it, so that it follows a corrected time zone.
            on_clock = isinstance(value, datetime)
            recording.answers[topic] = _on_clock(value, recording) if on_clock else value
            answers.remember(recording, {topic: value})
        enqueue(recording)


def _on_clock(moment: datetime, recording: Recording) -> str:
    local = moment.astimezone(recording.home.zone) if moment.tzinfo else moment
    return local.replace(tzinfo=None).isoformat()


def _choose_resident(recording: Recording, patient: Patient) -> None:
    """Whoever overrules the proposal has seen it, and is only asked again if the card may be shared."""
    overruled = recording.other_patient_id not in (None, patient.id)
    recording.patient = patient
    began = recording.clock_start
    shared = began is not None and ownership.may_have_changed_hands(recording, began)
    recording.patient_confirmed = overruled and not shared


def _settle_ownership(recording: Recording, verdict: Verdict, by: User | None) -> None:
    if verdict == Verdict.THE_OTHERS and recording.other_patient:
        recording.patient = recording.other_patient
        return
    assert recording.patient
    if verdict == Verdict.TAKE_OVER:
        # If a move needs answers, the question comes again, and then leads to the page that asks for them.
        if (plan := plan_to_take_over(recording)) and plan.is_plain:
            with versions.changing(plan.recording, by=by):
                move(plan.recording, plan.patient, by=by)
        return
    recording.patient_confirmed = True
    if verdict == Verdict.OWN_PART and recording.span:
        part = ownership.others_part(recording, *recording.span)
        for start_s, end_s, _label in part.time if part else ():
            start, end = (datetime.fromtimestamp(moment, UTC) for moment in (start_s, end_s))
            recording.leave_out(start, end, phrases.ANOTHER_WEARER())


def _doubt_rest_of_upload(removed: Recording) -> None:
    """Otherwise removing a damaged file would turn the verdict on its card into "can be erased"."""
    said = phrases.FILE_REMOVED(name=removed.name)
    upload = Batch(removed.batch, list(Recording.objects.filter(batch=removed.batch)))
    others = Recording.objects.filter(id__in=[each.id for each in upload.same_card(removed)]).exclude(
        id=removed.id
    )
    # In a folder of several cards, the file may have come from any of them.
    for rest in {
        each.serial: each for each in others.exclude(duplicate_of=removed).order_by("counted")
    }.values():
        rest.doubts[Doubt.REMOVED] = sentences(*_removals(rest), *_removals(removed), said)
        rest.save(update_fields=["doubts"])


def _removals(recording: Recording) -> list[str]:
    """The sentences of its doubt about removed files. Taken apart, they do not nest ever deeper."""
    said = recording.doubts.get(Doubt.REMOVED, "")
    return said.values.get("sentences", [said]) if isinstance(said, Message) else [said]


def _repeats(recording: Recording) -> list[Recording]:
    """Cards that were not erased begin with the same sample. Left at the old time, it would count twice."""
    if not (recording.counted and recording.clock_start):
        return []
    alike = {name: getattr(recording, name) for name in ("patient_id", "serial", "clock_start", "start")}
    return list(Recording.objects.filter(counted=True, **alike).exclude(id=recording.id))


def _set_start(recording: Recording, start: datetime) -> None:
    recording.answers["start"] = start.isoformat()
    if recording.counted and (was_at := recording.span):
        shift = start.replace(tzinfo=recording.home.zone).astimezone(UTC) - was_at[0]
        recording.start, recording.end = was_at[0] + shift, was_at[1] + shift
        clock_corrected.send(Recording, recording=recording, shift=shift)
        _update_days(recording, was_at)
        if not repeatable(Recording.objects.filter(id=recording.id)).exists():
            return  # its results have moved, and are all that there is
    _analyse_again(recording)


def _move_all(
    recordings: Sequence[Recording], patient: Patient, staying: Collection[UUID], by: User | None
) -> None:
    """All leave their resident's days before any arrives, so that a fall on two copies moves as one."""
    counted = [each for each in recordings if each.counted]
    formers = {each.patient_id for each in recordings if each.patient_id}
    for each in recordings:
        each.ignored.exclude(yields_to=None).delete()
        each.preferred_in.all().delete()
        _remove_from_days(each)
    for each in recordings:
        recording_moving.send(Recording, recording=each, patient=patient, staying=staying, by=by)
        each.patient, each.patient_confirmed, each.matched_by_serial = patient, True, False
        each.save()
        Recording.objects.filter(duplicate_of=each).update(patient=patient)
    AwaitedCard.objects.filter(recording__in=recordings).update(recording=None)
    for each in recordings:
        if each in counted:
            add_to_days(each, _timeline(each))
        elif not (each.replaced_by_id and each.state == State.FAILED):
            _analyse_again(each)
    for each in counted:
        pairing.pair_again(patient.id, each.span)
    # The same file may be waiting for the new resident, with a question that this has answered.
    checksums = {each.sha256 for each in counted} - {""}
    for twin in patient.recordings.filter(state=State.WAITING, sha256__in=checksums):
        enqueue(twin)
    for patient_id in (*formers, patient.id):
        awaited.note_arrivals(patient_id)
    expected.check_lengths_again(patient.id)


def _remove_from_days(recording: Recording) -> None:
    if recording.counted and recording.patient_id:
        recording.counted = False
        recording.save()
        derive_days(recording.patient_id, [recording.span])
        mark_stale_if_sighted(recording.patient_id)


def _update_days(recording: Recording, was_at: Span | None = None) -> None:
    if recording.counted:
        add_to_days(recording, _timeline(recording), was_at=was_at)
        mark_stale_if_sighted(recording.wearer_id)


def _timeline(recording: Recording) -> Timeline | None:
    results = stored_results(recording)
    return results[0] if results else None


def _analyse_again(recording: Recording) -> None:
    """Save the recording, and queue it if there is anything to read."""
    pairing.unpair(recording)
    if recording.state != State.UPLOADING and recording.files.exists():
        enqueue(recording)
    else:
        recording.save()
