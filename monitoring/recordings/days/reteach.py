"""Has a resident's cards analysed again when what they should be told has changed, and only those."""

from uuid import UUID

from django.db import transaction
from django.utils import timezone

from analysis import ANALYSIS_VERSION
from analysis.timeline.lessons import lessons_from
from monitoring.patients.models import Patient
from monitoring.recordings import queue
from monitoring.recordings.days import stale
from monitoring.recordings.days.derive import stored_results
from monitoring.recordings.days.teaching import Knowledge, Teaching, mark_stale, untaught_timeline
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Day, Recording, Sighting, StaleDays, StaleTeaching, State
from monitoring.recordings.models.recording import RecordingQuerySet
from monitoring.recordings.signals import days_changed


def refresh_one() -> bool:
    """Bring one resident up to date. False when nobody is waiting."""
    due = StaleTeaching.objects.filter(due_at__lte=timezone.now())
    waiting = due.select_related("patient").order_by("due_at").first()
    if waiting is None:
        return False
    with transaction.atomic():
        lock_home(waiting.patient.home_id)
        if due.filter(pk=waiting.pk).delete()[0]:
            patient = Patient.objects.select_related("home").get(id=waiting.patient_id)
            knowledge = Knowledge(patient)
            measure_tilts(knowledge, knowledge.sightings)
            _queue_those_told_otherwise(knowledge, _cards(patient.id))
            _derive_expired_again(patient.id)
            days_changed.send(Day, patient=patient)
    return True


def follow_analysis(recording: Recording, told: Teaching) -> None:
    """Call with a card's new timeline stored, before its days are derived. It may teach the other cards."""
    assert recording.patient
    assert recording.span
    knowledge = Knowledge(recording.patient)
    # Only new tilts are taken here, so that two cards cannot keep sending each other back.
    new = [each for each, _said in knowledge.during(recording, recording.span) if each.tilt_deg is None]
    if measure_tilts(knowledge, new, also=recording):
        _derive_expired_again(recording.wearer_id)
    _queue_those_told_otherwise(knowledge, _cards(recording.wearer_id).exclude(id=recording.id))
    if knowledge.teaching(recording, recording.span) != told:  # more was said during the analysis
        mark_stale(recording.wearer_id)


def is_under_way(patient_id: UUID) -> bool:
    """Some of the resident's cards have yet to learn what others have. One held up is not awaited."""
    again = Recording.objects.filter(patient_id=patient_id, counted=True, background=True, message="")
    deriving = StaleDays.objects.filter(patient_id=patient_id, patient__sightings__isnull=False)
    return again.in_progress().exists() or deriving.exists()


def measure_tilts(knowledge: Knowledge, sightings: list[Sighting], *, also: Recording | None = None) -> bool:
    """Reads each sighting's tilt from the cards that hold it. True if any changed."""
    if not sightings:
        return False
    tilts_deg: dict[Sighting, float] = {}
    cards = _cards(knowledge.patient.id).during(
        min(each.start for each in sightings), max(each.end for each in sightings)
    )
    for card in [also] if also else cards.order_by("sha256", "id"):
        assert card.span
        held = [(each, said) for each, said in knowledge.during(card, card.span) if each in sightings]
        results = stored_results(card) if held else None
        # Without a walk, the way up may be sure only once a sighting has been taken into account.
        for timeline in filter(None, (untaught_timeline(card), results[0])) if results else ():
            for each, said in held:
                for lesson in lessons_from(timeline, [said]):
                    tilts_deg.setdefault(each, lesson.tilt_deg)
    changed = [each for each in sightings if each.tilt_deg != tilts_deg.get(each)]
    for each in changed:
        each.tilt_deg = tilts_deg.get(each)
        each.save(update_fields=["tilt_deg"])
    return bool(changed)


def _cards(patient_id: UUID) -> RecordingQuerySet:
    """Those of an older analysis are left to the upgrade, which tells them all the same."""
    return Recording.objects.filter(
        patient_id=patient_id, counted=True, timeline__isnull=False, analysis_version=ANALYSIS_VERSION
    )


def _queue_those_told_otherwise(knowledge: Knowledge, cards: RecordingQuerySet) -> None:
    """A card that is on its way is checked when it is done."""
    done = queue.repeatable(cards.filter(state=State.DONE))
    told = dict(done.values_list("id", "timeline__told"))
    otherwise = [
        card.id
        for card in (done.prefetch_related("ignored") if told else ())
        if card.span and knowledge.teaching(card, card.span) != Teaching.from_plain(told[card.id])
    ]
    if otherwise:
        queue.enqueue_backlog(Recording.objects.filter(id__in=otherwise))


def _derive_expired_again(patient_id: UUID) -> None:
    """Cards that cannot be analysed again meet the lessons when their days are derived."""
    cards = _cards(patient_id)
    if cards.exclude(id__in=queue.repeatable(cards).values("id")).exists():
        stale.mark_stale([patient_id])
