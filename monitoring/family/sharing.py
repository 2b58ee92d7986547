"""Letting a relative read a resident's summary, stopping it, and writing to them."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from monitoring.accounts import links
from monitoring.accounts.access import Can, roles_that
from monitoring.accounts.models import Membership, User, language_of_address
from monitoring.audit.log import Action, record
from monitoring.common import mail
from monitoring.family import phrases
from monitoring.family.models import CareMessage, Consent, ConsentFrom, FamilyAccess, FamilyInvitation
from monitoring.patients.models import Patient

_SENT_TWICE_WITHIN = timedelta(minutes=1)


def invite(consent: Consent, *, by: User) -> tuple[str, bool]:
    """The path of a link that replaces any earlier one for this consent, and whether it was e-mailed."""
    with transaction.atomic():
        consent.save()
        FamilyInvitation.objects.filter(consent=consent).delete()
        token = links.issue(FamilyInvitation(consent=consent, invited_by=by))
        by_proxy = consent.given_by == ConsentFrom.PROXY
        invited = phrases.INVITED_RELATIVE_BY_PROXY if by_proxy else phrases.INVITED_RELATIVE
        record(by, Action.CHANGE, consent.patient, invited(email=consent.email))
    path = reverse("family:join", args=[token])
    words = {"home": consent.patient.home, "url": mail.mailed_url(path), "days": links.LIFETIME.days}
    language = language_of_address(consent.email, consent.patient.home)
    return path, mail.send(consent.email, language, "family/invitation_email.txt", **words)


def sender_may_invite() -> Exists:
    """For a consent. Whoever sent its link has seen it, so the link ends when they may no longer invite."""
    return Exists(
        Membership.objects.filter(
            home=OuterRef("patient__home"),
            user=OuterRef("invitation__invited_by"),
            user__is_active=True,
            role__in=roles_that(Can.FAMILIES),
        )
    )


def find_invitation(token: str) -> FamilyInvitation:
    standing = Consent.objects.filter(sender_may_invite(), withdrawn_at=None, patient__archived=False)
    still_open = FamilyInvitation.objects.filter(consent__in=standing)
    return links.find(still_open.select_related("consent__patient__home"), token)


@transaction.atomic
def accept(invitation: FamilyInvitation, user: User, *, weekly_email: bool = False) -> None:
    links.use_up(invitation)
    consent = invitation.consent
    today = consent.patient.home.today()
    FamilyAccess.objects.create(
        patient=consent.patient, user=user, consent=consent, weekly_email=weekly_email, emailed_on=today
    )
    record(user, Action.CHANGE, consent.patient, phrases.ACCEPTED_FAMILY_INVITATION())


@transaction.atomic
def grant(patient: Patient, user: User, *, by: User, relationship: str = "") -> FamilyAccess:
    """Access on the resident's own consent without an invitation, for simulated homes."""
    consent = Consent.objects.create(
        patient=patient,
        email=user.email,
        relationship=relationship,
        given_by=ConsentFrom.RESIDENT,
        given_on=patient.home.today(),
        recorded_by=by,
    )
    return FamilyAccess.objects.create(patient=patient, user=user, consent=consent)


@transaction.atomic
def revoke(consent: Consent, *, by: User | None) -> None:
    """Takes effect at the relative's next request, signed in or not."""
    # In this order, an acceptance that is under way either fails or is undone.
    FamilyInvitation.objects.filter(consent=consent).delete()
    FamilyAccess.objects.filter(consent=consent).delete()
    consent.withdrawn_at = timezone.now()
    consent.save(update_fields=["withdrawn_at"])
    record(by, Action.CHANGE, consent.patient, phrases.REVOKED_RELATIVE(email=consent.email))


@transaction.atomic
def post_message(patient: Patient, text: str, *, by: User) -> None:
    """The same form, sent twice, posts one message."""
    patient.home.lock()
    lately = patient.care_messages.filter(written_at__gte=timezone.now() - _SENT_TWICE_WITHIN)
    if not lately.filter(author=by, text=text).exists():
        CareMessage.objects.create(patient=patient, author=by, text=text)
        record(by, Action.CHANGE, patient, phrases.WROTE_TO_FAMILY())
