from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.timezone import localtime
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_GET, require_POST

from monitoring.accounts.access import Can, fetch, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.common.dates import date_words
from monitoring.common.pages import form_page, page_of, posted
from monitoring.common.redirects import redirect_back, return_address
from monitoring.common.spreadsheet import csv_download
from monitoring.falls import log, phrases, reviews
from monitoring.falls.forms import ConfirmForm, ReportForm, ReviewForm
from monitoring.falls.models import Fall, Family, Hospital, Status
from monitoring.history import versions
from monitoring.history.changes import changes
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.patients.unit_filter import unit_filter

_FALLS = Fall.objects.select_related("patient__home", "reviewed_by", "told_by")


@require_GET
def of_home(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.VIEW)
    units, chosen = unit_filter(request, home), log.LogFilter(request.GET)
    record(user_of(request), Action.VIEW, home, phrases.VIEWED_FALLS_LOG())
    page = page_of(request, log.falls_of(home, units, chosen))
    context = {"home": home, "units": units, "form": chosen, "page": page}
    return render(request, "falls/log.html", context | {"lines": log.with_units(page, units)})


@require_GET
def as_csv(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.VIEW)
    units, chosen = unit_filter(request, home), log.LogFilter(request.GET)
    if not chosen.is_valid():
        return redirect(f"{reverse('falls:log', args=[home.id])}?{request.GET.urlencode()}")
    record(user_of(request), Action.EXPORT, home, phrases.EXPORTED_FALLS_LOG())
    rows = log.csv_rows(log.falls_of(home, units, chosen), units)
    return csv_download(f"falls-{home.today()}.csv", rows, request=request)


@require_GET
def of_patient(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    record(user_of(request), Action.VIEW, patient, phrases.VIEWED_FALLS())
    falls = (
        patient.falls.select_related("reviewed_by", "told_by").defer("signal").order_by("-occurred_at", "id")
    )
    return render(request, "falls/patient.html", {"patient": patient, "page": page_of(request, falls)})


@require_GET
def detail(request: HttpRequest, fall_id: UUID) -> HttpResponse:
    fall = fetch(request, _FALLS, Can.VIEW, id=fall_id)
    record(user_of(request), Action.VIEW, fall.patient, phrases.VIEWED_FALL())
    day = fall.patient.days.filter(date=fall.date).only("patient", "date").first()
    context = {"fall": fall, "day": day, "changes": changes(versions.of(fall.id))}
    return render(request, "falls/fall.html", context)


@edits(_FALLS, Can.REVIEW_FALLS, asked_afresh=["family"])
def confirm(request: HttpRequest, fall: Fall) -> HttpResponse:
    back = return_address(request, fall.get_absolute_url())
    # Whether the family knows is asked afresh, since they may not have heard of a changed outcome.
    known = {name: getattr(fall, name) for name in ("place", "injury", "hospital", "note")}
    form = ConfirmForm(posted(request), initial=known)
    if form.is_valid():
        reviews.confirm(fall, by=user_of(request), note=_note(request, form), outcome=form.outcome)
        return _confirmed(request, fall, _("The fall is confirmed."), back)
    record(user_of(request), Action.VIEW, fall.patient, phrases.VIEWED_FALL())
    title = _("Change the outcome") if fall.status == Status.CONFIRMED else _("Confirm the fall")
    intro = f"{fall.patient}, {date_words(localtime(fall.occurred_at), 'l j F Y, H:i')}."
    return form_page(request, form, title=title, intro=intro, submit=_("Save"), cancel=back)


def _note(request: HttpRequest, form: ReviewForm) -> str | None:
    return form.cleaned_data["note"] if "note" in request.POST else None


def _confirmed(request: HttpRequest, fall: Fall, done: str, back: str) -> HttpResponse:
    if fall.family == Family.NOT_YET:
        done += " " + _("It stays on To do until the family has been told.")
    messages.success(request, done)
    stays = fall.patient.stays_away.overlapping(fall.date, fall.date + timedelta(days=1))
    if fall.hospital == Hospital.ADMITTED and not (fall.patient.archived or stays.exists()):
        query = urlencode({"start": fall.date.isoformat(), "next": back})
        return redirect(f"{reverse('patients:away', args=[fall.patient_id])}?{query}")
    return redirect(back)


@require_POST
@edits(_FALLS, Can.REVIEW_FALLS, anyway=gettext_lazy("Mark it as not a fall anyway"))
def dismiss(request: HttpRequest, fall: Fall) -> HttpResponse:
    form = ReviewForm(request.POST)
    if not form.is_valid():
        return form_page(
            request, form, title=_("Not a fall"), submit=_("Save"), cancel=fall.get_absolute_url()
        )
    reviews.dismiss(fall, by=user_of(request), note=_note(request, form))
    messages.success(request, _("Marked as not a fall. It no longer counts."))
    return redirect_back(request, fall.get_absolute_url())


@require_POST
@edits(_FALLS, Can.REVIEW_FALLS, anyway=gettext_lazy("The family has been told of this"))
def told(request: HttpRequest, fall: Fall) -> HttpResponse:
    if reviews.mark_family_told(fall, by=user_of(request)):
        messages.success(request, _("Recorded. Relatives with access can now see the fall and its outcome."))
    else:
        messages.warning(request, _("This is not a confirmed fall, so nothing was recorded."))
    return redirect_back(request, fall.get_absolute_url())


def add(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.REVIEW_FALLS)
    form = ReportForm(posted(request), initial={"date": request.GET.get("date")})
    if form.is_valid() and (added := _report(patient, form, user_of(request))):
        fall, done = added
        return _confirmed(request, fall, done, fall.get_absolute_url())
    return form_page(
        request,
        form,
        title=_("Add a fall"),
        intro=_("For a fall of %(name)s that is not on the list. It counts as confirmed.")
        % {"name": patient},
        submit=_("Add the fall"),
        cancel=reverse("falls:patient", args=[patient.id]),
    )


@transaction.atomic
def _report(patient: Patient, form: ReportForm, by: User) -> tuple[Fall, str] | None:
    """The fall and what became of it. None if the form now asks whether it is a known one."""
    patient.home.lock()
    at, note, outcome = form.cleaned_data["at"], form.cleaned_data["note"], form.outcome
    near = reviews.near(patient, at)
    for fall in near:
        if reviews.repeats(fall, at, by=by, note=note, outcome=outcome) or _just_joined(fall, form, by):
            return fall, _("This is already saved.")
    if all(fall.status == Status.POSSIBLE for fall in near):
        fall = reviews.report(patient, at, by=by, note=note, outcome=outcome)
        found = _("The sensor had found a fall at about that time. It is now confirmed.")
        return fall, found if fall.detected else _("The fall is added.")
    if (answer := form.ask_which(near)) is None:
        return None
    same, replace = answer
    if same is None:
        return reviews.report_new(patient, at, by=by, note=note, outcome=outcome), _("The fall is added.")
    reviews.report_again(same, at, by=by, note=note, outcome=outcome, replace=replace)
    return same, _("It counts as one fall, with your account added.")


def _just_joined(fall: Fall, form: ReportForm, by: User) -> bool:
    """Whether the answer "it is this fall" is being sent a second time."""
    last = [(each.digest, each.by) for each in versions.of(fall.id)][-2:]
    answered = len(last) == 2 and form.data.get("same", "").startswith(f"{fall.id} {last[0][0]}")
    return answered and last[1] == (fall.version, by) and form.cleaned_data["note"] in fall.note
