"""Writes and removes the entries of a resident's record, with all that follows from them."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta

from django.db import transaction
from django.utils import timezone

from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.checks.models import Check, Kind, Timing
from monitoring.history import versions
from monitoring.patients.models import Away
from monitoring.recordings.locks import lock_home
from monitoring.trends.models import Distrust, Intervention, Katz, Note, Observation, Reason, ReferencePeriod
from monitoring.trends.refresh import refresh

Entry = Note | Observation | Intervention | Katz | ReferencePeriod | Distrust

_SENT_TWICE_WITHIN = timedelta(minutes=1)
_NAMES = {
    Note: "a note",
    Observation: "an observation",
    Intervention: "an intervention",
    Katz: "a periodic review",
    ReferencePeriod: "a reference period",
    Distrust: "figures not to trust",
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
    _changed(entry, "Added" if adding else "Changed", by)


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
    _changed(entry, "Removed", by)


@transaction.atomic
def keep_reference(stay: Away, *, by: User) -> None:
    """Declines the new reference period that is offered after a stay away."""
    Away.objects.filter(id=stay.id).update(reference_kept=True)
    record(by, Action.CHANGE, stay.patient, "Kept the reference period after a stay away")


def _changed(entry: Entry, verb: str, by: User) -> None:
    if cause := _CAUSES.get(type(entry)):
        refresh(entry.patient, cause)
    record(by, Action.CHANGE, entry.patient, f"{verb} {_NAMES[type(entry)]}")
