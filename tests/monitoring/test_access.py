"""Every address, as every kind of person. A new route fails here until it is given an expectation."""

import os
import re
from contextlib import contextmanager
from copy import deepcopy
from importlib import import_module
from pathlib import Path

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from monitoring.accounts.models import Home, User
from monitoring.patients.models import Device, Patient
from tests.monitoring.people import GERIATRICIAN, MANAGER, OUTSIDER, PEOPLE, RELATIVE, SIGNED_OUT, TEAM
from tests.monitoring.records import REMOVED_NOTE, furnish

# Each app's `routes.py` has `OPEN_TO`. It may have `UNAUDITED`, and `rows(patient, by, text)`, which makes
# what its addresses name: the row under "fall" fills `fall_id`.
TABLES = [
    import_module(f"tests.monitoring.{path.parent.name}.routes")
    for path in sorted(Path(__file__).parent.glob("*/routes.py"))
]
LISTED = [
    (route, people)
    for table in TABLES
    for people, routes in table.OPEN_TO.items()
    for route in routes.split()
]
EXPECTED = dict(LISTED)
UNAUDITED = {route for table in TABLES for route in getattr(table, "UNAUDITED", ())}
# These need no account, so a made-up secret gets a 404 and no invitation to sign in.
SECRET_LINKS = {"accounts:setup", "accounts:join", "accounts:reset", "family:join"}

PRIVATE = "Xq7.private"
HOSTILE = f"{PRIVATE}\"'><img src=x>"
CLINICAL = REMOVED_NOTE


def _routes(patterns=None, prefix="", parameters=()):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        names = (*parameters, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from _routes(
                entry.url_patterns, prefix + (f"{entry.namespace}:" if entry.namespace else ""), names
            )
        else:
            yield f"{prefix}{entry.name}", names


def test_every_route_has_one_expectation():
    assert sorted(route for route, _ in _routes()) == sorted(route for route, _ in LISTED)


@pytest.fixture
def paths(patient, home, manager, staff, relative, make_member, monkeypatch):
    """Each route's address for one resident, about whom everything typed is both private and hostile."""
    monkeypatch.setattr("monitoring.demo.views.download_path", lambda: Path(os.devnull))
    rows = vars(furnish(patient, by=manager, text=HOSTILE))
    rows |= {"home": home, "patient": patient, "user": make_member(home, "Tom Ito", "staff")}
    for table in TABLES:
        rows |= table.rows(patient, manager, HOSTILE) if hasattr(table, "rows") else {}
    Patient.objects.update(name=HOSTILE, room=HOSTILE, code=HOSTILE)
    Home.objects.filter(id=home.id).update(name=HOSTILE, simulated=True)
    Device.objects.update(serial=HOSTILE, label=HOSTILE)
    User.objects.filter(memberships__home=home).update(name=HOSTILE)
    patient.flags.update(shared=True)
    patient.notes.update(text=CLINICAL + HOSTILE)
    patient.interventions.update(name=CLINICAL + HOSTILE)
    rows["flag"].events.update(note=CLINICAL + HOSTILE)
    values = {f"{name}_id": row.id for name, row in rows.items()}
    values |= {"batch_id": rows["recording"].batch, "day": rows["fall"].date, "token": "x", "uidb64": "x"}
    values |= {"reader": "family", "topic": "formats"}
    return {
        route: reverse(route, kwargs={name: values[name] for name in names}) for route, names in _routes()
    }


@contextmanager
def _undone(client):
    cookies = deepcopy(client.cookies)
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        yield queries
        transaction.set_rollback(True)
    client.cookies = cookies


def _answers(client, path):
    """For each method that the address takes: the response, its body, and the tables written."""
    methods = ["GET", "POST"]
    for method in methods:
        with _undone(client) as queries:
            response = client.generic(method, path)
            body = response.getvalue().decode(errors="replace")
        if response.status_code == 405:
            methods += [
                other for other in response["Allow"].split(", ") if other not in {*methods, "OPTIONS"}
            ]
        else:
            writes = (
                re.match(r'(?:INSERT INTO|UPDATE|DELETE FROM) "(\w+)', query["sql"]) for query in queries
            )
            yield response, body, {write[1] for write in writes if write} - {"django_session"}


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
        answers = list(_answers(client, path))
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
