"""Recordings as the pages show them: grouped by upload, each with its question."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from uuid import UUID

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _

from monitoring.accounts.models import Home
from monitoring.patients.fields import Choice, residents
from monitoring.recordings.forms import AnswerForm
from monitoring.recordings.models import Recording, State
from monitoring.recordings.models.recording import Symptom, symptoms_in
from monitoring.recordings.outcomes import Batch, coverage, doubts_of, is_safe, outcome

OPEN_AT_ONCE = 3
"""The page's script keeps to this too."""

_TONES: dict[str, str] = {
    State.DONE: "success",
    State.WAITING: "warning",
    State.UPLOADING: "warning",
    State.FAILED: "error",
}


@dataclass
class Card:
    recording: Recording
    form: AnswerForm | None = None
    # These two are set by `BatchCards`.
    erasable: bool | None = None
    """None where there is no card at hand to speak of, or its files are still being read."""
    opened: bool = False

    @property
    def needs_something(self) -> bool:
        recording = self.recording
        stopped = recording.state in (State.UPLOADING, State.WAITING, State.FAILED)
        return bool(self.doubts) or (stopped and not recording.replaced_by_id)

    @property
    def rank(self) -> int:
        """Its place in a list: those that need something, those under way, warnings, then the rest."""
        has_news = bool(self.symptoms or getattr(self.recording, "falls_to_check", 0))
        return (self.needs_something, self.recording.in_progress, has_news, True).index(True)

    @property
    def label(self) -> str:
        if self.recording.replaced_by_id:
            return _("Sent again whole")
        return _("Needs an answer") if self.doubts else self.recording.get_state_display()

    @property
    def outcome(self) -> str:
        return outcome(self.recording)

    @property
    def coverage(self) -> str:
        recording = self.recording
        return coverage(recording) if is_safe(recording) or recording.asks_about_span else ""

    @property
    def runs_until(self) -> datetime | None:
        kept = self.recording.duplicate_of or self.recording
        return None if kept.replaced_by_id else kept.end

    @property
    def too_short_to_count(self) -> bool:
        span = self.recording.span if self.recording.counted and self.recording.days_added else None
        return span is not None and span[1] - span[0] < timedelta(hours=self.recording.home.valid_hours)

    @property
    def doubts(self) -> dict[str, str]:
        return doubts_of(self.recording) if self.recording.state in (State.DONE, State.DUPLICATE) else {}

    @property
    def symptoms(self) -> list[Symptom]:
        return [] if self.recording.replaced_by_id else symptoms_in(self.recording.symptoms)

    @property
    def tone(self) -> str:
        if self.recording.replaced_by_id:
            return ""
        return "warning" if self.doubts else _TONES.get(self.recording.state, "")

    @property
    def worth_retrying(self) -> bool:
        """A file that was refused would only be refused again."""
        return self.recording.state == State.FAILED and self.recording.attempts > 0

    @property
    def percent(self) -> int:
        return int(100 * self.recording.progress)

    @property
    def version(self) -> str:
        """The script leaves a card alone, with whatever is typed in it, until this changes."""
        recording = self.recording
        changed = recording.changed_at.timestamp()
        return f"{recording.state} {changed} {self.outcome} {len(self.doubts)} {self.erasable}"


@dataclass
class BatchCards:
    batch: Batch
    cards: list[Card]

    def __post_init__(self) -> None:
        self.cards.sort(key=lambda card: card.rank)
        for card in self.cards:
            recording = card.recording
            if self.batch.card_is_erasable(recording):
                card.erasable = self.batch.card_at_hand or None
            elif not any((each.duplicate_of or each).in_progress for each in self.batch.same_card(recording)):
                card.erasable = False
        _open_first(self.cards)


def _open_first(cards: Iterable[Card]) -> None:
    """The first few that need something are unfolded, and every other result takes one line."""
    for number, card in enumerate(card for card in cards if card.needs_something):
        card.opened = number < OPEN_AT_ONCE


def for_cards(recordings: QuerySet[Recording]) -> QuerySet[Recording]:
    related = recordings.select_related("home", "patient", "other_patient", "duplicate_of", "uploaded_by")
    return related.annotate(
        file_count=_count(files__isnull=False), falls_to_check=_count(falls__status="possible")
    )


def _count(**joined: object) -> Coalesce:
    rows = Recording.objects.filter(id=OuterRef("id"), **joined)
    return Coalesce(Subquery(rows.values("id").annotate(count=Count("*")).values("count")), 0)


def residents_once(home: Home) -> Callable[[], Sequence[Choice]]:
    return cache(lambda: residents(home))


def card_of(recording: Recording, patients: Callable[[], Sequence[Choice]]) -> Card:
    asking = recording.state == State.WAITING and not recording.asks_about_span
    return Card(recording, AnswerForm(None, recording, patients()) if asking else None)


def by_batch(recordings: Iterable[Recording], patients: Callable[[], Sequence[Choice]]) -> list[BatchCards]:
    """Uploads that need something first, and otherwise the newest first."""
    members: dict[UUID, list[Recording]] = {}
    for recording in recordings:
        members.setdefault(recording.batch, []).append(recording)
    shown = [
        BatchCards(Batch(batch, group), [card_of(recording, patients) for recording in group])
        for batch, group in members.items()
    ]
    shown.sort(key=lambda each: (each.cards[0].rank, -each.batch.arrived_at.timestamp()))
    _open_first(card for each in shown for card in each.cards)
    return shown
