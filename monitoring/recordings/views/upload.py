"""The upload page, and the three addresses that its script talks to."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import IO, Any, cast
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, UnreadablePostError
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET, require_http_methods, require_POST

from analysis.errors import InputError
from monitoring.accounts.access import Can, current_home, fetch, get_home, scoped, user_of
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.common.pages import posted
from monitoring.common.wording import worded
from monitoring.patients.access import get_patient
from monitoring.patients.fields import residents
from monitoring.patients.models import Patient
from monitoring.recordings import phrases
from monitoring.recordings.forms import BeginForm, UploadForm
from monitoring.recordings.models import Recording, RecordingFile
from monitoring.recordings.originals import StorageUnavailable
from monitoring.recordings.processing.lease import DATABASE_AWAY
from monitoring.recordings.upload import transfer, whole_files
from monitoring.recordings.views.card_round import round_context
from monitoring.recordings.views.cards import OPEN_AT_ONCE, by_batch, for_cards, residents_once

_RECENT = timedelta(days=1)
_RECENT_SHOWN, _UNFINISHED_SHOWN = 5, 12
"""The page shows the uploads that so many recordings belong to. The round leads to the others."""


@require_http_methods(["GET", "POST"])
def upload(request: HttpRequest) -> HttpResponse:
    chosen = _chosen_patient(request)
    home = chosen.home if chosen else current_home(request, Can.UPLOAD)
    patients = residents(home, chosen)
    form = UploadForm(posted(request), home, patients, initial={"patient": chosen and chosen.id})
    if form.is_valid() and _take_whole_files(request, form):
        return redirect("recordings:upload")
    record(user_of(request), Action.VIEW, home, phrases.UPLOADS_VIEWED())
    context = {"form": form, "has_residents": bool(patients), **round_context(request, home)}
    context["open_at_once"] = OPEN_AT_ONCE
    context["uploads"] = by_batch(_latest(request, home), lambda: patients)
    return render(request, "recordings/upload.html", context)


def _chosen_patient(request: HttpRequest) -> Patient | None:
    if not (given := request.GET.get("patient")):
        return None
    try:
        return get_patient(request, UUID(given), Can.UPLOAD)
    except ValueError as error:
        raise Http404 from error


def _take_whole_files(request: HttpRequest, form: UploadForm) -> bool:
    """Without scripts the browser sends everything in one request, which Django spools to the disk."""
    files = request.FILES.getlist("files")
    offers = [transfer.OfferedFile(file.name or "", file.size or 0) for file in files]
    try:
        whole_files.take(offers, lambda index: cast(IO[bytes], files[index]), form.details(user_of(request)))
    except InputError as error:
        form.add_error(None, worded(error.message))
        return False
    return True


def _latest(request: HttpRequest, home: Home) -> list[Recording]:
    recordings = scoped(Recording.objects.filter(simulated=False), user_of(request), Can.UPLOAD)
    recent = recordings.filter(home=home, created_at__gt=timezone.now() - _RECENT)
    unfinished = Recording.objects.unfinished(home)
    batches = {
        batch
        for some, most in ((recent, _RECENT_SHOWN), (unfinished, _UNFINISHED_SHOWN))
        for batch in some.order_by("-created_at").values_list("batch", flat=True)[:most]
    }
    return list(for_cards(Recording.objects.filter(batch__in=batches)).order_by("created_at"))


def _answers_in_json(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """The script shows `error`. It tries again after a status of 500 or more, and gives up after others."""

    @wraps(view)
    def wrapped(*args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return view(*args, **kwargs)
        except InputError as error:
            return JsonResponse({"error": worded(error.message)}, status=400)
        except StorageUnavailable as error:
            return JsonResponse({"error": worded(error.message)}, status=507)
        except DATABASE_AWAY:
            return JsonResponse({"error": _("The server cannot reach its database.")}, status=503)

    return wrapped


@require_POST
@_answers_in_json
def begin(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.UPLOAD)
    form = BeginForm(request.POST, home, residents(home, archived=True))
    if not form.is_valid():
        raise InputError(" ".join(str(error) for errors in form.errors.values() for error in errors))
    offers, details = form.cleaned_data["offers"], form.details(user_of(request))
    started = transfer.begin(offers, details)
    whole_files.note_hidden_copies(offers, details)
    files = [
        {
            "offer": index,
            "url": reverse("recordings:chunk", args=[file.id]),
            "received": file.received,
        }
        for index, file in started.wanted.items()
    ]
    limits = {"min_chunk": transfer.MIN_CHUNK_BYTES, "max_chunk": transfer.MAX_CHUNK_BYTES}
    url = reverse("recordings:batch", args=[started.batch])
    return JsonResponse({"url": url, "files": files, "resumes": started.resumes, **limits})


@require_http_methods(["PUT", "DELETE"])
@_answers_in_json
def chunk(request: HttpRequest, file_id: UUID) -> HttpResponse:
    """PUT answers with how much of the file is in, which is where the next chunk must begin.

    DELETE gives up on a file that the browser cannot read, so that the others can go on.
    """
    recording = fetch(request, Recording.objects.all(), Can.UPLOAD, files=file_id)
    file = get_object_or_404(recording.files, id=file_id)
    if request.method == "DELETE":
        transfer.give_up(file, phrases.BROWSER_CANNOT_READ())
        return JsonResponse({})
    try:
        offset, checksum, length = (
            int(request.headers.get(name, "")) for name in ("Upload-Offset", "Upload-Crc32", "Content-Length")
        )
    except ValueError:
        raise InputError(_("The piece came without its place or its checksum.")) from None
    if not 0 <= length <= transfer.MAX_CHUNK_BYTES:
        raise InputError(_("The piece is too large."))
    try:
        data = request.read(length)
        if len(data) < length:
            raise transfer.UnexpectedChunk
        return JsonResponse({"received": transfer.receive(file, offset, data, checksum)})
    except (transfer.UnexpectedChunk, UnreadablePostError):
        received = RecordingFile.objects.filter(id=file.id).values_list("received", flat=True).first()
        if received is None:
            raise Http404 from None
        return JsonResponse({"received": received})


@require_GET
def batch(request: HttpRequest, batch_id: UUID) -> HttpResponse:
    """One upload as a piece of the page, asked for again and again while it is being analysed."""
    recordings = scoped(Recording.objects.filter(batch=batch_id), user_of(request), Can.UPLOAD)
    members = list(for_cards(recordings).order_by("created_at"))
    if not members:
        raise Http404
    home = get_home(request, members[0].home_id, Can.UPLOAD)
    return render(request, "recordings/_batch.html", {"upload": by_batch(members, residents_once(home))[0]})
