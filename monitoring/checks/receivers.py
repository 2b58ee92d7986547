"""Keeps checks in step with the cards and the home's clock."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.dispatch import receiver

from monitoring.accounts.models import Home
from monitoring.checks import comparing, entries
from monitoring.checks.models import Check, Timing
from monitoring.patients.models import Patient
from monitoring.recordings.signals import days_derived, time_zone_changed
from monitoring.recordings.time_zone import same_clock


@receiver(days_derived)
def compare_again(patient: Patient, span: tuple[datetime, datetime], **_: Any) -> None:
    comparing.compare(patient, *span)


@receiver(time_zone_changed)
def follow_time_zone(home: Home, was: ZoneInfo, **_: Any) -> None:
    """A typed time keeps its place on the clock. One that was taken on the spot was a true instant."""
    typed = Check.objects.filter(patient__home=home).exclude(timing=Timing.ON_THE_SPOT)
    for check in typed.select_related("patient__home"):
        check.at = same_clock(check.at, was, home.zone)
        check.save(update_fields=["at"])
        entries.teach(check)
