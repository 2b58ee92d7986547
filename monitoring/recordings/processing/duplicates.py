"""Recognises a file that came before."""

from monitoring.recordings import originals
from monitoring.recordings.models import Recording, RecordingFile, State
from monitoring.recordings.processing.lease import Lease
from monitoring.recordings.processing.ownership import earlier_copies
from monitoring.recordings.processing.whole_copies import settle_copies
from monitoring.recordings.queue import enqueue_backlog, enter


def restore_damaged_copies(lease: Lease) -> None:
    """If the stored copy of a file that has come again is damaged or lost, store it anew from this one."""
    fresh = {file.sha256: file for file in lease.recording.files.all()}
    for file in RecordingFile.objects.filter(recording__in=earlier_copies(lease.recording)):
        if not originals.is_intact(file) and originals.is_intact(source := fresh[file.sha256]):
            originals.replace_original(file, source)
            enqueue_backlog(Recording.objects.filter(id=file.recording_id, state=State.FAILED, counted=True))


def set_aside_if_duplicate(recording: Recording) -> bool:
    """Whether this file is already there for the resident. The home must be locked.

    An earlier copy that never got through makes way instead: this one may bring the missing answer.
    """
    if recording.counted:
        return False
    for twin in earlier_copies(recording):
        stuck = twin.state in (State.WAITING, State.FAILED) and not twin.counted
        if stuck and twin.patient_id in (None, recording.patient_id):
            _make_duplicate(twin, of=recording)
            # Among other files it stays, or their card would seem safe before this copy has got through.
            if not Recording.objects.filter(batch=twin.batch).exclude(id=twin.id).exists():
                twin.delete()
        elif recording.patient_id in (None, twin.patient_id):
            _make_duplicate(recording, of=twin)
            settle_copies(twin)
            return True
    return False


def _make_duplicate(recording: Recording, *, of: Recording) -> None:
    recording.files.all().delete()
    Recording.objects.filter(duplicate_of=recording).update(duplicate_of=of)
    enter(recording, State.DUPLICATE, duplicate_of=of, patient_id=of.patient_id)
