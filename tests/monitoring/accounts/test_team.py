from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from monitoring.accounts import links, team
from monitoring.accounts.first_home import first_home_path
from monitoring.accounts.models import Home, Invitation, Membership, Role, User
from monitoring.recordings.models import Recording, StaleDays
from tests.monitoring.reading import link_in, text_of

ACCOUNT = {"name": "Nina Rossi", "password": "plum kettle lantern", "password_again": "plum kettle lantern"}
SETUP = {**ACCOUNT, "email": "nina@example.org", "home_name": "Bellevue", "time_zone": "Europe/Rome"}
SETTINGS = {
    "language": "en-gb",
    "name": "The Limes",
    "time_zone": "Europe/Paris",
    "valid_hours": 10,
    "valid_from_hour": 7,
    "valid_until_hour": 22,
    "card_interval_days": 7,
    "idle_minutes": 30,
}


def _roles(email, home):
    return set(home.memberships.filter(user__email=email).values_list("role", flat=True))


def test_the_setup_link_makes_one_home_and_its_manager(db, client):
    stale, path = first_home_path(), first_home_path()
    assert client.post(stale, SETUP).status_code == 404
    assert "Getting started" in text_of(client.post(path, SETUP, follow=True))
    assert _roles("nina@example.org", Home.objects.get(time_zone="Europe/Rome")) == {"manager"}
    assert Client().post(path, {**SETUP, "email": "late@example.org"}).status_code == 404
    assert first_home_path() is None


def test_the_first_manager_takes_over_residents_added_from_the_command_line(patient, client):
    client.post(first_home_path(), {**SETUP, "geriatrician": "on"})
    assert Home.objects.get().name == "Bellevue"
    assert _roles("nina@example.org", patient.home) == {"manager", "geriatrician"}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"password": "short", "password_again": "short"}, "too short"),
        ({"password": "password123", "password_again": "password123"}, "too common"),
        ({"password_again": "plum kettle"}, "differ"),
        ({"time_zone": "../../etc/passwd"}, "valid choice"),
    ],
)
def test_a_refused_setup_keeps_the_link_working(db, client, wrong, message):
    path = first_home_path()
    assert message in text_of(client.post(path, {**SETUP, **wrong}))
    assert client.post(path, SETUP).status_code == 302


@pytest.fixture
def invite(signed_in, manager, home):
    def send(email="nina@example.org", roles=("staff",)):
        form = {"email": email, "roles": roles}
        return link_in(
            signed_in(manager).post(reverse("home:people", args=[home.id]), form, follow=True).text
        )

    return send


def test_an_invitation_makes_one_account_for_the_invited_address(invite, client, home, mailoutbox):
    path = invite(roles=["staff", "geriatrician"])
    assert link_in(mailoutbox[0].body) == path
    assert path.split("/")[-2] not in str(Invitation.objects.values().get())
    client.post(path, {**ACCOUNT, "email": "somebody.else@example.org"})
    assert _roles("nina@example.org", home) == {"staff", "geriatrician"}
    assert Client().get(path).status_code == 404


def test_of_two_people_holding_one_link_only_the_first_joins(invite, outsider, staff):
    invite()
    first, second = Invitation.objects.get(), Invitation.objects.get()
    team.accept(first, outsider)
    with pytest.raises(links.LinkGoneError):
        team.accept(second, staff)


def test_an_expired_replaced_or_withdrawn_invitation_does_not_work(invite, client, signed_in, manager, home):
    replaced, expired, withdrawn = invite(), invite(), invite("ned@example.org")
    Invitation.objects.filter(email="nina@example.org").update(
        expires_at=timezone.now() - timedelta(seconds=1)
    )
    signed_in(manager).post(
        reverse("home:withdraw", args=[home.id, home.invitations.get(email="ned@example.org").id])
    )
    assert [client.post(path, ACCOUNT).status_code for path in (replaced, expired, withdrawn)] == [404] * 3


def test_an_invitation_never_opens_an_existing_account(invite, outsider, staff, client, signed_in, home):
    path = invite(outsider.email)
    assert client.post(path, ACCOUNT).url.startswith(reverse("accounts:sign_in"))
    signed_in(staff).post(path)
    assert not _roles(outsider.email, home)
    signed_in(outsider).post(path)
    assert _roles(outsider.email, home) == {"staff"}


