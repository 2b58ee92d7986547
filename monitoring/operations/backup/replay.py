"""After a restore: takes back what a newer record shows to have been erased or revoked since the backup."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from django.core.management.color import no_style
from django.db import connection
from django.db.models import DateTimeField, Model
from django.utils import timezone
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from monitoring.accounts.models import AccessReview, EmailChange, Home, Invitation, Membership, User
from monitoring.accounts.phrases import role_names
from monitoring.audit.log import Action, record
from monitoring.family import sharing
from monitoring.family.models import Consent, FamilyInvitation
from monitoring.operations import phrases
from monitoring.operations.backup.newer_record import NewerRecord, Row
from monitoring.patients import register
from monitoring.patients.models import Patient
from monitoring.privacy import accounts, homes, whole_record


@dataclass
class Replayed:
    homes_deleted: int = 0
    residents_erased: int = 0
    accesses_revoked: int = 0


def hold_relatives(*, since: datetime) -> None:
    """Until a manager has confirmed who has access. An earlier hold that still stands keeps its date."""
    for home in Home.objects.all():
        AccessReview.objects.get_or_create(home=home, defaults={"known_until": since})


def replay(newer: NewerRecord) -> Replayed:
    """Data is erased only where the newer audit log says so. Access goes wherever the record lacks it."""
    replayed = Replayed()
    for home in Home.objects.filter(id__in=newer.ids("audit.entry", "home_id") - newer.ids("accounts.home")):
        homes.delete(home, by=None)
        replayed.homes_deleted += 1
    erased = newer.ids("audit.entry", "patient_id") - newer.ids("patients.patient")
    for patient in Patient.objects.filter(id__in=erased):
        whole_record.erase(patient, by=None)
        replayed.residents_erased += 1
    replayed.accesses_revoked = _replay_relatives(newer) + _replay_roles(newer)
    _replay_accounts(newer)
    _add_roles(newer)
    _replay_invitations(newer)
    for home in Home.objects.all():
        record(None, Action.CHANGE, home, phrases.RESTORED())
    return replayed


def _replay_invitations(newer: NewerRecord) -> None:
    """A link that was used, ended or replaced since the backup must not work again."""
    for invitations in (Invitation.objects, FamilyInvitation.objects):
        table, expiry = invitations.model._meta.label_lower, DateTimeField()
        invitations.exclude(id__in=newer.ids(table)).delete()
        for row in newer.tables[table]:
            expires_at = _aware(expiry.to_python(row["expires_at"]))
            invitations.filter(id=row["id"]).update(token_sha256=row["token_sha256"], expires_at=expires_at)


def _replay_relatives(newer: NewerRecord) -> int:
    standing = {UUID(row["id"]) for row in newer.tables["family.consent"] if not row["withdrawn_at"]}
    withdrawn = [each for each in Consent.objects.filter(withdrawn_at=None) if each.id not in standing]
    for consent in withdrawn:
        sharing.revoke(consent, by=None)
    # Archiving closes the family's page.
    archived = [row["id"] for row in newer.tables["patients.patient"] if row["archived"]]
    for patient in Patient.objects.filter(id__in=archived, archived=False):
        register.archive(patient, by=None)
    return len(withdrawn)


def _replay_roles(newer: NewerRecord) -> int:
    held = newer.ids("accounts.membership")
    ended = [each for each in Membership.objects.select_related("home", "user") if each.id not in held]
    for membership in ended:
        (role,) = role_names([membership.role])
        what = phrases.ROLE_TAKEN(role=role, email=membership.user.email)
        record(None, Action.CHANGE, membership.home, what)
        membership.delete()
    return len(ended)


def _replay_accounts(newer: NewerRecord) -> None:
    """Closed accounts close again, and old passwords, addresses and second steps stop working."""
    rows = {UUID(row["id"]): row for row in newer.tables["accounts.user"]}
    EmailChange.objects.all().delete()
    for user in User.objects.all():
        if user.id not in rows:
            accounts.remove(user)
        elif user.email != rows[user.id]["email"]:  # another account may have taken it since
            User.objects.filter(id=user.id).update(email=f"{user.id}@moving.invalid")
    # Those who joined the team since come too: one of them may be the only manager that is left.
    known = {*User.objects.values_list("id", flat=True), *newer.ids("accounts.membership", "user")} & {*rows}
    _save(User, (rows[user_id] for user_id in known))
    for user in User.objects.filter(family_accesses__isnull=False).distinct():
        accounts.readdress_consents(user)
    for model in (TOTPDevice, StaticDevice):
        model.objects.all().delete()
        _save(model, (row for row in newer.tables[model._meta.label_lower] if UUID(row["user"]) in known))
    devices = set(StaticDevice.objects.values_list("id", flat=True))
    _save(StaticToken, (row for row in newer.tables["otp_static.statictoken"] if row["device"] in devices))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(
            no_style(), [TOTPDevice, StaticDevice, StaticToken]
        ):
            cursor.execute(statement)


def _add_roles(newer: NewerRecord) -> None:
    restored = set(Home.objects.values_list("id", flat=True))
    _save(Membership, (row for row in newer.tables["accounts.membership"] if UUID(row["home"]) in restored))


def _save(model: type[Model], rows: Iterable[Row]) -> None:
    fields = model._meta.concrete_fields
    for row in rows:
        values = {each.attname: _aware(each.to_python(row[each.name])) for each in fields if each.name in row}
        model(**values).save_base(raw=True)


def _aware(value: Any) -> Any:
    """SQLite holds times in UTC, without saying so."""
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) and timezone.is_naive(value) else value
