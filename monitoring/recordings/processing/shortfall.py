"""How much a card should hold. The limits are choices, not fitted to data."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Max, Min, Q

from analysis.events import Events, Label
from monitoring.patients.models import Placement
from monitoring.recordings import phrases
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import CARD_AT_HAND, RecordingQuerySet
from monitoring.recordings.outcomes import length_in_words
from monitoring.recordings.processing.ownership import assignment_of

_DAY = timedelta(days=1)
_CHARGING = timedelta(days=1)
"""A card may begin this long after the last one ended."""
_MOST_MISSING, _MOST_MISSING_SHARE = timedelta(hours=12), 1 / 6
"""A card may lack the lesser of these. It allows for the hours between fetching it and uploading it."""
_BEFORE_KNOWN_END = timedelta(hours=3)
"""How long before its sensor was taken back, or was set to stop, a card of full length may end."""
_BEFORE_UPLOAD = timedelta(days=2)
"""The same, where only the time of the upload is known."""


@dataclass(frozen=True)
class Shortfall:
    expected: timedelta
    sentence: str
    points_to_sensor: bool
    """False for a card of full length, which may just have been uploaded late."""


def other_cards(recording: Recording) -> RecordingQuerySet:
    """The resident's cards from other uploads, of the same part of the body."""
    return _in_use(recording).exclude(batch=recording.batch)


def shortfall_of(recording: Recording) -> Shortfall | None:
    """None if the card holds what was expected. Of several runs on one card, the last answers for all."""
    assert recording.span
    same_card = _in_use(recording).filter(batch=recording.batch, serial=recording.serial)
    runs = [recording, *same_card.exclude(id=recording.id)]
    spans = [run.span for run in runs if run.span]
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    if end > recording.span[1]:
        return None
    recorded = Events.of((first.timestamp(), last.timestamp(), Label.MISSING) for first, last in spans)

    def held(since: datetime) -> timedelta:
        seconds = recorded.merged().clipped(since.timestamp(), end.timestamp()).duration_s.sum()
        return timedelta(seconds=max(float(seconds) - sum(run.gaps_s for run in runs), 0))

    interval = timedelta(days=recording.home.card_interval_days)
    window = _window(recording, start, end, interval)
    missing = max(min(window.until - window.since, interval) - held(window.since), _DAY - held(start))
    expected = held(start) + missing
    if missing > min(_MOST_MISSING, _MOST_MISSING_SHARE * expected):
        said = phrases.HOLDS_TOO_LITTLE(
            length=length_in_words(held(start)),
            expected=length_in_words(expected),
            end=end.astimezone(recording.home.zone),
        )
        return Shortfall(expected, said, True)
    return _early_end(recording, window, held(start))


@dataclass(frozen=True)
class _Window:
    """The time that a card should cover."""

    since: datetime
    until: datetime
    assigned: bool
    """The sensor is known to have been the resident's."""
    taken_back: bool
    """`until` is when it was taken back, and not just the latest time at which the card can have ended."""


def _window(recording: Recording, start: datetime, end: datetime, interval: timedelta) -> _Window:
    # A recent card with the same start is another copy of this one, and no earlier card.
    others = other_cards(recording).exclude(start=start, created_at__gt=recording.created_at - CARD_AT_HAND)
    around = others.aggregate(
        last_end=Max("end", filter=Q(end__lt=end)),
        next_start=Min("start", filter=Q(start__gt=start, end__gt=end)),
    )
    worn = assignment_of(recording)
    if worn and not (worn.start < end and start < (worn.end or end)):
        worn = None
    given, taken_back = (worn.start, worn.end) if worn else (None, None)
    if given and given > start + _CHARGING:  # registered late, so it does not say when wear began
        given = None
    until = min(filter(None, (recording.created_at, taken_back, around["next_start"])))
    since = max(filter(None, (around["last_end"], given)), default=min(start, until - interval))
    if since < start <= since + _CHARGING:
        since = start
    return _Window(since, until, worn is not None, until == taken_back)


def _early_end(recording: Recording, window: _Window, held: timedelta) -> Shortfall | None:
    """A card that is longer than the interval can be cut off, and still seem full."""
    assert recording.end
    end, short_s = recording.end, recording.short_of_plan_s
    if short_s is not None and (planned := end + timedelta(seconds=short_s)) <= window.until:
        until, allowed = planned, _BEFORE_KNOWN_END
        said = phrases.ENDS_BEFORE_PLAN
    elif window.taken_back:
        until, allowed = window.until, _BEFORE_KNOWN_END
        said = phrases.ENDS_WHILE_WORN
    elif window.assigned:
        until, allowed = window.until, _BEFORE_UPLOAD
        said = phrases.ENDS_BEFORE_GAP
    else:
        return None
    if until - end <= allowed:
        return None
    zone = recording.home.zone
    sentence = said(end=end.astimezone(zone), until=until.astimezone(zone))
    return Shortfall(held + (until - end), sentence, False)


def _in_use(recording: Recording) -> RecordingQuerySet:
    theirs = Recording.objects.filter(patient_id=recording.wearer_id, replaced_by=None)
    if recording.on_thigh:
        return theirs.filter(placement=Placement.THIGH, state=State.DONE)
    return theirs.filter(counted=True)
