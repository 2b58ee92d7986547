from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, allowed, user_of
from monitoring.audit import log
from monitoring.patients.access import get_patient
from monitoring.recordings.models import Recording
from monitoring.trends.models import Outcome
from monitoring.trends.presenters.caveats import doubt_words, sitting_words
from monitoring.trends.presenters.clinicians.day_detail import DayDetail
from monitoring.trends.presenters.record import Record, Span


@require_safe
def day(request: HttpRequest, patient_id: UUID, day: date) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    record, span = Record.of(patient, clinical=allowed(request, Can.CLINICAL)), Span(day, day)
    falls = list(patient.falls.filter(date=day).select_related("patient", "reviewed_by"))
    detail = DayDetail(record, day, patient.days.filter(date=day).first(), falls)
    log.record(user_of(request), log.Action.VIEW, patient, "Viewed a day")
    found = [flag for flag in record.flags if flag.outcome != Outcome.WITHDRAWN]
    context: dict[str, Any] = {
        "patient": patient,
        "date": day,
        "day": detail.day,
        "detail": detail,
        "data": detail.chart(),
        "falls": falls,
        "before": max((row["date"] for row in record.rows if row["date"] < day), default=None),
        "after": min((row["date"] for row in record.rows if row["date"] > day), default=None),
        "flags": [flag for flag in found if flag.since <= day <= flag.until],
        "notes": record.notes_in(span),
        "observations": record.observations_in(span),
        "stays": record.stays_in(span),
    }
    if detail.row:
        start = datetime.combine(day, time(), patient.home.zone)
        cards = Recording.objects.during(start, start + timedelta(days=1))
        context |= {
            "sitting": sitting_words([detail.row]),
            "doubt": doubt_words([detail.row]),
            "cards": cards.filter(patient=patient, counted=True),
        }
    return render(request, "trends/day.html", context)
