"""Declines that were found, and what people made of them."""

import uuid
from datetime import datetime

from django.db import models
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analysis.trends import Evidence, Kind
from monitoring.accounts.access import Can
from monitoring.accounts.models import User
from monitoring.common.paths import path_to
from monitoring.history.models import Versioned
from monitoring.patients.models import Away, Patient
from monitoring.trends.sentence import Sentence

TITLES = {
    Kind.SUDDEN_DROP: _("Sudden drop"),
    Kind.GRADUAL_DECLINE: _("Gradual decline"),
    Kind.REPEATED_FALLS: _("Repeated falls"),
    Kind.MORE_LYING: _("More daytime lying"),
    Kind.SLOWER_WALKING: _("Slower walking"),
    Kind.SLOWER_RISING: _("Slower rising"),
    Kind.RESTLESS_NIGHTS: _("More restless nights"),
}


class Review(models.TextChoices):
    """What a clinician said. The analysis never changes it."""

    OPEN = "open", pgettext_lazy("a flag that has no review", "Open")
    ACKNOWLEDGED = "acknowledged", _("Acknowledged")
    DISMISSED = "dismissed", _("Dismissed")


class Outcome(models.TextChoices):
    """What the days say. A person never changes it."""

    ONGOING = "ongoing", _("Ongoing")
    RECOVERED = "recovered", _("Recovered")
    REBASED = "rebased", _("Closed by a new reference period")
    REMEASURED = "remeasured", _("Closed by a change of setup")
    DISTRUSTED = "distrusted", _("Closed, as its figures are not trusted")
    WITHDRAWN = "withdrawn", _("No longer found")


class Reason(models.TextChoices):
    """Why the days no longer show a flag that was raised."""

    DAYS = "days", _("A later card or a correction changed its days, and they no longer show it.")
    LEFT_OUT = "left_out", _("A note or a stay away changed which days count, and they no longer show it.")
    FALLS = "falls", _("A fall was dismissed, moved or no longer found, so there are not two within 30 days.")
    DISTRUST = (
        "distrust",
        _("A geriatrician changed which figures are trusted, and these do not show it."),
    )
    MERGED = "merged", _("Its days are now part of another flag.")
    REFERENCE = (
        "reference",
        _("The reference period changed, so its days are no longer compared with the same usual."),
    )
    ANALYSIS = "analysis", _("Its days were analysed again by a new version, which does not find it.")
    UNCHECKED = (
        "unchecked",
        _("Its usual days could not be analysed again by the new version, so it stands as it was found."),
    )


UNREVIEWED = Q(review=Review.OPEN) | Q(news=True)


class FlagQuerySet(models.QuerySet["Flag"]):
    def ongoing(self) -> "FlagQuerySet":
        return self.filter(outcome=Outcome.ONGOING)

    def to_review(self) -> "FlagQuerySet":
        """Closed flags too, until somebody has seen them. A flag waits while its resident is away."""
        away = Exists(Away.objects.ongoing().filter(patient=OuterRef("patient")))
        return self.filter(UNREVIEWED, ~away)

    def to_watch(self) -> "FlagQuerySet":
        """What staff are told of: a flag as soon as it is raised, until it ends or is dismissed."""
        return self.ongoing().filter(~Q(review=Review.DISMISSED) | Q(news=True))

    def found(self) -> "FlagQuerySet":
        return self.exclude(outcome=Outcome.WITHDRAWN)

    def with_history(self) -> "FlagQuerySet":
        return self.prefetch_related(Prefetch("events", FlagEvent.objects.select_related("by")))


