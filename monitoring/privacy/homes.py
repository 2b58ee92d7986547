"""Deleting a home with all that it holds."""

from django.db.models import Q

from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.privacy import accounts, phrases, whole_record


def delete(home: Home, *, by: User | None) -> None:
    """Accounts that open nothing else are closed. The audit log stays, though no page shows it any more.

    Each resident is erased in a transaction of their own, so that other homes are not held up for long.
    """
    connected = Q(memberships__home=home) | Q(family_accesses__patient__home=home)
    people = list(User.objects.filter(connected).distinct())
    for patient in home.patients.all():
        whole_record.erase(patient, by=by)
    with whole_record.erasing():
        home.lock()
        for patient in home.patients.all():  # admitted meanwhile
            whole_record.erase(patient, by=by)
        record(by, Action.ERASE, home, phrases.HOME_DELETED())
        Home.objects.filter(id=home.id).delete()
        for person in people:
            if not person.memberships.exists() and not person.family_accesses.exists():
                accounts.remove(person)
