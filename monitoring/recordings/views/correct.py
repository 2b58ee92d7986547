"""One small page for each correction."""

from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.timezone import localtime
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from monitoring.accounts.access import Can, fetch, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, record
from monitoring.common.dates import date_words
from monitoring.common.pages import form_page, posted
from monitoring.common.redirects import redirect_back
from monitoring.patients.models import Patient
from monitoring.recordings import corrections, phrases
from monitoring.recordings.forms import ClockForm, IgnoreForm, ReadingForm
from monitoring.recordings.models import Recording, State
from monitoring.recordings.move_forms import MoveForm, WearerForm, described
from monitoring.recordings.moving import MovePlan
from monitoring.recordings.processing.answers import REMEMBERED

_RECORDINGS = Recording.objects.select_related("home", "patient")
_CORRECTABLE = _RECORDINGS.exclude(state=State.DUPLICATE)
"""A second copy of a file is corrected through the first."""


def _correctable(request: HttpRequest, recording_id: UUID) -> Recording:
    return fetch(request, _CORRECTABLE, Can.UPLOAD, id=recording_id)


def _ask(
    request: HttpRequest,
    recording: Recording,
    form: BaseForm | None,
    title: str,
    intro: str,
    submit: str = "",
) -> HttpResponse:
    """Without a form, this asks whether to delete."""
    record(user_of(request), Action.VIEW, recording.patient or recording.home, phrases.RECORDING_VIEWED())
    which = f"{recording.patient}, {recording.title}" if recording.patient else recording.title
    return form_page(
        request,
        form,
        title=title,
        intro=f"{which}. {intro}",
        submit=submit or (_("Save") if form else _("Delete")),
        cancel=recording.get_absolute_url(),
        danger=not form,
    )


def _done(request: HttpRequest, recording: Recording, message: str) -> HttpResponse:
    messages.success(request, message)
    return redirect(recording)


@edits(_CORRECTABLE, Can.UPLOAD, anyway=None)
def resident(request: HttpRequest, recording: Recording) -> HttpResponse:
    given = posted(request) or (request.GET if "patient" in request.GET else None)
    form = WearerForm(given, recording)
    if form.is_valid():
        return _move(request, recording, form.cleaned_data["patient"])
    intro = _("The next page shows what would move, before anything does.")
    return _ask(request, recording, form, _("Move to another resident"), intro, submit=_("Continue"))


def _move(request: HttpRequest, recording: Recording, patient: Patient) -> HttpResponse:
    """Moves it only if the form answers the plan as that stands now."""
    plan = MovePlan(recording, patient)
    seen = request.POST.get("plan")
    form = MoveForm(request.POST if seen == plan.digest else None, plan)
    if form.is_valid():
        corrections.move(recording, patient, **form.answers(), by=user_of(request))
        return _done(request, recording, _("The recording now belongs to %(name)s.") % {"name": patient})
    for concerned in (recording.patient or recording.home, patient):
        record(user_of(request), Action.VIEW, concerned, phrases.MOVE_VIEWED())
    own_falls = [fall for fall in plan.falls if fall.recording_id == recording.id]
    title = _("Move from %(old)s to %(new)s") if recording.patient else _("Give this recording to %(new)s")
    context = {
        "plan": plan,
        "form": form,
        "described": described(recording),
        "reported": sum(fall.by_hand for fall in own_falls),
        "unconfirmed": sum(not fall.by_hand and fall not in plan.falls_to_ask for fall in own_falls),
        "changed": seen not in (None, plan.digest),
        "title": title % {"old": recording.patient, "new": patient},
        "submit": _("Move"),
        "cancel": recording.get_absolute_url(),
    }
    return render(request, "recordings/move.html", context)


@edits(_CORRECTABLE, Can.UPLOAD)
def clock(request: HttpRequest, recording: Recording) -> HttpResponse:
    form = ClockForm(posted(request), recording)
    if form.is_valid():
        start = form.cleaned_data["start"].replace(tzinfo=None)
        try:
            corrections.set_start(recording, start, by=user_of(request))
        except ValidationError as refusal:
            form.add_error("start", refusal)
        else:
            return _done(request, recording, _("The clock is corrected."))
    intro = _(
        "The whole recording moves to the time that you give, and its days are worked out again. "
        "A card that was not erased, and so begins at the same moment, moves with it."
    )
    return _ask(request, recording, form, _("Correct the clock"), intro)


@edits(_CORRECTABLE, Can.UPLOAD)
def reading(request: HttpRequest, recording: Recording) -> HttpResponse:
    if recording.simulated:
        raise Http404
    form = ReadingForm(posted(request), recording)
    if form.is_valid():
        habits = {topic: form.cleaned_data[topic] for topic in REMEMBERED}
        try:
            corrections.set_reading(recording, form.cleaned_data["placement"], habits, by=user_of(request))
        except ValidationError as refusal:
            form.add_error(None, refusal)
        else:
            return _done(request, recording, _("The file will be read again."))
    intro = _("The file is read again. A unit, rate or order of dates is remembered for this sensor.")
    return _ask(request, recording, form, _("Correct how it is read"), intro)


def ignore(request: HttpRequest, recording_id: UUID) -> HttpResponse:
    recording = _correctable(request, recording_id)
    if not (recording.counted and recording.span):
        raise Http404
    form = IgnoreForm(posted(request), recording.span)
    if form.is_valid():
        corrections.ignore(recording, **form.cleaned_data, by=user_of(request))
        return _done(request, recording, _("The stretch is left out."))
    start, end = (date_words(localtime(moment), "j F Y, H:i") for moment in recording.span)
    intro = _(
        "For a time when the sensor was in the post or on somebody else. It will count as no data. "
        "The recording runs from %(start)s to %(end)s."
    )
    return _ask(request, recording, form, _("Leave out a stretch"), intro % {"start": start, "end": end})


@require_POST
def stop_ignoring(request: HttpRequest, recording_id: UUID, stretch_id: UUID) -> HttpResponse:
    recording = _correctable(request, recording_id)
    corrections.stop_ignoring(get_object_or_404(recording.ignored, id=stretch_id), by=user_of(request))
    return _done(request, recording, _("The stretch counts again."))


@require_POST
def retry(request: HttpRequest, recording_id: UUID) -> HttpResponse:
    recording = _correctable(request, recording_id)
    corrections.retry(recording, by=user_of(request))
    return redirect_back(request, recording.get_absolute_url())


@require_POST
def accept(request: HttpRequest, recording_id: UUID) -> HttpResponse:
    recording = fetch(request, _RECORDINGS, Can.UPLOAD, id=recording_id)
    seen = request.POST.getlist("doubt") or None
    corrections.accept(recording, by=user_of(request), seen=seen)
    if recording.duplicate_of and recording.duplicate_of.doubts:
        corrections.accept(recording.duplicate_of, by=user_of(request), seen=seen)
    return redirect_back(request, recording.get_absolute_url())


@edits(_RECORDINGS, Can.UPLOAD, anyway=gettext_lazy("Delete it anyway"))
def delete(request: HttpRequest, recording: Recording) -> HttpResponse:
    if request.method == "POST":
        counted = recording.counted
        corrections.delete(recording, by=user_of(request))
        messages.success(request, _("The recording is deleted."))
        return (
            redirect("recordings:patient", recording.patient_id) if counted else redirect("recordings:upload")
        )
    intro = _("It will be removed from the server, and this cannot be undone.")
    if recording.counted:
        intro += " " + _("The days are worked out again without it. Reviewed falls are kept.")
    return _ask(request, recording, None, _("Delete this recording?"), intro)
