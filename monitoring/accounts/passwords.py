"""Links that set a new password."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from analysis.messages import Message
from monitoring.accounts.models import Home, Role, User
from monitoring.audit.log import Action, record
from monitoring.audit.models import Entry
from monitoring.common import mail

_BETWEEN_MAILS = timedelta(minutes=5)


def homes_of(user: User) -> set[Any]:
    """The ids of the homes where this account opens anything."""
    as_relative = Home.objects.filter(patients__family_accesses__user=user).values_list("id", flat=True)
    return {*user.memberships.values_list("home", flat=True), *as_relative}


def invited_back(home: Home, emails: Collection[str]) -> dict[str, UUID]:
    """By address, the accounts of former colleagues and relatives who are invited again.

    An invitation alone is not enough, or a manager could take over any unused account by inviting it.
    """
    relatives = home.patients.filter(consents__withdrawn_at=None, consents__email=OuterRef("email"))
    invited = Exists(home.invitations.filter(email=OuterRef("email"))) | Exists(relatives)
    was_here = Exists(Entry.objects.filter(home_id=home.id, actor_id=OuterRef("id")))
    accounts = User.objects.filter(invited, was_here, email__in=emails, is_active=True)
    return dict(accounts.values_list("email", "id"))


def audit(user: User, what: Message) -> None:
    """Tell each of those homes what happened to the account."""
    for home in Home.objects.filter(id__in=homes_of(user)):
        record(user, Action.SIGN_IN, home, what)


def may_recover(manager: User, person: User) -> bool:
    """A reset link opens the whole account, so it must open nothing outside the manager's own homes."""
    managed = manager.memberships.filter(role=Role.MANAGER).values_list("home", flat=True)
    return manager != person and homes_of(person) <= set(managed)


class _Tokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        # A link made by one home's manager dies when its owner joins another home.
        return f"{super()._make_hash_value(user, timestamp)}{sorted(homes_of(user))}"


tokens = _Tokens()


def reset_path(user: User) -> str:
    return reverse(
        "accounts:reset", args=[urlsafe_base64_encode(str(user.id).encode()), tokens.make_token(user)]
    )


def mail_reset_link(user: User) -> bool:
    url = mail.mailed_url(reset_path(user))
    return mail.send(user.email, user.language_in(), "accounts/reset_email.txt", url=url)


def answer_request(email: str) -> None:
    """Anybody can ask, so an inbox gets at most one link every few minutes. Failed mail is not counted."""
    now = timezone.now()
    account = User.objects.filter(email=email, is_active=True)
    allowed = account.exclude(reset_mailed_at__gt=now - _BETWEEN_MAILS).update(reset_mailed_at=now)
    if allowed and not mail_reset_link(account.get()):
        account.filter(reset_mailed_at=now).update(reset_mailed_at=None)
