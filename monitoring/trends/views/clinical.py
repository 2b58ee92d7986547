"""Notes, observations, interventions, reference periods, and the removal of a review."""

from datetime import date
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.forms import BaseModelForm
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from monitoring.accounts.access import Can, allowed, fetch, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, record
from monitoring.common.dates import day_words
from monitoring.common.pages import posted
from monitoring.common.redirects import redirect_back
from monitoring.patients.access import get_patient
from monitoring.patients.models import Away, Patient
from monitoring.trends import entries, phrases
from monitoring.trends.forms import DistrustForm, InterventionForm, NoteForm, ObservationForm, ReferenceForm
from monitoring.trends.models import Distrust, Intervention, Katz, Note, Observation, ReferencePeriod
from monitoring.trends.presenters.clinicians.chart_choice import comparable_measures
from monitoring.trends.presenters.record import Record
from monitoring.trends.views.form_pages import resident_form_page

_REMOVE_ANYWAY = gettext_lazy("Remove it anyway")


def _write(request: HttpRequest, form: "BaseModelForm[Any]", title: str, intro: str = "") -> HttpResponse:
    patient = form.instance.patient
    if form.is_bound:
        with transaction.atomic():
            patient.home.lock()  # the form checks the entry against the others
            if form.is_valid():
                entries.save(form.instance, by=user_of(request))
                messages.success(request, _("Saved."))
                return redirect_back(request, patient.get_absolute_url())
    return resident_form_page(request, patient, form, title, intro, _("Save"))


def _remove(request: HttpRequest, entry: entries.Entry, title: str, intro: str) -> HttpResponse:
    patient = entry.patient
    if request.method == "POST":
        entries.remove(entry, by=user_of(request))
        messages.success(request, _("Removed."))
        return redirect_back(request, patient.get_absolute_url())
    record(user_of(request), Action.VIEW, patient, phrases.ENTRY_VIEWED())
    return resident_form_page(request, patient, None, title, intro, _("Remove"), danger=True)


def _dated(day: date, text: str) -> str:
    return _("%(day)s: %(text)s") % {"day": day_words(day), "text": text}


def _day_asked_for(request: HttpRequest, patient: Patient) -> date:
    try:
        return date.fromisoformat(request.GET.get("date", ""))
    except ValueError:
        return patient.home.today()


