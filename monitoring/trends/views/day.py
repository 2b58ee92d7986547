from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import UUID

from django.db.models import Max, Min, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, allowed, user_of
from monitoring.audit.log import Action, record
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.recordings.models import Recording
from monitoring.trends.models import Flag
from monitoring.trends.presenters.caveats import orientation_words, sitting_words
from monitoring.trends.presenters.clinicians.day_detail import DayDetail
from monitoring.trends.presenters.clinicians.postures import trip_times
from monitoring.trends.presenters.status import summary_of
from monitoring.trends.presenters.wording import LABELS


@require_safe
def day(request: HttpRequest, patient_id: UUID, day: date) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    row = patient.days.filter(date=day).first()
    falls = list(patient.falls.filter(date=day).select_related("patient", "reviewed_by"))
    record(user_of(request), Action.VIEW, patient, "Viewed a day")
    context: dict[str, Any] = {"patient": patient, "date": day, "day": row, "falls": falls}
    context |= patient.days.aggregate(
        before=Max("date", filter=Q(date__lt=day)), after=Min("date", filter=Q(date__gt=day))
    )
    nights = patient.nights.filter(date__range=(day - timedelta(days=1), day))
    context |= {
        "nights": [(night, trip_times(night.date, night.trips_s, patient.home.zone)) for night in nights],
        "observations": patient.observations.filter(date=day).select_related("author"),
        "stays": patient.stays_away.overlapping(day, day),
    }
    if row:
        detail = DayDetail(row, patient.home.zone, falls)
        start = datetime.combine(day, time(), patient.home.zone)
        context |= {
            "detail": detail,
            "data": detail.chart(),
            "sitting": sitting_words([vars(row)]),
            "doubt": orientation_words([vars(row)]),
            "cards": Recording.objects.during(start, start + timedelta(days=1)).filter(
                patient=patient, counted=True
            ),
        }
    if allowed(request, Can.CLINICAL):
        context |= _clinical(patient, day)
    return render(request, "trends/day.html", context)


def _clinical(patient: Patient, day: date) -> dict[str, Any]:
    summary = summary_of(patient)
    return {
        "flags": Flag.objects.found().filter(patient=patient, since__lte=day, until__gte=day).with_history(),
        "notes": patient.notes.filter(Q(start=day) | Q(start__lte=day, end__gte=day)).select_related(
            "author"
        ),
        "usual": {
            name: label.bare(baseline.usual.median)
            for name, label in LABELS.items()
            if (baseline := summary.span_on(name, day))
        },
    }
