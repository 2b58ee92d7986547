"""Reads a recording's originals and stores what they show."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from analysis import ANALYSIS_VERSION
from analysis.errors import InputError, Question
from analysis.events import Label
from analysis.faults import Fault, FaultKind
from analysis.messages import sentences
from analysis.pipeline import Options, analyse
from analysis.readers import Source
from analysis.result import Result
from analysis.signal.window import Placement
from analysis.timeline.model import Timeline
from analysis.timeline.storage import to_bytes
from monitoring.common.text import printable
from monitoring.recordings import phrases
from monitoring.recordings.days import reteach
from monitoring.recordings.days.counting import add_to_days
from monitoring.recordings.days.teaching import Knowledge, Teaching
from monitoring.recordings.models import Recording, State, StoredTimeline
from monitoring.recordings.models.recording import Doubt
from monitoring.recordings.processing import answers, awaited, expected, ownership, pairing
from monitoring.recordings.processing.duplicates import set_aside_if_duplicate
from monitoring.recordings.processing.identify import open_files
from monitoring.recordings.processing.lease import Lease
from monitoring.recordings.processing.losses import refuse_worse
from monitoring.recordings.processing.scratch import LocalFiles
from monitoring.recordings.processing.symptoms import note_symptoms
from monitoring.recordings.processing.whole_copies import settle_copies
from monitoring.recordings.queue import enqueue, enter
from monitoring.recordings.signals import clock_corrected

_GAP_S = 1.0
_BAD_READINGS = {FaultKind.STUCK_AXIS, FaultKind.FROZEN, FaultKind.WILD_VALUES, FaultKind.RATE_COLLAPSED}


def _gaps_s(timeline: Timeline, faults: Iterable[Fault]) -> float:
    """Bad readings are missing from the timeline too, but the file has them, so no other copy is better."""
    missing_s = float(timeline.states.only(Label.MISSING).duration_s.sum())
    return max(missing_s - sum(fault.seconds for fault in faults if fault.kind in _BAD_READINGS), 0.0)


def _revision(recording: Recording | None) -> object:
    return recording and (recording.id, recording.changed_at)


@dataclass
class Analysis:
    """One attempt at a recording whose start, resident and placement are known."""

    lease: Lease
    files: LocalFiles
    scratch: Path
    notes: list[str]

    def run(self, start: datetime) -> None:
        if self.lease.recording.on_thigh:
            self._read_thigh(start)
        else:
            self._analyse_trunk(start)

    def _read_thigh(self, start: datetime) -> None:
        """It gives no days by itself: reading it through shows that it is sound, and where it ends."""
        seconds = gaps_s = 0.0
        with open_files(self.lease.recording, self.files) as source:
            for block in source.blocks:
                steps_s = np.diff(block.time_s, prepend=seconds)
                gaps_s += float(steps_s[steps_s > _GAP_S].sum())
                seconds = float(block.time_s[-1]) if len(block.time_s) else seconds
                self.lease.report(source.fraction_read())
        if not seconds:
            raise InputError(phrases.NO_USABLE_SAMPLES())

        def store(recording: Recording) -> None:
            pairing.unpair(recording)
            enter(recording, State.DONE, analysis_version=ANALYSIS_VERSION, patient_confirmed=True)
            pairing.pair_again(recording.wearer_id, recording.span)

        self._finish(start, seconds, gaps_s, source, None, store)

    def _analyse_trunk(self, start: datetime) -> None:
        recording = self.lease.recording
        end = start + (recording.span[1] - recording.span[0]) if recording.span else None
        thigh = pairing.thigh_for(recording, start, end)
        try:
            teaching, untaught, result = self._analyse_as_told(start, end, thigh)
        except InputError as error:
            if thigh is None:
                raise
            teaching, untaught, result = self._analyse_as_told(start, end, None)
            self.notes.append(sentences(phrases.THIGH_UNUSABLE(), error.message))
        refuse_worse(recording, result.timeline)
        stored = {
            "data": to_bytes(result.timeline, result.detectors),
            "told": teaching.plain(),
            "untaught": to_bytes(untaught.timeline) if teaching.seen else None,
        }
        was_at = recording.span if recording.counted else None

        def store(recording: Recording) -> None:
            StoredTimeline.objects.update_or_create(recording=recording, defaults=stored)
            if was_at and was_at[0] != start:
                clock_corrected.send(Recording, recording=recording, shift=start - was_at[0])
            partner = pairing.thigh_for(recording, start, recording.end)
            # A thigh recording may have come, gone or been corrected during the analysis.
            current = _revision(partner) == _revision(thigh)
            recording.warnings += pairing.two_trunks_note(recording)
            recording.thigh = partner if current else None
            recording.rate_hz, recording.analysis_version = result.rate_hz, result.analysis_version
            enter(recording, State.DONE, patient_confirmed=True)
            reteach.follow_analysis(recording, teaching)
            add_to_days(recording, result.timeline, was_at=was_at)
            if not current:
                enqueue(recording)

        gaps_s = _gaps_s(result.timeline, result.faults)
        self._finish(start, result.seconds, gaps_s, result, result.timeline, store)

    def _analyse_as_told(
        self, start: datetime, end: datetime | None, thigh: Recording | None
    ) -> tuple[Teaching, Result, Result]:
        """What it was told, its result without the sightings made during it, and its result with them."""
        recording = self.lease.recording
        assert recording.patient
        knowledge = Knowledge(recording.patient)
        assumed = knowledge.teaching(recording, (start, end or start)).unseen
        untaught = self._analyse(thigh, assumed)
        # Only now is its end known, and so which sightings it holds.
        teaching = knowledge.teaching(recording, (start, start + timedelta(seconds=untaught.seconds)))
        if teaching.unseen != assumed:
            untaught = self._analyse(thigh, teaching.unseen)
        return teaching, untaught, self._analyse(thigh, teaching) if teaching.seen else untaught

    def _analyse(self, thigh: Recording | None, teaching: Teaching) -> Result:
        recording = self.lease.recording
        second = LocalFiles.of(thigh, self.scratch)
        placement = Placement(recording.placement) if recording.placement else None
        return analyse(
            self.files.paths,
            Options(read=answers.read_options(recording), placement=placement, told=teaching.told),
            names=self.files.names,
            thigh=second.paths,
            thigh_names=second.names or None,
            thigh_options=answers.read_options(thigh) if thigh else None,
            progress=self.lease.report,
            scratch=self.scratch,
        )

    def _finish(
        self,
        start: datetime,
        seconds: float,
        gaps_s: float,
        read: Result | Source,
        timeline: Timeline | None,
        store: Callable[[Recording], None],
    ) -> None:
        end = start + timedelta(seconds=seconds)
        ending = read.ending if isinstance(read, Result) else read.ending()
        if not self.lease.recording.counted:
            if why := answers.ends_too_late(end, self.lease.recording.home.zone):
                raise Question(sentences(why, phrases.WHEN_DID_IT_START()), topic="start")
            self.lease.save(start=start, end=end)  # a question about part of it needs these

        def change(recording: Recording) -> None:
            if set_aside_if_duplicate(recording):
                return
            if not recording.counted:
                ownership.check(recording, start, end)
            recording.start, recording.end, recording.gaps_s = start, end, gaps_s
            recording.battery_percent = ending.battery_percent
            recording.short_of_plan_s = ending.planned_s and ending.planned_s - seconds
            recording.warnings = [printable(warning) for warning in (*self.notes, *read.warnings)]
            is_new = recording.analysis_version is None
            expected.check_age(recording)
            if is_new:
                expected.note_broken_copy(recording, read.faults)
                _leave_out_unworn_ends(recording, start, end)
            note_symptoms(recording, read.faults, timeline)
            expected.check_length(recording, may_doubt=is_new or Doubt.SHORT in recording.doubts)
            store(recording)
            if is_new:
                expected.note_shared(recording)
            settle_copies(recording)
            expected.check_lengths_again(recording.wearer_id)
            awaited.note_arrivals(recording.wearer_id)

        self.lease.write(change)


def _leave_out_unworn_ends(recording: Recording, start: datetime, end: datetime) -> None:
    """A sensor in a nurse's pocket would give the resident her steps."""
    for span in [] if recording.on_thigh else ownership.unworn_ends(recording, start, end):
        recording.leave_out(*span, phrases.NOT_GIVEN_OUT())