def test_the_link_is_shown_when_the_mail_server_is_down(signed_in, manager, home, monkeypatch, caplog):
    def refuse(*args):
        raise ConnectionRefusedError("nina@example.org")

    monkeypatch.setattr("monitoring.common.mail.send_mail", refuse)
    form = {"email": "nina@example.org", "roles": ["staff"]}
    page = signed_in(manager).post(reverse("home:people", args=[home.id]), form, follow=True)
    assert "No e-mail was sent" in text_of(page)
    assert "ConnectionRefusedError" in caplog.text
    assert "nina" not in caplog.text


def test_a_homes_name_stays_text_in_an_e_mail(invite, mailoutbox):
    Home.objects.update(name="St <b>Anne's</b>\nBcc: x@example.org")
    invite()
    assert mailoutbox[0].subject == "Join St <b>Anne's</b> Bcc: x@example.org on Autonomy Monitor"
    assert "St <b>Anne's</b>" in mailoutbox[0].body
    assert mailoutbox[0].recipients() == ["nina@example.org"]


def test_a_removed_person_loses_the_home_at_once(signed_in, manager, staff, home):
    theirs = signed_in(staff)
    signed_in(manager).post(reverse("home:remove", args=[home.id, staff.id]))
    assert theirs.get("/todo/").status_code == 404
    assert "Nothing is shared with you" in text_of(theirs.get("/", follow=True))


def test_a_removed_managers_links_stop_working(invite, manager, make_member, home, client):
    path = invite(roles=["manager"])
    team.set_roles(home, manager, [], by=make_member(home, "Mark Olsen", Role.MANAGER))
    assert client.get(path).status_code == 404


@pytest.mark.parametrize("route", ["home:person", "home:remove"])
def test_the_last_manager_cannot_step_down(signed_in, manager, home, route):
    page = signed_in(manager).post(
        reverse(route, args=[home.id, manager.id]), {"roles": ["staff"]}, follow=True
    )
    assert "A home needs a manager" in text_of(page)
    assert _roles(manager.email, home) == {"manager"}


@pytest.mark.parametrize("route", ["person", "remove", "reset_password", "reset_two_step"])
def test_a_manager_cannot_reach_another_homes_people_through_their_own(
    signed_in, manager, home, outsider, route
):
    path = reverse(f"home:{route}", args=[home.id, outsider.id])
    assert signed_in(manager).post(path, {"roles": ["staff"]}).status_code == 404


def test_a_role_in_one_home_gives_nothing_more_in_another(signed_in, staff, home, other_home):
    Membership.objects.create(user=staff, home=other_home, role=Role.MANAGER)
    client = signed_in(staff)
    assert client.get(reverse("home:people", args=[other_home.id])).status_code == 200
    assert client.get(reverse("home:people", args=[home.id])).status_code == 404


def test_the_page_shows_the_home_of_its_resident(signed_in, geriatrician, patient, other_patient, other_home):
    Membership.objects.create(user=geriatrician, home=other_home, role=Role.GERIATRICIAN)
    Home.objects.filter(id=other_home.id).update(simulated=True)
    client = signed_in(geriatrician)
    for resident, simulated in [(patient, False), (other_patient, True)]:
        for path in (reverse("patients:profile", args=[resident.id]), "/todo/"):
            assert ("Simulated data" in client.get(path).text) == simulated
    client.post(reverse("accounts:switch_home", args=[patient.home_id]))
    assert "Simulated data" not in client.get("/todo/").text


def test_a_manager_adds_a_home_that_starts_empty(signed_in, manager, staff):
    signed_in(manager).post(reverse("home:add"), {"home_name": "Annexe", "time_zone": "UTC"})
    assert User.objects.get(memberships__home__name="Annexe") == manager


@pytest.mark.parametrize(
    ("change", "stale"), [({"valid_hours": 8}, True), ({"card_interval_days": 14}, False)]
)
def test_a_new_valid_day_rule_has_the_days_derived_again(signed_in, manager, home, patient, change, stale):
    Recording.objects.create(
        home=home, patient=patient, counted=True, start=timezone.now(), end=timezone.now()
    )
    signed_in(manager).post(reverse("home:settings", args=[home.id]), {**SETTINGS, **change})
    assert Home.objects.filter(**change).exists()
    assert StaleDays.objects.filter(patient=patient).exists() == stale


def test_a_valid_day_rule_that_no_day_can_meet_is_refused(signed_in, manager, home):
    page = signed_in(manager).post(reverse("home:settings", args=[home.id]), {**SETTINGS, "valid_hours": 16})
    assert "do not fit" in text_of(page)
    assert Home.objects.get().valid_hours == 10
