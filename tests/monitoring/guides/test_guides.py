import re
import tomllib
from pathlib import Path

import pytest
from django.urls import reverse

from monitoring.accounts.models import Role
from monitoring.guides.documents import files, rendered

ROOT = Path(__file__).parents[3]


def offered(response):
    return re.findall(r'href="/guides/(\w+)/" rel="noreferrer"', response.text)


@pytest.mark.parametrize("person", ["staff", "geriatrician", "manager", "relative"])
def test_a_page_links_to_its_readers_guide(person, request, signed_in):
    client = signed_in(request.getfixturevalue(person))
    reader = "family" if person == "relative" else person
    for path in ("/", reverse("accounts:profile"), "/no-such-page/"):
        assert offered(client.get(path, follow=True)) == [reader]


def test_two_roles_get_two_guides_and_a_stranger_all_four(home, make_member, signed_in, client):
    both = signed_in(make_member(home, "Ada Roy", Role.MANAGER, Role.GERIATRICIAN))
    assert offered(both.get("/", follow=True)) == ["geriatrician", "manager"]
    assert offered(client.get("/", follow=True)) == ["staff", "geriatrician", "manager", "family"]


def test_a_secret_links_page_leads_to_the_relatives_guide_without_the_secret(db, client):
    assert offered(client.get(reverse("family:join", args=["secret"]))) == ["family"]
    assert '<h1 id="guide-for-relatives">Guide for relatives</h1>' in client.get("/guides/family/").text


def test_getting_started_leads_to_the_sensors_routine(staff, signed_in):
    client = signed_in(staff)
    assert 'href="/guides/sensor/"' in client.get("/", follow=True).text
    assert "<strong>Idle Sleep Mode disabled</strong>" in client.get("/guides/sensor/").text


def test_every_link_and_picture_in_the_served_docs_opens(staff, signed_in):
    client = signed_in(staff)
    pages = {name: client.get(f"/docs/{name}/").text.split("<article")[1] for name in files()}
    links = {link for html in pages.values() for link in re.findall(r'(?:href|src)="(/[^"]*)"', html)}
    assert "/docs/security/#who-sees-what" in links
    answers = {path: client.get(path) for path in {link.partition("#")[0] for link in links}}
    assert [path for path, answer in answers.items() if answer.status_code != 200] == []
    assert 'id="who-sees-what"' in pages["security"]


@pytest.mark.parametrize(
    "path", ["/guides/security/", "/guides/..%2FREADME/", "/docs/images/", "/docs/absent/"]
)
def test_nothing_else_is_served(path, staff, signed_in):
    assert signed_in(staff).get(path).status_code == 404


def test_markup_and_links_out_of_the_docs_stay_text():
    html = rendered("# Title\n\n<script>x</script> [source](../manage.py) [staff](guide-staff.md#to-do)").html
    assert '<p>&lt;script&gt;x&lt;/script&gt; source <a href="/guides/staff/#to-do">staff</a></p>' in html


def test_the_docs_go_into_the_package_and_the_image_gets_all_that_the_package_needs():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert wheel["force-include"]["docs"] == "monitoring/docs"
    for folder in (*wheel["packages"], *wheel["force-include"]):
        assert f"COPY {folder} {folder}\n" in (ROOT / "docker" / "Dockerfile").read_text()
        assert f"!{folder}\n" in (ROOT / "docker" / "Dockerfile.dockerignore").read_text()
