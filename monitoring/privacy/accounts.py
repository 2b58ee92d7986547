"""Changing an account's e-mail address, and closing the account."""

from django.db import IntegrityError, models, transaction
from django.urls import reverse

from monitoring.accounts import links, passwords, team
from monitoring.accounts.models import EmailChange, Home, Role, User
from monitoring.audit.log import Action, record
from monitoring.common import mail
from monitoring.family import sharing
from monitoring.family.models import Consent
from monitoring.privacy import phrases, whole_record


class AddressTakenError(Exception):
    """Another account has this address."""


def ask_to_confirm_address(user: User, email: str) -> bool:
    """Whether a link went to the new address. It replaces any earlier one."""
    with transaction.atomic():
        EmailChange.objects.filter(user=user).delete()
        token = links.issue(EmailChange(user=user, email=email))
    url = mail.mailed_url(reverse("privacy:confirm_email", args=[token]))
    return mail.send(
        email, user.language_in(), "privacy/confirm_email.txt", url=url, days=links.LIFETIME.days
    )


def change_address(user: User, email: str) -> None:
    """The old address is told, in case this was somebody else's doing."""
    old = user.email
    with transaction.atomic():
        try:
            User.objects.filter(id=user.id).update(email=email)
        except IntegrityError as error:
            raise AddressTakenError from error
        user.email = email
        EmailChange.objects.filter(user=user).delete()
        readdress_consents(user)
        passwords.audit(user, phrases.ADDRESS_CHANGED(email=old))
    mail.send(old, user.language_in(), "privacy/email_changed.txt", email=email)


def readdress_consents(user: User) -> None:
    """A relative's consents follow their account. An open invitation to the new address is now needless."""
    for consent in Consent.objects.filter(access__user=user).exclude(email=user.email):
        same = Consent.objects.filter(patient=consent.patient, email=user.email, withdrawn_at=None)
        for invited in same.filter(access=None):
            sharing.revoke(invited, by=user)
        if not same.exists():
            Consent.objects.filter(id=consent.id).update(email=user.email)


def homes_run_only_by(user: User) -> list[Home]:
    managed = Home.objects.filter(memberships__user=user, memberships__role=Role.MANAGER)
    return [home for home in managed if home.memberships.filter(role=Role.MANAGER).count() == 1]


def close(user: User) -> None:
    """Raises `team.LastManagerError`, and changes nothing, if a home would have nobody to run it."""
    with whole_record.erasing():
        for home in Home.objects.filter(id__in=passwords.homes_of(user)).order_by("id"):
            record(user, Action.SIGN_IN, home, phrases.ACCOUNT_CLOSED())
            if home.memberships.filter(user=user).exists():
                team.set_roles(home, user, [], by=user)
        for consent in Consent.objects.filter(access__user=user):
            sharing.revoke(consent, by=user)
        remove(user)


def remove(user: User) -> None:
    """Deletes the account. If residents' records name its holder, the name alone stays."""
    named = False
    for relation in User._meta.get_fields(include_hidden=True):
        if isinstance(relation, models.ManyToOneRel):
            rows = relation.field.model._base_manager.filter(**{relation.field.name: user})
            if relation.on_delete is models.CASCADE:
                rows.delete()
            else:
                named = named or rows.exists()
    if not named:
        User.objects.filter(id=user.id).delete()
        return
    closed = User(id=user.id, name=user.name, email=f"{user.id}@closed.invalid", is_active=False)
    closed.set_unusable_password()
    closed.save_base(force_update=True)
