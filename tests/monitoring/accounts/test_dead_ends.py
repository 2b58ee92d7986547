"""Nobody is left with no way in, or with a link that only seems to work."""

import pytest
from django.test import Client
from django.urls import reverse

from monitoring.accounts import passwords, team
from monitoring.audit.log import Action, record
from monitoring.family import sharing
from monitoring.family.models import Consent
from tests.monitoring.reading import link_in, text_of

NEW = "maple teapot window"


@pytest.mark.parametrize("who", ["staff", "relative"])
def test_without_mail_somebody_invited_back_can_be_given_a_new_password(
    who, request, settings, signed_in, manager, home, patient
):
    settings.EMAIL_ENABLED = False
    person, desk = request.getfixturevalue(who), signed_in(manager)
    record(person, Action.SIGN_IN, home, "Signed in")
    page = reverse("home:person", args=[home.id, person.id])
    team.set_roles(home, person, [], by=manager)
    for consent in patient.consents.all():
        sharing.revoke(consent, by=manager)
    assert desk.get(page).status_code == 404
    if who == "staff":
        invitation, _ = team.invite(home, person.email, ["staff"], by=manager)
    else:
        invitation, _ = sharing.invite(_consent(patient, person.email, manager), by=manager)
    assert (
        page in desk.get(reverse("home:people" if who == "staff" else "family:overview", args=[home.id])).text
    )
    link = link_in(desk.post(reverse("home:reset_password", args=[home.id, person.id]), follow=True).text)
    theirs = Client()
    theirs.post(theirs.get(link).url, {"new_password1": NEW, "new_password2": NEW})
    theirs.post(reverse("accounts:sign_in"), {"username": person.email, "password": NEW})
    theirs.post(invitation)
    assert passwords.homes_of(person) == {home.id}


def _consent(patient, email, by):
    return Consent(
        patient=patient, email=email, given_by="resident", given_on=patient.home.today(), recorded_by=by
    )


def test_an_invitation_gives_no_hold_on_a_strangers_account(signed_in, manager, home, make_member):
    stranger = make_member(home, "Nina Rossi")
    team.invite(home, stranger.email, ["staff"], by=manager)
    assert (
        signed_in(manager).post(reverse("home:reset_password", args=[home.id, stranger.id])).status_code
        == 404
    )


def test_invitations_that_end_with_their_senders_role_say_so(signed_in, manager, home, patient, make_member):
    sender, desk = make_member(home, "Tom Ito", "manager"), signed_in(manager)
    links = [
        team.invite(home, "nina@example.org", ["staff"], by=sender)[0],
        sharing.invite(_consent(patient, "ned@example.org", sender), by=sender)[0],
    ]
    pages = [reverse("family:manage", args=[patient.id]), reverse("family:overview", args=[home.id])]
    assert all("Invited" in text_of(desk.get(page)) for page in pages)
    team.set_roles(home, sender, ["staff"], by=manager)
    assert [Client().get(link).status_code for link in links] == [404, 404]
    for text in (text_of(desk.get(page)) for page in pages):
        assert ("Invited" in text, "send a new one" in text) == (False, True)
    assert "Expired: invite again" in text_of(desk.get(reverse("home:people", args=[home.id])))


def test_a_reset_mail_that_failed_can_be_asked_for_again_at_once(settings, staff, mailoutbox, monkeypatch):
    def refuse(*args):
        raise ConnectionRefusedError

    settings.EMAIL_ENABLED = True
    with monkeypatch.context() as down:
        down.setattr("monitoring.common.mail.send_mail", refuse)
        passwords.answer_request(staff.email)
    for _ in range(2):
        passwords.answer_request(staff.email)
    assert len(mailoutbox) == 1