def add_note(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    form = NoteForm(posted(request), instance=Note(patient=patient, start=_day_asked_for(request, patient)))
    return _write(request, form, _("Add a note"), _("It is marked on the charts, for geriatricians only."))


@edits(Note.objects.select_related("patient__home"), Can.CLINICAL, tick_boxes=["excluded"])
def edit_note(request: HttpRequest, note: Note) -> HttpResponse:
    if request.method != "POST":
        record(user_of(request), Action.VIEW, note.patient, phrases.NOTE_VIEWED())
    return _write(request, NoteForm(posted(request), instance=note), _("Edit the note"))


@edits(Note.objects.select_related("patient__home"), Can.CLINICAL, anyway=_REMOVE_ANYWAY)
def remove_note(request: HttpRequest, note: Note) -> HttpResponse:
    intro = _dated(note.start, f"{note.get_kind_display()}. {note.text}")
    return _remove(request, note, _("Remove this note?"), intro)


def add_observation(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    observation = Observation(patient=patient, date=_day_asked_for(request, patient))
    intro = _("It is marked on the charts. The care team reads it, and the family does not.")
    form = ObservationForm(posted(request), instance=observation)
    return _write(request, form, _("Write an observation"), intro)


@edits(Observation.objects.select_related("patient__home"), Can.VIEW, anyway=_REMOVE_ANYWAY)
def remove_observation(request: HttpRequest, seen: Observation) -> HttpResponse:
    """For its author, or a geriatrician."""
    if seen.author_id != user_of(request).id and not allowed(request, Can.CLINICAL):
        raise Http404
    return _remove(request, seen, _("Remove this observation?"), _dated(seen.date, seen.text))


def add_intervention(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    intro = _("The weeks before its start will be compared with the weeks after.")
    intervention = Intervention(patient=patient, start=patient.home.today())
    return _write(request, _intervention_form(request, intervention), _("Add an intervention"), intro)


@edits(Intervention.objects.select_related("patient__home"), Can.CLINICAL)
def edit_intervention(request: HttpRequest, intervention: Intervention) -> HttpResponse:
    if request.method != "POST":
        record(user_of(request), Action.VIEW, intervention.patient, phrases.INTERVENTION_VIEWED())
    return _write(request, _intervention_form(request, intervention), _("Edit the intervention"))


def _intervention_form(request: HttpRequest, intervention: Intervention) -> InterventionForm:
    measures = comparable_measures(Record.of(intervention.patient, clinical=True))
    return InterventionForm(posted(request), instance=intervention, measures=measures)


@edits(Intervention.objects.select_related("patient__home"), Can.CLINICAL, anyway=_REMOVE_ANYWAY)
def remove_intervention(request: HttpRequest, intervention: Intervention) -> HttpResponse:
    intro = _dated(intervention.start, intervention.name)
    return _remove(request, intervention, _("Remove this intervention?"), intro)


@edits(Katz.objects.select_related("patient__home"), Can.CLINICAL, anyway=_REMOVE_ANYWAY)
def remove_katz(request: HttpRequest, katz: Katz) -> HttpResponse:
    intro = _("%(day)s: Katz score %(score)d of 6. The timed tests that were typed with it are removed too.")
    intro %= {"day": day_words(katz.date), "score": katz.score}
    return _remove(request, katz, _("Remove this periodic review?"), intro)


def add_reference(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    return _reference_page(request, ReferencePeriod(patient=patient))


def _get_ended_stay(request: HttpRequest, away_id: UUID) -> Away:
    return fetch(
        request, Away.objects.exclude(end=None).select_related("patient__home"), Can.CLINICAL, id=away_id
    )


def reference_after_stay(request: HttpRequest, away_id: UUID) -> HttpResponse:
    stay = _get_ended_stay(request, away_id)
    in_hospital = stay.reason == Away.Reason.HOSPITAL
    reason = _("In hospital from %(day)s") if in_hospital else _("Away from the home from %(day)s")
    reason %= {"day": day_words(stay.start)}
    start = stay.end or stay.start
    return _reference_page(request, ReferencePeriod(patient=stay.patient, start=start, reason=reason))


@require_POST
def keep_reference(request: HttpRequest, away_id: UUID) -> HttpResponse:
    stay = _get_ended_stay(request, away_id)
    entries.keep_reference(stay, by=user_of(request))
    messages.success(request, _("They are still compared with their usual days from before the stay."))
    return redirect_back(request, stay.patient.get_absolute_url())


def _reference_page(request: HttpRequest, period: ReferencePeriod) -> HttpResponse:
    form = ReferenceForm(posted(request), instance=period)
    intro = _(
        "From the first day on, they are compared with these days instead of the earlier ones, and a decline "
        "that was flagged before it, or in its first days, is closed. "
        "No decline can be flagged until there are 14 valid days."
    )
    return _write(request, form, _("Set a new reference period"), intro)


@edits(ReferencePeriod.objects.select_related("patient__home"), Can.CLINICAL, anyway=_REMOVE_ANYWAY)
def remove_reference(request: HttpRequest, period: ReferencePeriod) -> HttpResponse:
    intro = _("%(name)s will again be compared with the days before %(day)s. Reviews are kept.")
    intro %= {"name": period.patient, "day": day_words(period.start)}
    return _remove(request, period, _("Remove this reference period?"), intro)


def add_distrust(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    entry = Distrust(patient=patient, start=_day_asked_for(request, patient))
    form = DistrustForm(posted(request), instance=entry, initial={"measures": request.GET.getlist("figure")})
    intro = _(
        "From that day on they leave the index, the flags and the family's page, and are marked "
        "everywhere else. A flag that rests on them alone is closed."
    )
    return _write(request, form, _("Do not trust these figures for this resident"), intro)


@edits(Distrust.objects.select_related("patient__home"), Can.CLINICAL, anyway=_REMOVE_ANYWAY)
def remove_distrust(request: HttpRequest, entry: Distrust) -> HttpResponse:
    intro = _("%(figures)s: every day since %(day)s will count again in the index and the flags.")
    intro %= {"figures": ", ".join(entry.titles), "day": day_words(entry.start)}
    return _remove(request, entry, _("Trust these figures again?"), intro)
