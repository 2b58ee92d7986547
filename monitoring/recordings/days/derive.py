"""Derives a resident's days and nights from all their timelines. No other code creates them."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date, datetime, time, timedelta
from uuid import UUID

from analysis.days import DayMeasures, NightMeasures, Placed, ValidDay, measure_days, measure_nights
from analysis.days.calendar import NOON
from analysis.detectors.findings import Findings
from analysis.errors import InputError
from analysis.events import Events, Label, seconds_within
from analysis.timeline.model import Timeline
from analysis.timeline.storage import from_bytes
from monitoring.patients.models import Patient
from monitoring.recordings.days.overlay import Overlaid, overlay
from monitoring.recordings.days.teaching import Knowledge
from monitoring.recordings.models import Day, Night, Recording, State, StoredTimeline
from monitoring.recordings.models.packing import pack, pack_walks
from monitoring.recordings.models.recording import Span
from monitoring.recordings.queue import enqueue_backlog
from monitoring.recordings.signals import days_changed, days_derived

Results = tuple[Timeline, dict[str, Findings]]

REACH = timedelta(hours=14)
"""How far signal can affect a neighbouring day: what belongs to a night is only known at noon."""

_DAY = timedelta(days=1)


def derive_days(patient_id: UUID, spans: Iterable[Span | None], *, announce: bool = True) -> None:
    """Bring the days, nights and falls that these spans touch up to date. The home must be locked."""
    patient = Patient.objects.select_related("home").get(id=patient_id)
    zone = patient.home.zone
    ranges = {
        ((span[0] - REACH).astimezone(zone).date(), (span[1] + REACH).astimezone(zone).date())
        for span in spans
        if span
    }
    for first, last in sorted(ranges):
        _derive_dates(patient, first, last)
    if ranges and announce:
        days_changed.send(Day, patient=patient)


def stored_results(recording: Recording) -> Results | None:
    """None if they are missing or damaged."""
    try:
        return from_bytes(bytes(recording.timeline.data))
    except (InputError, StoredTimeline.DoesNotExist):
        return None


def _derive_dates(patient: Patient, first: date, last: date) -> None:
    home = patient.home
    start, end = (datetime.combine(day, time(), home.zone) for day in (first, last + _DAY))
    nearby = list(
        Recording.objects.during(start - REACH, end + REACH)
        .filter(patient=patient, counted=True, timeline__isnull=False)
        .select_related("timeline")
        .prefetch_related("ignored")
        .order_by("sha256", "id")
    )
    sound = {recording: results for recording in nearby if (results := stored_results(recording))}
    # The time of a damaged timeline is missing until its recording has been analysed again.
    if damaged := [recording.id for recording in nearby if recording not in sound]:
        enqueue_backlog(Recording.objects.filter(id__in=damaged, state=State.DONE))
    recordings = list(sound)
    knowledge, dismissed = Knowledge(patient), _dismissed_falls(patient)
    overlaid = {each: overlay(each, results[0], knowledge, dismissed) for each, results in sound.items()}
    placed = [_placed(each, overlaid[each], results[1], nearby) for each, results in sound.items()]
    overruled = Events.join(
        each.overruled.relabelled(Label.DOUBT).shifted(card.start_s)
        for each, card in zip(overlaid.values(), placed, strict=True)
    ).merged()
    dates = {first + _DAY * number for number in range((last - first).days + 1)}
    measured = measure_days(
        placed,
        zone=home.zone,
        height_m=patient.height_m,
        rule=ValidDay(home.valid_hours, time(home.valid_from_hour), time(home.valid_until_hour % 24)),
        dates=dates,
    )
    Day.objects.filter(patient=patient, date__range=(first, last)).delete()
    Day.objects.bulk_create(_day_row(patient, day, recordings, overruled) for day in measured)
    Night.objects.filter(patient=patient, date__range=(first, last)).delete()
    Night.objects.bulk_create(
        _night_row(patient, night, recordings)
        for night in measure_nights(placed, zone=home.zone, dates=dates)
    )
    found = [fall for day in measured for fall in day.found_falls]
    days_derived.send(Day, patient=patient, span=(start, end), found=found, recordings=recordings)


def _dismissed_falls(patient: Patient) -> list[datetime]:
    """Falls belong to an app above this one."""
    dismissed = patient.falls.filter(status="dismissed", peak_g__isnull=False)
    return list(dismissed.values_list("occurred_at", flat=True))


def _placed(
    recording: Recording, overlaid: Overlaid, detectors: dict[str, Findings], recordings: Sequence[Recording]
) -> Placed:
    assert recording.start
    ignored = [
        ((span[0] - recording.start).total_seconds(), (span[1] - recording.start).total_seconds())
        for other in recordings
        for stretch in other.ignored.all()
        if stretch.applies_to(recording) and (span := stretch.span)
    ]
    return Placed(overlaid.timeline, recording.start, detectors, ignored, overlaid.turns_unknown)


def _oldest_version(recordings: Sequence[Recording], start_s: float, end_s: float) -> int:
    return min(
        recording.analysis_version or 0
        for recording in recordings
        if (span := recording.span) and span[0].timestamp() < end_s and span[1].timestamp() > start_s
    )


def _day_row(patient: Patient, day: DayMeasures, recordings: Sequence[Recording], overruled: Events) -> Day:
    main = None if day.recording is None else recordings[day.recording]
    return Day(
        patient=patient,
        analysis_version=_oldest_version(recordings, day.start_s, day.start_s + day.length_s),
        placement=main.placement if main else "",
        sensor=main.sensor or main.serial or main.format if main else "",
        length_s=round(day.length_s),
        overruled_s=round(float(seconds_within(overruled, day.start_s, day.start_s + day.length_s))),
        detectors={name: asdict(totals) for name, totals in day.detectors.items()},
        packed_events=pack(Events.join([day.states, day.transition_events])),
        packed_marks=pack(day.marks),
        packed_walks=pack_walks(day.walks),
        **day.figures(),
    )


def _night_row(patient: Patient, night: NightMeasures, recordings: Sequence[Recording]) -> Night:
    noon = datetime.combine(night.date, NOON, patient.home.zone)
    version = _oldest_version(recordings, noon.timestamp(), (noon + _DAY).timestamp())
    return Night(patient=patient, analysis_version=version, trips_s=night.trips_s, **night.figures())
