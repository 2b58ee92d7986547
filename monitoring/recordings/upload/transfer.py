"""Takes files in chunks. All state is in the database and the storage, so any web process can go on."""

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import is_system_clutter
from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.common.text import printable
from monitoring.patients.models import Patient
from monitoring.recordings import originals, phrases
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Recording, RecordingFile, State
from monitoring.recordings.models.recording import SpanCheck
from monitoring.recordings.queue import enqueue, enter

MAX_CHUNK_BYTES = 8 << 20
MIN_CHUNK_BYTES = 256 << 10
ABANDONED_AFTER = timedelta(days=3)
"""An upload that broke off on Friday can be resumed on Monday."""


@dataclass(frozen=True)
class OfferedFile:
    """A file that is about to be sent."""

    name: str
    size: int
    mark: str = ""
    """Its date and checksums of both its ends, as cards all name their files alike. Empty: never resumed."""

    @property
    def fingerprint(self) -> str:
        """Without the folder, which depends on whether the file or the whole card was dropped."""
        facts = json.dumps([self.name.rpartition("/")[2], self.size, self.mark])
        return hashlib.sha256(facts.encode()).hexdigest() if self.mark else ""


@dataclass(frozen=True)
class UploadDetails:
    """What the person says about all the files."""

    home: Home
    patient: Patient | None
    by: User | None = None
    placement: str = ""
    answers: Mapping[str, Any] = field(default_factory=dict)
    batch: UUID = field(default_factory=uuid4)
    confirmed: bool = False
    """The files are this resident's, whoever else they or their sensor may seem to belong to."""
    span_check: SpanCheck = SpanCheck.NOTE


@dataclass(frozen=True)
class Upload:
    batch: UUID
    wanted: dict[int, RecordingFile]
    """By position among the offers. The others are clutter, or have been refused."""
    resumes: list[UUID]
    """The unfinished recordings that it takes files over from."""


class UnexpectedChunk(Exception):
    """The chunk is not the next one, or was damaged on its way. The sender goes on from what is in."""


def begin(offers: Sequence[OfferedFile], details: UploadDetails) -> Upload:
    """Make room for the files, and pick up any of them that broke off earlier."""
    chosen = {
        index: offer
        for index, offer in enumerate(offers)
        if len(offers) == 1 or not is_system_clutter(offer.name)
    }
    limits.check_count(len(chosen))
    if not chosen:
        raise InputError(phrases.NOTHING_OFFERED())
    with transaction.atomic():
        lock_home(details.home.id)
        recording = Recording(
            home=details.home,
            patient=details.patient,
            patient_confirmed=details.confirmed,
            span_check=details.span_check,
            uploaded_by=details.by,
            placement=details.placement,
            answers=dict(details.answers),
            batch=details.batch,
            name=printable(max(chosen.values(), key=lambda offer: offer.size).name[-255:]),
        )
        recording.save()
        wanted, resumes = _add_files(recording, chosen)
        for index, file in list(wanted.items()):
            try:
                limits.check_size(file.size)
            except InputError as refusal:
                fail_file(recording, wanted.pop(index), refusal.message)
        _note_arrival(recording)
        record(details.by, Action.CHANGE, details.patient or details.home, phrases.CARD_UPLOADED())
    return Upload(details.batch, wanted, resumes)


def receive(file: RecordingFile, offset: int, data: bytes, checksum: int) -> int:
    """Add a chunk, and queue the recording if it was the last. Returns how much of the file is in."""
    if offset != file.received or zlib.crc32(data) != checksum:
        raise UnexpectedChunk
    end = offset + len(data)
    if not data or end > file.size or (end < file.size and len(data) < MIN_CHUNK_BYTES):
        raise InputError(phrases.PIECE_DOES_NOT_FIT())
    name = originals.save_chunk(file.id, data)
    with transaction.atomic():
        recording = _locked_while_uploading(file)
        unmoved = RecordingFile.objects.filter(id=file.id, recording=recording, received=offset)
        if recording and unmoved.update(received=end, chunks=[*file.chunks, [name, checksum]]):
            _note_arrival(recording)
            return end
    originals.discard(name)
    raise UnexpectedChunk


@transaction.atomic
def receive_whole(file: RecordingFile, stored_name: str, sha256: str) -> None:
    """For a file that was stored and verified in one go."""
    if recording := _locked_while_uploading(file):
        recording.files.filter(id=file.id).update(received=file.size, file=stored_name, sha256=sha256)
        _note_arrival(recording)
    else:
        originals.discard(stored_name)