class Flag(Versioned):
    TITLE, READ_WITH = _("Review of a flag"), Can.CLINICAL
    # `news` is the analysis's, but a review that was written before it came must not clear it unseen.
    WRITTEN = {
        "review": pgettext_lazy("of a flag", "Review"),
        "note": _("Note"),
        "shared": _("Shared with the family"),
        "shared_text": _("The family reads"),
        "news": _("New evidence"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="flags")
    created_at = models.DateTimeField(default=timezone.now)

    kind = models.CharField(max_length=24, choices=[(kind.value, title) for kind, title in TITLES.items()])
    since = models.DateField()
    # The day whose data raised it, however late the card came.
    raised = models.DateField()
    until = models.DateField()
    ended = models.DateField(null=True, blank=True)
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.ONGOING, db_index=True)
    # Empty while the days show the flag.
    reason = models.CharField(max_length=16, choices=Reason, blank=True)
    # The fields of each `analysis.trends.Evidence`; the first heads the flag.
    evidence = models.JSONField(default=list)
    # The topics that raised an alarm of their own.
    topics = models.JSONField(default=list)
    # Of the day that raised it, when it was last found. Null if that was under 0.1.0.
    analysis_version = models.PositiveSmallIntegerField(null=True, blank=True)
    # The fields of each `analysis.trends.carrying.CarriedUsual`, where its usual days are of another setup.
    carried = models.JSONField(default=list, blank=True)

    review = models.CharField(max_length=16, choices=Review, default=Review.OPEN)
    reviewed_evidence = models.JSONField(default=list, blank=True)
    # There is markedly more to it than when it was reviewed.
    news = models.BooleanField(default=False)
    shared = models.BooleanField(default=False)
    # While it is shared: the fields of the `Sentence` that the doctor saw, and when they shared it.
    shared_as = models.JSONField(default=dict, blank=True)
    shared_at = models.DateTimeField(null=True, blank=True)

    objects = FlagQuerySet.as_manager()

    class Meta:
        ordering = ["-raised", "id"]

    def __str__(self) -> str:
        return f"Flag {self.id}"

    def get_absolute_url(self) -> str:
        return path_to("trends:flag", self.id)

    @property
    def title(self) -> str:
        """Unlike `get_kind_display`, this translates one title and not all of them: lists need that."""
        return str(TITLES[Kind(self.kind)])

    @property
    def ongoing(self) -> bool:
        return self.outcome == Outcome.ONGOING

    @property
    def needs_review(self) -> bool:
        return self.review == Review.OPEN or self.news

    @property
    def upheld(self) -> bool:
        """Neither the days nor a doctor have shown it to be wrong."""
        return self.outcome != Outcome.WITHDRAWN and (self.review != Review.DISMISSED or self.news)

    @property
    def shared_text(self) -> str:
        """As the doctor saw it, whatever the reader's language."""
        return str(self.shared_as.get("text", ""))

    @property
    def shared_sentence(self) -> str:
        return Sentence.from_plain(self.shared_as).in_reader_language() if self.shared_as else ""

    @property
    def is_shared_as_it_stands(self) -> bool:
        return bool(self.shared_as) and Sentence.from_plain(self.shared_as).meaning == self.sentence.meaning

    @property
    def sentence(self) -> Sentence:
        """What sharing it now would tell the family."""
        passed = self.ended if self.outcome == Outcome.RECOVERED else None
        return Sentence(Kind(self.kind), self.since, passed).worded()

    @property
    def last_review(self) -> "FlagEvent | None":
        return next((event for event in list(self.events.all())[::-1] if event.what == self.review), None)

    @property
    def note(self) -> str:
        review = self.last_review
        return review.note if review else ""

    def signature(self) -> tuple[uuid.UUID | None, datetime | None]:
        review = self.last_review
        return (review.by_id, review.at) if review else (None, None)

    @property
    def last_recovery(self) -> "FlagEvent | None":
        """The line of its history that `ended` dates."""
        if self.outcome != Outcome.RECOVERED:
            return None
        return next((event for event in list(self.events.all())[::-1] if event.what == self.outcome), None)

    @property
    def shareable(self) -> bool:
        return self.status not in (Review.DISMISSED, Outcome.WITHDRAWN)

    @property
    def status(self) -> Review | Outcome:
        if self.outcome != Outcome.WITHDRAWN and (self.ongoing or self.review == Review.DISMISSED):
            return Review(self.review)
        return Outcome(self.outcome)

    @property
    def status_label(self) -> str:
        return str(self.status.label)

    @property
    def pieces(self) -> list[Evidence]:
        return [Evidence.from_plain(stored) for stored in self.evidence]


class FlagEvent(models.Model):
    """A line of a flag's history. Never changed once written."""

    class What(models.TextChoices):
        RAISED = "raised", _("Raised")
        ACKNOWLEDGED = "acknowledged", _("Acknowledged")
        DISMISSED = "dismissed", _("Dismissed")
        REOPENED = "reopened", _("Reopened")
        SHARED = "shared", _("Shared with the family")
        UNSHARED = "unshared", _("No longer shared with the family")
        NEWS = "news", _("New evidence")
        ONGOING = "ongoing", _("Found to be going on, after the days changed")
        RECOVERED = "recovered", _("Recovered")
        REBASED = "rebased", _("Closed by a new reference period")
        REMEASURED = "remeasured", _("Closed by a change of setup")
        DISTRUSTED = "distrusted", _("Closed, as its figures are not trusted")
        WITHDRAWN = "withdrawn", _("No longer found")

    flag = models.ForeignKey(Flag, models.CASCADE, related_name="events")
    what = models.CharField(max_length=16, choices=What)
    at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    # The reviewer's words, or the sentence that was shared.
    note = models.TextField(blank=True)
    # The fields of the `Sentence` that was shared.
    shared_as = models.JSONField(default=dict, blank=True)
    reason = models.CharField(max_length=16, choices=Reason, blank=True)
    # The evidence as it stood, so that a review can be read against what the reviewer saw.
    evidence = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ["at", "id"]

    def __str__(self) -> str:
        return f"{self.what} {self.flag_id}"

    @property
    def words(self) -> str:
        """A shared sentence follows its reader's language. What a reviewer typed does not."""
        return Sentence.from_plain(self.shared_as).in_reader_language() if self.shared_as else self.note

    @property
    def pieces(self) -> list[Evidence]:
        return [Evidence.from_plain(stored) for stored in self.evidence]
