from datetime import UTC, date, datetime

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone, translation

from monitoring.accounts import team
from monitoring.audit.models import Entry
from monitoring.common.wording import worded
from monitoring.family.models import Consent, FamilyAccess, FamilyInvitation
from monitoring.family.tasks import send_weekly_emails
from monitoring.patients.models import Patient
from monitoring.trends import flags
from tests.monitoring.reading import link_in, text_of
from tests.monitoring.trends.lives import fall_ill

CONSENT = {
    "email": "Ned@example.org",
    "given_by": "proxy",
    "proxy_name": "Me Dubois",
    "given_on": "2025-01-06",
}
ACCOUNT = {"name": "Ned Moreau", "password": "plum kettle lantern", "password_again": "plum kettle lantern"}


@pytest.fixture
def office(signed_in, geriatrician):
    return signed_in(geriatrician)


@pytest.fixture
def invite(office, patient):
    return lambda **changes: office.post(
        reverse("family:invite", args=[patient.id]), {**CONSENT, **changes}, follow=True
    )


def test_an_invitation_records_consent_and_opens_one_summary_once(
    invite, client, mailoutbox, home, geriatrician
):
    bob = Patient.objects.create(home=home, code="R2", name="Bob Novak")
    invite()
    consent, path = Consent.objects.get(), link_in(mailoutbox[0].body)
    assert (consent.proxy_name, consent.given_on, consent.recorded_by) == (
        "Me Dubois",
        date(2025, 1, 6),
        geriatrician,
    )
    assert "Alice" not in mailoutbox[0].subject + mailoutbox[0].body + client.get(path).text
    assert "Alice Moreau" in client.post(path, ACCOUNT, follow=True).text
    assert client.get(reverse("family:summary", args=[bob.id])).status_code == 404
    assert Client().get(path).status_code == 404
    assert Entry.objects.filter(actor_email="ned@example.org", action="view", patient_code="R1").exists()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"given_by": ""}, "required"),
        ({"proxy_name": ""}, "who the proxy is"),
        ({"given_on": "2999-01-01"}, "before the invitation"),
        ({"email": "RITA@example.org"}, "already invited"),
    ],
)
def test_nobody_is_invited_without_a_complete_consent(invite, relative, changes, message):
    assert message in text_of(invite(**changes))
    assert not FamilyInvitation.objects.exists()


@pytest.mark.parametrize("event", ["expired", "revoked", "replaced", "archived", "sender left"])
def test_a_link_stops_working(invite, office, client, home, geriatrician, manager, event):
    path, consent = link_in(invite().text), Consent.objects.get()
    assert client.get(path).status_code == 200
    {
        "expired": lambda: FamilyInvitation.objects.update(expires_at=timezone.now()),
        "revoked": lambda: office.post(reverse("family:revoke", args=[consent.id])),
        "replaced": lambda: office.post(reverse("family:invite_again", args=[consent.id])),
        "archived": lambda: Patient.objects.update(archived=True),
        "sender left": lambda: team.set_roles(home, geriatrician, [], by=manager),
    }[event]()
    assert client.post(path, ACCOUNT).status_code == 404
    assert not FamilyAccess.objects.exists()


def test_revoking_closes_an_open_session_and_keeps_the_consent_on_record(
    office, signed_in, relative, patient, invite
):
    phone, summary = signed_in(relative), reverse("family:summary", args=[patient.id])
    assert phone.get(summary).status_code == 200
    office.post(reverse("family:revoke", args=[Consent.objects.get().id]))
    closed = phone.get(summary)
    assert (closed.status_code, "Nothing is shared with you" in closed.text) == (404, True)
    assert "Alice" not in closed.text
    assert Consent.objects.get().withdrawn_at
    phone.post(link_in(invite(email=relative.email).text))
    assert phone.get(summary).status_code == 200


@pytest.fixture
def mails_at(monkeypatch, mailoutbox):
    def run(*moment):
        with monkeypatch.context() as patch:
            patch.setattr(timezone, "now", lambda: datetime(*moment, tzinfo=UTC))
            send_weekly_emails()
        return len(mailoutbox)

    return run


@pytest.fixture
def subscribed(signed_in, relative, patient):
    signed_in(relative).post(reverse("family:weekly_email", args=[patient.id]), {"wanted": "yes"})
    FamilyAccess.objects.update(emailed_on=date(2025, 3, 5))


