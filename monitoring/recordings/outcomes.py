"""What became of an upload, in words, for the page and the terminal alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple
from uuid import UUID
from zoneinfo import ZoneInfo

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from analysis.messages import Message
from monitoring.common.dates import date_words
from monitoring.common.wording import worded
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import CARD_AT_HAND

_LONG_WAIT = timedelta(minutes=15)


def outcome(recording: Recording) -> str:
    if recording.replaced_by_id:
        return _("This card was also uploaded whole, and that upload takes its place.")
    if recording.message:
        return worded(recording.message)
    if recording.state == State.DONE:
        return _thigh_outcome() if recording.on_thigh else _days_outcome(recording)
    if recording.state == State.DUPLICATE:
        return _duplicate_outcome(recording)
    if recording.state == State.UPLOADING:
        return _("Only part of it has arrived. Choose the same files again, and it goes on from there.")
    if recording.state == State.QUEUED:
        if recording.due_at and timezone.now() - recording.changed_at > _LONG_WAIT:
            return _("It has waited longer than usual. Nothing is lost, but tell your manager.")
        return _("Waiting for its turn. You can leave this page.")
    if not recording.sha256:
        return _("Storing and checking what was uploaded. You can leave this page.")
    return _("Reading the movements. You can leave this page.")


def coverage(recording: Recording) -> str:
    """What came in against what was expected: "6 days and 23 hours, until today at 08:30." """
    kept = recording.duplicate_of or recording
    if kept.span is None:
        return ""
    length = kept.span[1] - kept.span[0] - timedelta(seconds=kept.gaps_s)
    words = {"length": worded(length_in_words(length)), "until": _until(kept.span[1], recording.home.zone)}
    if kept.expected_s is None:
        return _("%(length)s, %(until)s.") % words
    words["expected"] = worded(length_in_words(timedelta(seconds=kept.expected_s)))
    return _("%(length)s of the %(expected)s expected, %(until)s.") % words


def length_in_words(length: timedelta) -> Message:
    """The two largest units, never rounded up."""
    hours, seconds = divmod(round(length.total_seconds()), 3600)
    if not hours and seconds < 60:
        return phrases.SECONDS(count=seconds)
    parts = [(hours // 24, phrases.DAYS), (hours % 24, phrases.HOURS), (seconds // 60, phrases.MINUTES)]
    largest = parts[:2] if hours >= 24 else parts[1:]
    return phrases.UNITS(parts=[unit(count=count) for count, unit in largest if count])


def time_in_words(moment: datetime, zone: ZoneInfo) -> str:
    return date_words(moment.astimezone(zone), "j F Y, H:i")


def _until(moment: datetime, zone: ZoneInfo) -> str:
    """By the name of the day while it is recent."""
    local = moment.astimezone(zone)
    ago = (timezone.localdate(timezone=zone) - local.date()).days
    if not 0 <= ago < 7:
        return pgettext("a date and a time", "until %(moment)s") % {"moment": time_in_words(moment, zone)}
    recent = {0: _("until today at %(time)s"), 1: _("until yesterday at %(time)s")}
    said = recent.get(ago, _("until %(weekday)s at %(time)s"))
    return said % {"weekday": date_words(local, "l"), "time": date_words(local, "H:i")}


def _duplicate_outcome(recording: Recording) -> str:
    said = _("This file was uploaded before, so nothing was added.")
    first = recording.duplicate_of or recording
    if first.created_at > recording.created_at:
        return _("This file was uploaded again later, and that upload takes its place.")
    if recording.answers.items() <= first.answers.items() and recording.placement in ("", first.placement):
        return said
    advice = _("What was entered this time was not applied: correct the first upload instead.")
    return f"{said} {advice}"


def _thigh_outcome() -> str:
    return _("Thigh recording stored. It is used with the trunk recording of the same time.")


def _days_outcome(recording: Recording) -> str:
    added, known = recording.days_added, recording.days_worn - recording.days_added
    if not recording.days_worn:
        return _("No day added: throughout this recording the sensor was off the body, or faulty.")
    said = ngettext("%(count)d day added.", "%(count)d days added.", added) % {"count": added}
    if not known:
        return said
    overlap = ngettext(
        "%(count)d day had data already; the same time is never counted twice.",
        "%(count)d days had data already; the same time is never counted twice.",
        known,
    )
    return " ".join((said if added else _("No new day."), overlap % {"count": known}))


def is_safe(recording: Recording) -> bool:
    """Its original is stored and verified, and has proved readable, so no other export will be needed."""
    kept = recording.duplicate_of or recording
    return kept.counted or kept.state == State.DONE or kept.replaced_by_id is not None


def doubts_of(recording: Recording) -> dict[str, str]:
    """A second copy is as doubtful as the first."""
    first = recording.duplicate_of.doubts if recording.duplicate_of else {}
    return {**first, **recording.doubts}


def _is_settled(recording: Recording) -> bool:
    return is_safe(recording) and not doubts_of(recording)


class _Origin(NamedTuple):
    recording: Recording
    sensor: str
    """Its serial number, or else its resident once it has been read. Empty if neither is known."""
    folders: list[str]


@dataclass(frozen=True)
class Batch:
    """What was dropped together: one card, or a folder of many."""

    id: UUID
    recordings: Sequence[Recording]

    @property
    def erasable(self) -> bool:
        return all(map(_is_settled, self.recordings))

    def card_is_erasable(self, recording: Recording) -> bool:
        return all(map(_is_settled, self.same_card(recording)))

    def same_card(self, recording: Recording) -> list[Recording]:
        """Those that may have come off the same card as this one, itself included.

        Folders tell cards apart. A file whose sensor is not known may belong to any card that lies beside it.
        """
        group = list(self._origins)
        own = next(origin for origin in group if origin.recording.id == recording.id)
        for depth in range(1, len(own.folders) + 2):
            if len({each.sensor for each in group} - {""}) < 2:
                break
            if depth <= len(own.folders):
                group = [each for each in group if each.folders[:depth] == own.folders[:depth]]
            elif own.sensor:
                group = [each for each in group if not each.sensor]
        elsewhere = [each for each in self._origins if own.sensor and each.sensor == own.sensor]
        return list(dict.fromkeys(each.recording for each in (own, *group, *elsewhere)))

    @cached_property
    def _origins(self) -> list[_Origin]:
        origins = []
        for recording in self.recordings:
            kept = recording.duplicate_of or recording
            sensor = kept.serial or str(kept.patient_id if is_safe(recording) else "")
            origins.append(_Origin(recording, sensor, recording.name.split("/")[:-1]))
        return origins

    @property
    def arrived_at(self) -> datetime:
        return min(recording.created_at for recording in self.recordings)

    @property
    def card_at_hand(self) -> bool:
        return timezone.now() - self.arrived_at < CARD_AT_HAND and not self.recordings[0].simulated

    @property
    def in_progress(self) -> bool:
        return any((each.duplicate_of or each).in_progress for each in self.recordings)
