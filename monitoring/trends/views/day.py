from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from monitoring.accounts.access import Can, allowed, user_of
from monitoring.accounts.editing import edits
from monitoring.audit import log
from monitoring.common.redirects import redirect_back
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.recordings import sightings
from monitoring.recordings.models import Recording, Sighting
from monitoring.trends import phrases
from monitoring.trends.correction_form import CorrectionForm
from monitoring.trends.models import Outcome
from monitoring.trends.presenters.caveats import doubt_words, sitting_words
from monitoring.trends.presenters.clinicians.day_detail import DayDetail
from monitoring.trends.presenters.clinicians.postures import midnight_s
from monitoring.trends.presenters.clinicians.rests import corrections_on, rests_of
from monitoring.trends.presenters.record import Record, Span


@require_safe
def day(request: HttpRequest, patient_id: UUID, day: date) -> HttpResponse:
    return _day_page(request, get_patient(request, patient_id, Can.VIEW), day)


@require_POST
def correct(request: HttpRequest, patient_id: UUID, day: date) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.UPLOAD)
    with transaction.atomic():
        patient.home.lock()  # the form checks the rest against the day as it is now
        stored, earlier = patient.days.filter(date=day).first(), corrections_on(patient, day)
        rests = rests_of(stored, earlier, midnight_s(day, patient.home.zone)) if stored else []
        form = CorrectionForm(request.POST, rests=rests, zone=patient.home.zone)
        if form.is_valid():
            said = form.cleaned_data
            sightings.correct(patient, said["start"], said["end"], said["place"], by=user_of(request))
            messages.success(request, _("Corrected. The figures have followed."))
        elif form.repeats(earlier, by=user_of(request)):
            messages.success(request, _("This is already saved."))
        else:
            return _day_page(request, patient, day, form)
    # A fragment of its own, or the browser would keep the form's.
    return redirect(f"{reverse('trends:day', args=[patient.id, day])}#")


@require_POST
@edits(
    Sighting.objects.filter(check_id=None).select_related("patient__home"),
    Can.UPLOAD,
    anyway=gettext_lazy("Undo it anyway"),
)
def undo_correction(request: HttpRequest, sighting: Sighting) -> HttpResponse:
    sightings.undo(sighting, by=user_of(request))
    messages.success(request, _("The correction is undone."))
    return redirect_back(request, sighting.patient.get_absolute_url())


def _day_page(
    request: HttpRequest, patient: Patient, day: date, form: CorrectionForm | None = None
) -> HttpResponse:
    record, span = Record.of(patient, clinical=allowed(request, Can.CLINICAL)), Span(day, day)
    falls = list(patient.falls.filter(date=day).select_related("patient", "reviewed_by"))
    corrections = corrections_on(patient, day)
    detail = DayDetail(record, day, patient.days.filter(date=day).first(), falls, corrections)
    log.record(user_of(request), log.Action.VIEW, patient, phrases.DAY_VIEWED())
    found = [flag for flag in record.flags if flag.outcome != Outcome.WITHDRAWN]
    context: dict[str, Any] = {
        "patient": patient,
        "date": day,
        "day": detail.day,
        "detail": detail,
        "data": detail.chart(),
        "falls": falls,
        "corrections": corrections,
        "form": form or CorrectionForm(None, rests=detail.rests, zone=patient.home.zone),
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
