"""Turns what has arrived into verified originals."""

from functools import partial

from monitoring.recordings import originals
from monitoring.recordings.models import Recording, RecordingFile
from monitoring.recordings.processing.lease import Lease, LeaseLost
from monitoring.recordings.upload.transfer import fail_file


def store_originals(lease: Lease) -> None:
    """Join each file's chunks. They are only removed once the original is verified and on record."""
    for file in lease.recording.files.filter(sha256=""):
        try:
            name, sha256 = originals.save_original(file, originals.read_chunks(file))
        except originals.DamagedUpload as damage:
            lease.write(partial(_note_damaged, file, damage.message))
            continue
        try:
            lease.write(partial(_note_stored, file, name, sha256))
        except LeaseLost:
            if not RecordingFile.objects.filter(id=file.id, file=name).exists():
                originals.discard(name)
            raise
        originals.clear_original(file.id, keep=name)  # what a killed worker left half written
        originals.clear_chunks(file.id)


def _note_damaged(file: RecordingFile, why: str, recording: Recording) -> None:
    fail_file(recording, file, why)


def _note_stored(file: RecordingFile, name: str, sha256: str, recording: Recording) -> None:
    recording.files.filter(id=file.id).update(file=name, sha256=sha256, chunks=[])
