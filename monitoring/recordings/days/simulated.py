"""Stores a ready-made timeline as if a card had given it, for the demo and for tests."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

from django.db import transaction

from analysis import ANALYSIS_VERSION
from analysis.detectors.findings import Findings
from analysis.timeline.model import Timeline
from analysis.timeline.storage import to_bytes
from monitoring.patients.models import Patient
from monitoring.recordings import phrases
from monitoring.recordings.days.counting import add_to_days
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Recording, State, StoredTimeline


@transaction.atomic
def store_simulated(
    patient: Patient,
    timeline: Timeline,
    start: datetime,
    *,
    detectors: Mapping[str, Findings] | None = None,
    uploaded_at: datetime | None = None,
    serial: str = "",
) -> Recording:
    """Its days, falls and flags are derived as any card's are. It has no original to analyse again."""
    lock_home(patient.home_id)
    start = start.astimezone(UTC)
    end = start + timedelta(seconds=timeline.seconds)
    recording = Recording.objects.create(
        home=patient.home,
        patient=patient,
        patient_confirmed=True,
        name=phrases.SIMULATED_NAME.text,
        format=phrases.SIMULATED_FORMAT.text,
        serial=serial,
        simulated=True,
        state=State.DONE,
        created_at=uploaded_at or end,
        changed_at=uploaded_at or end,
        start=start,
        end=end,
        analysis_version=ANALYSIS_VERSION,
    )
    StoredTimeline.objects.create(recording=recording, data=to_bytes(timeline, detectors))
    add_to_days(recording, timeline)
    return recording