def test_the_weekly_link_goes_once_on_monday_morning_in_the_homes_zone(
    subscribed, mails_at, mailoutbox, patient
):
    hours = [(9, 12), (10, 7), (10, 8), (10, 9), (11, 8), (17, 8)]
    assert [mails_at(2025, 3, day, hour) for day, hour in hours] == [0, 0, 1, 1, 1, 2]
    assert link_in(mailoutbox[0].body) == reverse("family:summary", args=[patient.id])
    assert "Alice" not in mailoutbox[0].subject + mailoutbox[0].body


def test_a_weekly_link_that_could_not_be_sent_is_tried_again(subscribed, mails_at, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("monitoring.common.mail.send", lambda *args, **words: False)
        assert mails_at(2025, 3, 10, 8) == 0
    assert mails_at(2025, 3, 10, 9) == 1


def test_no_weekly_link_goes_unasked(relative, mails_at):
    assert mails_at(2025, 3, 10, 8) == 0


def test_no_weekly_link_goes_about_an_archived_resident(subscribed, mails_at):
    Patient.objects.update(archived=True)
    assert mails_at(2025, 3, 10, 8) == 0


@pytest.mark.parametrize("ticked", [{}, {"weekly_email": "on"}])
@pytest.mark.parametrize("has_account", [False, True])
def test_the_e_mail_is_offered_at_sign_up(invite, mailoutbox, signed_in, staff, ticked, has_account):
    invite(**{"email": staff.email} if has_account else {})
    client, path = signed_in(staff) if has_account else Client(), link_in(mailoutbox[0].body)
    assert "E-mail me a link every Monday" in client.get(path).text
    client.post(path, ACCOUNT | ticked)
    assert FamilyAccess.objects.get().weekly_email == bool(ticked)


def test_a_new_message_or_shared_flag_brings_one_e_mail_in_the_daytime(
    subscribed, mails_at, mailoutbox, patient, geriatrician
):
    flag = fall_ill(patient)
    patient.care_messages.create(author=geriatrician, text="Withdrawn at once.").delete()
    assert mails_at(2025, 3, 6, 9) == 0
    patient.care_messages.create(author=geriatrician, text="She enjoyed the concert.")
    assert [mails_at(2025, 3, day, hour) for day, hour in [(6, 22), (7, 9), (7, 10)]] == [0, 1, 1]
    flags.share(flag, True, by=geriatrician)
    assert [mails_at(2025, 3, 10, hour) for hour in (9, 10)] == [2, 2]
    for sent in mailoutbox:
        assert "something new" in sent.body
        assert not any(words in sent.subject + sent.body for words in ("Alice", "concert", "activity"))


def test_a_relative_starts_in_the_homes_language_whatever_the_senders(
    invite, client, mailoutbox, home, geriatrician
):
    home.language, geriatrician.language = "fr", "en-gb"
    home.save()
    geriatrician.save()
    assert "Invite a relative" in invite().text
    assert mailoutbox[0].subject == f"{home} vous invite"
    assert "Merci de ne pas le transférer." in mailoutbox[0].body
    assert "pas encore de données." in client.post(link_in(mailoutbox[0].body), ACCOUNT, follow=True).text


def test_the_audit_log_tells_an_invitation_in_its_readers_language(invite):
    invite()
    what = Entry.objects.get(action="change").what
    assert what == "Invited the relative ned@example.org, with the proxy's consent"
    with translation.override("fr"):
        assert (
            worded(what) == "A invité le proche ned@example.org, avec le consentement du représentant légal"
        )


@pytest.mark.parametrize(
    ("homes", "own", "weekly", "news"),
    [
        ("fr", "", "votre résumé de la semaine", "des nouvelles"),
        ("en-gb", "fr", "votre résumé de la semaine", "des nouvelles"),
        ("fr", "en-gb", "Your weekly summary", "News from the care team"),
    ],
)
def test_e_mails_are_in_the_relatives_own_language_or_else_the_homes(
    subscribed, mails_at, mailoutbox, home, patient, relative, manager, homes, own, weekly, news
):
    home.language, relative.language = homes, own
    home.save()
    relative.save()
    mails_at(2025, 3, 10, 8)
    patient.care_messages.create(author=manager, text="A good day.")
    mails_at(2025, 3, 10, 9)
    for sent, subject in zip(mailoutbox, (weekly, news), strict=True):
        assert subject in sent.subject
        assert link_in(sent.body) == reverse("family:summary", args=[patient.id])
        assert ("votre proche" in sent.body) == (own != "en-gb")
