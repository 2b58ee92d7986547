"""When a damaged card is sent again whole, the damaged copy stops asking for anything. Nothing is deleted."""

from datetime import timedelta
from pathlib import PurePosixPath

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from monitoring.recordings import originals, phrases
from monitoring.recordings.models import Recording, RecordingFile, State
from monitoring.recordings.models.recording import CARD_AT_HAND, Doubt
from monitoring.recordings.outcomes import is_safe
from monitoring.recordings.processing.shortfall import other_cards
from monitoring.recordings.queue import enter

_MENDED = {Doubt.SPAN, Doubt.SHORT, Doubt.COPY}
"""The doubts that a whole copy settles."""
_SAME_TIME_S = 2.0
_SENT_AGAIN_WITHIN = timedelta(days=30)
_HEAD_BYTES, _LEAST_BYTES = 64 << 10, 256
_SAME_SHARE = 0.95
"""Of the first bytes of a damaged file that are not zero. Two recordings differ in far more."""


def settle_copies(recording: Recording) -> None:
    """For a recording that has been stored or accepted, whichever copy came first. The home is locked."""
    if recording.patient_id is None or recording.span is None:
        return
    for other in copies_of(recording):
        for damaged, whole in ((other, recording), (recording, other)):
            if _is_troubled(damaged) and _is_sound(whole) and _holds_all_of(whole, damaged):
                _replace(damaged, whole)
    if _is_sound(recording):
        stuck = Recording.objects.needing_attention().filter(
            home_id=recording.home_id, counted=False, created_at__gt=recording.created_at - _SENT_AGAIN_WITHIN
        )
        for other in stuck.prefetch_related("files"):
            if other.patient_id in (None, recording.patient_id) and _is_same_card(other, recording):
                enter(other, State.FAILED, message=other.message, patient_id=recording.patient_id)
                _replace(other, recording)


def copies_of(recording: Recording) -> list[Recording]:
    """The resident's other recordings that share samples with this one."""
    if recording.span is None:
        return []
    same_time = Recording.objects.during(*recording.span).filter(patient=recording.patient)
    others = same_time.exclude(id=recording.id).exclude(state=State.DUPLICATE).order_by("created_at")
    return [other for other in others if recording.shares_samples_with(other)]


def doubt_copies_again(whole: Recording) -> None:
    """For a whole copy that is about to be deleted, or to go to another resident."""
    for damaged in Recording.objects.filter(replaced_by=whole):
        damaged.replaced_by = None
        if is_safe(damaged):
            damaged.doubts[Doubt.COPY] = phrases.WHOLE_COPY_REMOVED()
        damaged.save(update_fields=["replaced_by", "doubts"])


def _is_troubled(recording: Recording) -> bool:
    return not recording.replaced_by_id and bool(recording.symptoms or _MENDED & recording.doubts.keys())


def _is_sound(recording: Recording) -> bool:
    return is_safe(recording) and not recording.replaced_by_id and not _MENDED & recording.doubts.keys()


def _holds_all_of(whole: Recording, damaged: Recording) -> bool:
    assert whole.span
    assert damaged.span
    lacks = (whole.span[0] - damaged.span[0], damaged.span[1] - whole.span[1])
    more_gaps_s = whole.gaps_s - damaged.gaps_s - max(-sum(lacks, timedelta()).total_seconds(), 0)
    return max(max(lacks).total_seconds(), more_gaps_s) <= _SAME_TIME_S


def _replace(damaged: Recording, whole: Recording) -> None:
    damaged.replaced_by = whole
    damaged.doubts = {kind: said for kind, said in damaged.doubts.items() if kind not in _MENDED}
    damaged.save(update_fields=["replaced_by", "doubts"])


def _is_same_card(unread: Recording, whole: Recording) -> bool:
    """A file that could not be read has no times to compare, so its bytes are. Failing those, its name."""
    theirs = list(whole.files.all())
    try:
        heads = [(file, _head(file)) for file in unread.files.all() if file.sha256]
        if heads := [(file, head) for file, head in heads if np.count_nonzero(head) >= _LEAST_BYTES]:
            return all(
                any(file.size <= other.size and _begins_alike(head, _head(other)) for other in theirs)
                for file, head in heads
            )
    except (InputError, originals.StorageUnavailable):
        return False
    return (
        (unread.patient_id, unread.on_thigh) == (whole.patient_id, whole.on_thigh)
        and PurePosixPath(unread.name).name in {PurePosixPath(file.name).name for file in theirs}
        and unread.batch != whole.batch
        and timedelta() < whole.created_at - unread.created_at < CARD_AT_HAND
        and _follows_last_card(whole)
    )


def _follows_last_card(recording: Recording) -> bool:
    """All cards of one make have the same name, so the name only tells if no other card is missing."""
    assert recording.start
    last = other_cards(recording).filter(start__lt=recording.start).order_by("-end").first()
    return last is None or last.end is None or recording.start - last.end <= timedelta(days=1)


def _head(file: RecordingFile) -> NDArray[np.uint8]:
    head = b""
    for block in originals.read_original(file):
        head += block
        if len(head) >= _HEAD_BYTES:
            break
    return np.frombuffer(head[:_HEAD_BYTES], np.uint8)


def _begins_alike(damaged: NDArray[np.uint8], whole: NDArray[np.uint8]) -> bool:
    written = np.flatnonzero(damaged)
    return bool(np.mean(damaged[written] == whole[written]) >= _SAME_SHARE)
