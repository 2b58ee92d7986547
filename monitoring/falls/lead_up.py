"""What the timeline shows in the seconds before a fall."""

from datetime import datetime, time, timedelta

import numpy as np
from django.db import models
from django.utils.translation import pgettext_lazy

from analysis.days.beds import stays_in_bed
from analysis.events import WALKING, WORN, Events, Label
from monitoring.falls.models import Fall

_DESCENT_S = 2
"""The last seconds before the impact are the fall itself, whatever they were labelled."""
_STEP_S = 4
"""A stumble can come between the last recognised step and the descent."""
_RISING_S = 15
"""The first steps after getting up count as rising: that is when blood pressure drops."""
_RISES = (Label.SIT_TO_STAND, Label.LIE_TO_STAND, Label.LIE_TO_SIT)


class LeadUp(models.TextChoices):
    IN_BED = "in_bed", pgettext_lazy("just before a fall", "in bed")
    LYING = "lying", pgettext_lazy("just before a fall", "lying down")
    RISING = "rising", pgettext_lazy("just before a fall", "rising from a bed or a seat")
    WALKING = "walking", pgettext_lazy("just before a fall", "walking")
    STANDING = "standing", pgettext_lazy("just before a fall", "standing")
    SITTING = "sitting", pgettext_lazy("just before a fall", "sitting")


_POSTURES = {Label.LIE: LeadUp.LYING, Label.SIT: LeadUp.SITTING, Label.STAND: LeadUp.STANDING}


def lead_up_to(fall: Fall) -> LeadUp | None:
    """None for a fall that no card shows: a time from the incident book is not exact enough."""
    if not fall.detected:
        return None
    zone = fall.patient.home.zone
    days = fall.patient.days.filter(date__range=(fall.date - timedelta(days=1), fall.date))
    parts = []
    for day in days.only("patient", "date", "packed_events"):
        midnight_s = datetime.combine(day.date, time(), zone).timestamp() - fall.occurred_at.timestamp()
        parts += [day.states.shifted(midnight_s), day.transition_events.shifted(midnight_s)]
    return classify(Events.join(parts))


def classify(events: Events) -> LeadUp | None:
    """From states and transitions, in seconds from the impact."""
    recent = events.clipped(-_RISING_S, -_DESCENT_S)
    upright, resting = recent.only(Label.STAND, *WALKING), recent.only(Label.SIT, Label.LIE)
    last = np.array([-_DESCENT_S - 0.01])
    rose = len(resting) and upright.covers(last)[0]
    if rose or (len(recent.only(*_RISES)) and not recent.only(Label.LIE).covers(last)[0]):
        return LeadUp.RISING
    if len(recent.only(*WALKING).clipped(-_DESCENT_S - _STEP_S, 0)):
        return LeadUp.WALKING
    if (
        stays_in_bed(events.only(*WORN).clipped(-np.inf, 0)).covers(last)[0]
        and recent.only(Label.LIE).covers(last)[0]
    ):
        return LeadUp.IN_BED
    return next((doing for label, doing in _POSTURES.items() if recent.only(label).covers(last)[0]), None)
