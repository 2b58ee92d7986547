"""A new route that changes a record fails here until it has `@edits`, or is under `UNVERSIONED`."""

from datetime import date, timedelta

import pytest
from django.urls import resolve

from monitoring.accounts.models import Role
from monitoring.history import versions
from tests.monitoring.addresses import TABLES, undone
from tests.monitoring.forms import forms_in
from tests.monitoring.test_access import paths  # noqa: F401

UNVERSIONED = {route for table in TABLES for route in getattr(table, "UNVERSIONED", "").split()}


@pytest.fixture
def client(home, make_member, signed_in):
    return signed_in(make_member(home, "Eve Every", *Role))


def row_of(path):
    match = resolve(path.partition("?")[0])
    model = getattr(match.func, "edits", None)
    return model and model._base_manager.get(id=next(iter(match.kwargs.values())))


@pytest.mark.sqlite
def test_every_form_about_a_row_carries_its_version_or_is_declared(client, paths, patient, manager):  # noqa: F811
    answered = {"due": date.today(), "done_at": manager.created_at, "done_by": manager}
    patient.instructions.create(author=manager, **answered)
    patient.falls.create(occurred_at=manager.created_at, date=date.today(), status="confirmed")
    targets, faults = set(), []
    for route, path in paths.items():
        page = client.get(path)
        if page.status_code == 405 and "POST" in page["Allow"]:
            targets.add(path)
        for form in forms_in(page) if page.get("Content-Type", "").startswith("text/html") else ():
            targets.add(form.action)
            if (row := row_of(form.action)) and form.get("version") != row.version:
                faults.append(f"{route} has a form for {resolve(form.action).view_name} without its version")
    matches = [resolve(path.partition("?")[0]) for path in targets if not row_of(path)]
    unguarded = {each.view_name for each in matches if any(name.endswith("_id") for name in each.kwargs)}
    assert unguarded - UNVERSIONED == set()
    assert not faults, "\n".join(faults)
    assert set(paths) >= UNVERSIONED


def change(row, by):
    """Alters the first text or date that the row has."""
    name = next(
        each for each in ("text", "name", "label", "note", "start", "date", "at") if row.written_field(each)
    )
    old = getattr(row, name)
    with versions.changing(row, by=by):
        new = "Theirs" if isinstance(old, str) else old - timedelta(days=1)
        type(row)._base_manager.filter(id=row.id).update(**{name: new})


def test_every_guarded_route_refuses_a_stale_form_and_names_the_colleague(client, paths, home, make_member):  # noqa: F811
    colleague = make_member(home, "Colette Ray", *Role)
    guarded = {route: path for route, path in paths.items() if row_of(path)}
    assert {"falls:dismiss", "trends:review", "patients:edit", "home:settings"} <= set(guarded)
    for route, path in guarded.items():
        with undone(client):
            row = row_of(path)
            if route in {"trends:review", "trends:share"}:
                with versions.changing(row, by=colleague):
                    type(row).objects.update(shared=False)
            else:
                change(row, colleague)
            theirs = row_of(path).version
            for sent in ({"version": row.version}, {}):
                page = client.post(path, sent)
                assert (page.status_code, row_of(path).version) == (409, theirs), route
                assert "Changed by Colette Ray" in page.text, route
                assert "<img src=x>" not in page.text, route
