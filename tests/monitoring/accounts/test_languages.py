"""Who reads which language."""

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import translation

from monitoring.accounts import passwords, team
from monitoring.accounts.first_home import first_home_path
from monitoring.accounts.models import Home, Membership, User
from monitoring.privacy import accounts
from tests.monitoring.accounts.test_team import SETUP
from tests.monitoring.forms import form_in
from tests.monitoring.people import speaking
from tests.monitoring.reading import text_of

FRENCH_BROWSER = {"Accept-Language": "fr-FR,fr;q=0.9,en;q=0.8"}
PROFILE = "/account/"


def language_of(page):
    return page.text.partition('<html lang="')[2].partition('"')[0]


@pytest.mark.parametrize(
    ("accepted", "language"),
    [("fr-CA", "fr"), ("de,fr;q=0.5", "fr"), ("en-US,fr;q=0.5", "en-gb"), ("de", "en-gb"), (";;", "en-gb")],
)
def test_a_signed_out_page_follows_the_browser(db, client, accepted, language):
    page = client.get(reverse("accounts:sign_in"), headers={"Accept-Language": accepted})
    assert (language_of(page), "Mot de passe" in page.text) == (language, language == "fr")


@pytest.mark.parametrize(
    ("own", "homes", "read"),
    [
        ("", "en-gb", "en-gb"),
        ("", "fr", "fr"),
        ("en-gb", "fr", "en-gb"),
        ("de", "fr", "fr"),
        ("", "de", "en-gb"),
    ],
)
def test_a_person_reads_their_own_language_or_their_homes_if_it_has_a_catalogue(
    signed_in, staff, relative, home, own, homes, read
):
    speaking(homes, home)
    for person in (staff, relative):
        page = signed_in(speaking(own, person)).get(PROFILE, headers=FRENCH_BROWSER)
        assert language_of(page) == read


def test_somebody_in_two_homes_reads_each_in_its_language(signed_in, manager, home, other_home):
    Membership.objects.create(user=manager, home=speaking("fr", other_home), role="manager")
    client = signed_in(manager)
    pages = [client.get(reverse("home:people", args=[each.id])) for each in (other_home, home)]
    assert [(language_of(page), "Inviter" in page.text) for page in pages] == [("fr", True), ("en-gb", False)]


def test_a_language_ends_with_its_request_even_one_that_breaks(signed_in, staff, monkeypatch):
    client = signed_in(speaking("fr", staff))
    client.raise_request_exception = False
    assert "Page introuvable" in client.get("/nowhere/").text
    monkeypatch.setattr("monitoring.accounts.two_step.is_on", lambda user: 1 / 0)
    assert "Une erreur" in client.get(PROFILE).text
    assert translation.get_language() == "en-gb"


def test_a_request_that_is_refused_before_its_reader_is_known_follows_the_browser(db, client, settings):
    settings.ALLOWED_HOSTS = ["localhost"]
    page = client.get("/", headers=FRENCH_BROWSER)
    assert (page.status_code, language_of(page)) == (400, "fr")


def test_a_person_chooses_a_language_and_goes_back_to_the_homes(signed_in, staff):
    client = signed_in(staff)
    page = client.post(PROFILE, {"name": "Sam", "language": "fr"}, follow=True)
    assert "Votre nom et votre langue sont enregistrés." in text_of(page)
    page = client.post(PROFILE, {"name": "Sam", "language": ""}, follow=True)
    assert "Your name and language are saved." in text_of(page)


def test_the_menu_names_the_other_language_and_stays_on_the_page(signed_in, staff, home):
    speaking("fr", home)
    client, switch = signed_in(staff), reverse("accounts:language")
    page = client.get("/todo/?unit=")
    assert "English" in text_of(page)
    assert form_in(page, switch).send(language="en-gb").url == "/todo/?unit="
    assert client.post(switch, {"language": "xx", "next": "//example.org/"}).url == "/"
    assert language_of(client.get(PROFILE)) == "en-gb"


def test_the_language_can_be_changed_before_a_required_second_step(signed_in, staff, home):
    Home.objects.update(require_totp=True)
    page = signed_in(staff).post(reverse("accounts:language"), {"language": "fr"}, follow=True)
    assert "Configurer la double authentification" in page.text


def test_the_homes_language_is_a_setting_with_versions(signed_in, manager, home):
    client, url = signed_in(manager), reverse("home:settings", args=[home.id])
    first, stale = (form_in(client.get(url), url) for _ in range(2))
    first.send(language="fr")
    assert "Les réglages sont enregistrés." in text_of(client.get(url))
    assert "Langue : Français (avant : English)" in text_of(stale.send(idle_minutes="45"))
    assert "les réglages : Langue" in text_of(client.get(reverse("privacy:audit", args=[home.id])))


def test_a_new_home_starts_in_the_language_of_whoever_sets_it_up(db):
    client = Client(headers=FRENCH_BROWSER)
    client.post(first_home_path(), SETUP)
    speaking("en-gb", User.objects.get())
    client.post(reverse("home:add"), {"home_name": "Elms", "time_zone": "UTC"})
    assert dict(Home.objects.values_list("name", "language")) == {"Bellevue": "fr", "Elms": "en-gb"}


def test_each_email_is_in_its_readers_language_and_not_the_senders(
    manager, staff, outsider, home, mailoutbox
):
    speaking("fr", home)
    team.invite(home, "new@example.org", ["staff"], by=speaking("en-gb", manager))
    passwords.mail_reset_link(staff)
    accounts.ask_to_confirm_address(staff, "samuel@example.org")
    accounts.change_address(staff, "samuel@example.org")
    with translation.override("fr"):
        team.invite(home, outsider.email, ["staff"], by=manager)
        team.invite(home, speaking("en-gb", outsider).email, ["staff"], by=manager)
        passwords.mail_reset_link(manager)
    assert [each.subject for each in mailoutbox] == [
        "Rejoignez The Limes sur Autonomy Monitor",
        "Choisir un nouveau mot de passe",
        "Confirmez votre nouvelle adresse e-mail",
        "Votre adresse e-mail a été modifiée",
        "Rejoignez The Limes sur Autonomy Monitor",
        "Join The Limes on Autonomy Monitor",
        "Choose a new password",
    ]
