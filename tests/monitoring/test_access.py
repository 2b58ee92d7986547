"""Every address, as every kind of person. A new route fails here until it is given an expectation."""

import os
import re
from pathlib import Path

import pytest
from django.test import Client
from django.urls import reverse

from tests.monitoring.addresses import EXPECTED, LISTED, TABLES, answers_to, furnished_paths, routes
from tests.monitoring.people import GERIATRICIAN, MANAGER, OUTSIDER, PEOPLE, RELATIVE, SIGNED_OUT, TEAM
from tests.monitoring.records import REMOVED_NOTE, furnish

UNAUDITED = {route for table in TABLES for route in getattr(table, "UNAUDITED", ())}
# These need no account, so a made-up secret gets a 404 and no invitation to sign in.
SECRET_LINKS = {"accounts:setup", "accounts:join", "accounts:reset", "family:join"}

PRIVATE = "Xq7.private"
HOSTILE = f"{PRIVATE}\"'><img src=x>"
CLINICAL = REMOVED_NOTE


def test_every_route_has_one_expectation():
    assert sorted(route for route, _ in routes()) == sorted(route for route, _ in LISTED)


@pytest.fixture
def paths(patient, home, manager, staff, relative, make_member, monkeypatch):
    """Everything typed about this resident is both private and hostile."""
    monkeypatch.setattr("monitoring.demo.views.download_path", lambda: Path(os.devnull))
    colleague = make_member(home, "Tom Ito", "staff")
    return furnished_paths(patient, manager, colleague, text=HOSTILE, clinical=CLINICAL)


def _faults(person, route, response, body, written):
    is_page = response.get("Content-Type", "").startswith("text/html")
    to_sign_in = response.get("Location", "").startswith(reverse("accounts:sign_in") + "?next=")
    if person in EXPECTED[route]:
        if response.status_code not in {200, 302, 400} or to_sign_in:
            yield f"is refused with {response.status_code}"
        if person in TEAM and "<html" in body and "Simulated data" not in body:
            yield "has no banner for simulated data"
        shows_a_record = 'aria-label="This resident"' in body or response.has_header("Content-Disposition")
        if (written or shows_a_record) and "audit_entry" not in written and route not in UNAUDITED:
            yield "leaves no audit entry"
    else:
        must_sign_in = person == SIGNED_OUT and route not in SECRET_LINKS
        if not (to_sign_in if must_sign_in else response.status_code == 404):
            yield f"answers {response.status_code}"
        if written:
            yield "writes to the database"
    if person in {OUTSIDER, SIGNED_OUT} and PRIVATE in body:
        yield "shows another home's data"
    if person != GERIATRICIAN and CLINICAL in body:
        yield "shows a clinical note"
    if is_page and "<img src=x>" in body:
        yield "lets typed text become markup"
    if is_page and re.search(r'<script(?![^>]*(src="/static/|type="application/json"))|<[^>]* on\w+="', body):
        yield "has a script that is not one of our files"


# These three open every page between them.
ON_EVERY_DATABASE = (MANAGER, GERIATRICIAN, RELATIVE)


@pytest.mark.parametrize(
    "person",
    [each if each in ON_EVERY_DATABASE else pytest.param(each, marks=pytest.mark.sqlite) for each in PEOPLE],
)
def test_each_person_reaches_just_what_they_should(person, request, signed_in, caplog):
    user = None if person == SIGNED_OUT else request.getfixturevalue(person)
    paths = request.getfixturevalue("paths")
    client = signed_in(user) if user else Client()
    caplog.set_level("DEBUG", "monitoring")
    faults = []
    for route, path in paths.items():
        answers = list(answers_to(client, path))
        assert answers, route
        faults += [
            f"{answer[0].request['REQUEST_METHOD']} {route} {fault}"
            for answer in answers
            for fault in _faults(person, route, *answer)
        ]
    assert faults == []
    assert PRIVATE not in caplog.text


def test_originals_are_not_served_as_files(patient, manager, signed_in):
    name = furnish(patient, by=manager, text="card.csv").original.file.name
    for folder in ("", "/static", "/static/..", "/media", "/files"):
        assert signed_in(manager).get(f"{folder}/{name}").status_code == 404
