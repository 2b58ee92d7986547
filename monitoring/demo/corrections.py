"""A simulated doubt with its correction, and a figure that the simulated doctor does not trust."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from django.utils.translation import gettext as _

from analysis.events import DOUBTS, Label
from analysis.timeline.model import Timeline
from monitoring.accounts.models import User
from monitoring.demo import stories
from monitoring.patients.models import Patient
from monitoring.recordings import sightings
from monitoring.recordings.models.sighting import Place
from monitoring.trends import entries
from monitoring.trends.models import Distrust
from monitoring.trends.presenters.clinicians.postures import midnight_s

DAY_S = 86_400
DOUBTFUL_DAYS = 2


def with_doubtful_naps(timeline: Timeline) -> Timeline:
    """For a card that begins at midnight: its last afternoons' lying may have been in a reclined chair."""
    lying = timeline.states.only(Label.LIE)
    hour = lying.start_s % DAY_S / 3600
    naps = lying[(hour > 10) & (hour < 18) & (lying.start_s > timeline.seconds - DOUBTFUL_DAYS * DAY_S)]
    return replace(timeline, uncertain=naps.relabelled(Label.DOUBT_BED_OR_CHAIR))


def add_corrections(
    patients: Mapping[stories.Story, Patient], today: date, *, doctor: User, nurse: User
) -> None:
    reclining = patients[stories.IN_WHEELCHAIR]
    for day in reclining.days.filter(uncertain_s__gt=0)[:1]:
        start_s, end_s, _reason = next(iter(day.marks.only(*DOUBTS)))
        midnight = datetime.fromtimestamp(midnight_s(day.date, reclining.home.zone), UTC)
        start, end = (midnight + timedelta(seconds=at_s) for at_s in (start_s, end_s))
        sightings.correct(reclining, start, end, Place.CHAIR, by=nurse)
    distrust = Distrust(
        patient=patients[stories.OVERDUE],
        measures=["steps"],
        start=today - timedelta(days=24),
        reason=_("Simulated: with her frame, the sensor finds fewer steps than were counted."),
    )
    entries.save(distrust, by=doctor)