@transaction.atomic
def give_up(file: RecordingFile, why: str) -> None:
    """Let the other files go on without this one."""
    if recording := _locked_while_uploading(file):
        fail_file(recording, file, why)
        _note_arrival(recording)


def fail_file(recording: Recording, file: RecordingFile, why: str) -> None:
    """A file that did not come in stays on the list as failed, so that nobody erases the card."""
    recording.files.filter(id=file.id).delete()
    if largest := recording.files.order_by("-size").first():
        recording.name = largest.name
        recording.save(update_fields=["name"])
    enter(
        new_in_same_upload(recording) if largest else recording,
        State.FAILED,
        name=file.name,
        message=printable(why),
    )


def new_in_same_upload(recording: Recording) -> Recording:
    """An unsaved recording of the same upload."""
    shared = [
        "home_id",
        "patient_id",
        "batch",
        "uploaded_by_id",
        "placement",
        "patient_confirmed",
        "span_check",
    ]
    return Recording(answers=dict(recording.answers), **{name: getattr(recording, name) for name in shared})


def clear_abandoned() -> None:
    """Give up on uploads that nobody resumed, and remove chunks that nothing refers to."""
    idle = Recording.objects.filter(state=State.UPLOADING, changed_at__lt=timezone.now() - ABANDONED_AFTER)
    for recording_id in list(idle.values_list("id", flat=True)):
        with transaction.atomic():
            if recording := idle.select_for_update().filter(id=recording_id).first():
                recording.files.all().delete()
                enter(recording, State.FAILED, message=phrases.NEVER_FINISHED())
    folders = originals.files_with_chunks()
    live = RecordingFile.objects.filter(sha256="").values_list("id", flat=True)
    for folder in set(folders) - {str(file_id) for file_id in live}:
        originals.clear_chunks(folder)


def _locked_while_uploading(file: RecordingFile) -> Recording | None:
    """With the lock, of two files that end together, one sees both complete."""
    return Recording.objects.select_for_update().filter(id=file.recording_id, state=State.UPLOADING).first()


def _add_files(
    recording: Recording, offers: Mapping[int, OfferedFile]
) -> tuple[dict[int, RecordingFile], list[UUID]]:
    unfinished = recording.home.recordings.filter(state=State.UPLOADING).select_for_update()
    earlier = {each.id: each for each in unfinished}
    resumable = RecordingFile.objects.filter(recording__in=list(earlier)).exclude(fingerprint="")
    known = {file.fingerprint: file for file in resumable.defer("chunks")}
    files, new, resumed = {}, [], set()
    for index, offer in offers.items():
        name = printable(offer.name[-255:])
        if file := known.pop(offer.fingerprint, None):
            resumed.add(earlier[file.recording_id])
            file.recording, file.position, file.name = recording, index, name
            file.save(update_fields=["recording", "position", "name"])
        else:
            size = min(offer.size, limits.MAX_FILE_BYTES + 1)
            file = RecordingFile(
                recording=recording, position=index, name=name, size=size, fingerprint=offer.fingerprint
            )
            new.append(file)
        files[index] = file
    RecordingFile.objects.bulk_create(new)
    resumes = [broken_off.id for broken_off in resumed]
    for broken_off in resumed:
        _take_over(recording, broken_off)
    return files, resumes


def _take_over(recording: Recording, broken_off: Recording) -> None:
    """What was said the first time holds unless it is said anew. The card's other files stay with it."""
    recording.patient_id = recording.patient_id or broken_off.patient_id
    recording.placement = recording.placement or broken_off.placement
    recording.answers = broken_off.answers | recording.answers
    recording.save()
    Recording.objects.filter(batch=broken_off.batch).update(batch=recording.batch)
    if rest := broken_off.files.order_by("-size").first():
        broken_off.batch, broken_off.name = recording.batch, rest.name
        broken_off.save()
        _note_arrival(broken_off)
    else:
        broken_off.delete()


def _note_arrival(recording: Recording) -> None:
    if recording.state != State.UPLOADING:
        return
    if recording.files.filter(received__lt=F("size")).exists():
        Recording.objects.filter(id=recording.id).update(changed_at=timezone.now())
    else:
        enqueue(recording)
