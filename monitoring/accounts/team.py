"""Who works in a home."""

from collections.abc import Collection

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from monitoring.accounts import links, phrases
from monitoring.accounts.models import Home, Invitation, Membership, Role, User, language_of_address
from monitoring.audit.log import Action, record
from monitoring.audit.models import Entry, says
from monitoring.common import mail


class LastManagerError(Exception):
    """The change would leave a home with nobody to run it."""


@transaction.atomic
def found(home: Home, *, founder: User, roles: Collection[str] = (Role.MANAGER,)) -> None:
    home.save()
    _grant(home, founder, roles)
    record(founder, Action.CHANGE, home, phrases.HOME_SET_UP())


def invite(home: Home, email: str, roles: Collection[str], *, by: User) -> tuple[str, bool]:
    """The path of a link that replaces any earlier one for this address, and whether it was e-mailed."""
    with transaction.atomic():
        home.invitations.filter(email=email).delete()
        token = links.issue(Invitation(home=home, email=email, roles=sorted(roles), invited_by=by))
        record(by, Action.CHANGE, home, phrases.INVITED(email=email, roles=phrases.role_names(roles)))
    path = reverse("accounts:join", args=[token])
    words = {"inviter": by, "home": home, "url": mail.mailed_url(path), "days": links.LIFETIME.days}
    return path, mail.send(email, language_of_address(email, home), "accounts/invitation_email.txt", **words)


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    links.use_up(invitation)
    _grant(invitation.home, user, invitation.roles)
    record(user, Action.CHANGE, invitation.home, phrases.JOINED(roles=phrases.role_names(invitation.roles)))


@transaction.atomic
def set_roles(home: Home, person: User, roles: Collection[str], *, by: User) -> None:
    """No roles removes the person from the home."""
    # Two managers who remove each other at once must not both succeed.
    home.lock()
    home.memberships.filter(user=person).exclude(role__in=roles).delete()
    _grant(home, person, roles)
    if not home.memberships.filter(role=Role.MANAGER).exists():
        raise LastManagerError
    if Role.MANAGER not in roles:
        # They saw these links, and could let themselves back in with one. Each stays listed, as expired.
        home.invitations.filter(invited_by=person).update(expires_at=timezone.now())
    held = phrases.ROLES_SET(email=person.email, roles=phrases.role_names(roles))
    record(by, Action.CHANGE, home, held if roles else phrases.REMOVED(email=person.email))


def roles_set_by(home: Home, person: User) -> str:
    """The name of whoever last set this person's roles, from the audit log. Empty if it has none."""
    entries = Entry.objects.filter(says(f"Made {person.email} "), home_id=home.id)
    last = entries.order_by("-id").first()
    return (
        str(User.objects.filter(id=last.actor_id).first() or last.actor_email)
        if last and last.actor_id
        else ""
    )


def _grant(home: Home, person: User, roles: Collection[str]) -> None:
    for role in roles:
        Membership.objects.get_or_create(home=home, user=person, role=role)
