"""Reads only a recording's beginning, so that most questions come before the wait and not after it."""

from contextlib import closing
from datetime import UTC, datetime

from analysis.errors import Question
from analysis.readers import Source, describe, open_recording
from monitoring.common.text import printable
from monitoring.recordings.models import Recording
from monitoring.recordings.processing import answers, ownership, pairing
from monitoring.recordings.processing.lease import Lease
from monitoring.recordings.processing.scratch import LocalFiles


def open_files(recording: Recording, files: LocalFiles) -> closing[Source]:
    return closing(open_recording(files.paths, answers.read_options(recording), names=files.names))


def identify(lease: Lease, files: LocalFiles) -> datetime:
    """Settle the sensor, the resident and the placement. Returns the start."""
    seen = describe(files.paths, answers.read_options(lease.recording), names=files.names)
    lease.save(
        format=printable(seen.format, 80), serial=printable(seen.serial or "", 64), clock_start=seen.start
    )
    with open_files(lease.recording, files) as source:
        assert source.start, "need_start asks for it"
        start, names_zone = source.start.astimezone(UTC), source.names_zone
    recording = lease.recording
    if recording.patient_id is None or (recording.matched_by_serial and not recording.patient_confirmed):
        holder = ownership.holder(recording, start)
        lease.save(patient_id=holder, matched_by_serial=holder is not None)
        recording = lease.recording
    if not recording.counted:
        ownership.check(recording, start, None)
        answers.check_for_repeated_clock(recording)
    lease.save(placement=pairing.placement_of(recording, start), clock_names_zone=names_zone)
    return start


def answer_from_memory(lease: Lease, question: Question) -> str:
    """Returns a note of what was assumed. Raises the question again if only a person can answer it."""
    recording = lease.recording
    if recording.patient_id is None and question.topic != "start" and not answers.device_of(recording):
        # Their sensor may hold the answer, so the resident comes first.
        raise ownership.whose(recording, recording.clock_start) from question
    if question.topic in answers.REMEMBERED:
        lease.save(layout=answers.layout_of(question))
    value = answers.recall(lease.recording, question.topic)
    if value is None:
        raise question
    lease.save(answers=recording.answers | {question.topic: value})
    return answers.recalled_note(question.topic, value)
