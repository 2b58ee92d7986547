"""A resident's cards, and one recording with its question."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from monitoring.accounts.access import Can, fetch, user_of
from monitoring.audit.log import Action, record
from monitoring.common.pages import page_of
from monitoring.common.redirects import redirect_back
from monitoring.patients.access import get_patient
from monitoring.patients.fields import residents
from monitoring.recordings import corrections, detectors, phrases
from monitoring.recordings.forms import AnswerForm
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import SPAN_TOPIC
from monitoring.recordings.outcomes import Batch
from monitoring.recordings.views.cards import BatchCards, Card, card_of, for_cards, residents_once


def get_recording(request: HttpRequest, recording_id: UUID, can: Can) -> Recording:
    return fetch(request, for_cards(Recording.objects.select_related("home", "thigh")), can, id=recording_id)


@require_GET
def of_patient(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    record(user_of(request), Action.VIEW, patient, phrases.CARDS_VIEWED())
    page = page_of(request, patient.recordings.exclude(state=State.DUPLICATE).order_by("-created_at", "id"))
    context = {"patient": patient, "page": page, "cards": [Card(recording) for recording in page]}
    return render(request, "recordings/patient.html", context)


@require_GET
def detail(request: HttpRequest, recording_id: UUID) -> HttpResponse:
    recording = get_recording(request, recording_id, Can.VIEW)
    return _page(request, card_of(recording, residents_once(recording.home)))


@require_POST
def answer(request: HttpRequest, recording_id: UUID) -> HttpResponse:
    recording = get_recording(request, recording_id, Can.UPLOAD)
    topic = request.POST.get("topic", "")
    if recording.state == State.WAITING and topic == recording.question["topic"] != SPAN_TOPIC:
        form = AnswerForm(request.POST, recording, residents(recording.home))
        if not form.is_valid():
            return _page(request, Card(recording, form))
        corrections.answer(recording, topic, form.cleaned_data["answer"], by=user_of(request))
        return redirect_back(request, recording.get_absolute_url())
    return redirect(recording)


def _page(request: HttpRequest, card: Card) -> HttpResponse:
    recording = card.recording
    record(user_of(request), Action.VIEW, recording.patient or recording.home, phrases.RECORDING_VIEWED())
    together = Recording.objects.filter(batch=recording.batch).select_related("duplicate_of")
    context = {
        "recording": recording,
        "upload": BatchCards(Batch(recording.batch, list(together)), [card]),
        "files": list(recording.files.defer("chunks")),
        "stretches": list(recording.ignored.all()),
        "trunks": list(recording.trunks.all()),
        "comparison": detectors.compare(recording, request.GET.get("day", "")),
    }
    return render(request, "recordings/recording.html", context)
