"""What the analysis of each card is told about its resident."""

from datetime import timedelta
from uuid import UUID

from django.conf import settings
from django.utils import timezone

from monitoring.recordings.models import StaleTeaching

_QUIET_SWEEPS = 4
"""Cards are analysed again once nothing more has been said for this many sweeps."""


def mark_stale(patient_id: UUID) -> None:
    due_at = timezone.now() + timedelta(seconds=_QUIET_SWEEPS * settings.SWEEP_INTERVAL_S)
    StaleTeaching.objects.update_or_create(patient_id=patient_id, defaults={"due_at": due_at})
