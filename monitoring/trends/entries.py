"""Writes and removes the entries of a resident's record, with all that follows from them."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from analysis.messages import Phrase
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.checks.models import Check, Kind, Timing
from monitoring.history import versions
from monitoring.patients.models import Away
from monitoring.recordings.locks import lock_home
from monitoring.trends import phrases
from monitoring.trends.models import Distrust, Intervention, Katz, Note, Observation, Reason, ReferencePeriod
from monitoring.trends.refresh import refresh

Entry = Note | Observation | Intervention | Katz | ReferencePeriod | Distrust


class _Lines(NamedTuple):
    """What the audit log says of one kind of entry."""

    added: Phrase
    changed: Phrase
    removed: Phrase


_SENT_TWICE_WITHIN = timedelta(minutes=1)
_LINES = {
    Note: _Lines(phrases.NOTE_ADDED, phrases.NOTE_CHANGED, phrases.NOTE_REMOVED),
    Observation: _Lines(phrases.OBSERVATION_ADDED, phrases.OBSERVATION_CHANGED, phrases.OBSERVATION_REMOVED),
    Intervention: _Lines(
        phrases.INTERVENTION_ADDED, phrases.INTERVENTION_CHANGED, phrases.INTERVENTION_REMOVED
    ),
    Katz: _Lines(
        phrases.PERIODIC_REVIEW_ADDED, phrases.PERIODIC_REVIEW_CHANGED, phrases.PERIODIC_REVIEW_REMOVED
    ),
    ReferencePeriod: _Lines(phrases.REFERENCE_ADDED, phrases.REFERENCE_CHANGED, phrases.REFERENCE_REMOVED),
    Distrust: _Lines(phrases.DISTRUST_ADDED, phrases.DISTRUST_CHANGED, phrases.DISTRUST_REMOVED),
}
_CAUSES = {Note: Reason.LEFT_OUT, ReferencePeriod: Reason.REFERENCE, Distrust: Reason.DISTRUST}


@transaction.atomic
def save(entry: Entry, *, by: User) -> None:
    """An entry keeps its first author. The same form, sent twice, adds one entry."""
    lock_home(entry.patient.home_id)
    adding = entry._state.adding
    if adding:
        entry.author = by
        just_added = type(entry).objects.filter(
            patient=entry.patient, author=by, created_at__gte=timezone.now() - _SENT_TWICE_WITHIN
        )
        if any(each.version == entry.version for each in just_added):
            return
    entry.save()
    lines = _LINES[type(entry)]
    _changed(entry, lines.added if adding else lines.changed, by)


@transaction.atomic
def save_review(review: Katz, timed_s: Mapping[Kind, float], *, by: User) -> None:
    """Its timed tests become checks with no time of day. They share its `created_at`, and go with it."""
    save(review, by=by)
    patient = review.patient
    for kind, seconds in timed_s.items():
        Check.objects.get_or_create(
            patient=patient,
            kind=kind,
            at=datetime.combine(review.date, time(12), patient.home.zone),
            timing=Timing.DATE_ONLY,
            duration_s=seconds,
            defaults={
                "distance_m": 4 if kind == Kind.WALK_4M else None,
                "walking_aid": patient.walking_aid,
                "simulated": patient.home.simulated,
                "author": by,
                "created_at": review.created_at,
            },
        )


@transaction.atomic
def remove(entry: Entry, *, by: User) -> None:
    lock_home(entry.patient.home_id)
    if isinstance(entry, Katz):
        for test in entry.patient.checks.filter(timing=Timing.DATE_ONLY, created_at=entry.created_at):
            with versions.changing(test, by=by):
                test.delete()
    entry.delete()
    _changed(entry, _LINES[type(entry)].removed, by)


@transaction.atomic
def keep_reference(stay: Away, *, by: User) -> None:
    """Declines the new reference period that is offered after a stay away."""
    Away.objects.filter(id=stay.id).update(reference_kept=True)
    record(by, Action.CHANGE, stay.patient, phrases.REFERENCE_KEPT())


def _changed(entry: Entry, line: Phrase, by: User) -> None:
    if cause := _CAUSES.get(type(entry)):
        refresh(entry.patient, cause)
    record(by, Action.CHANGE, entry.patient, line())
