"""Every address of the product, who may open it, and its answers."""

import re
from contextlib import contextmanager
from copy import deepcopy
from importlib import import_module
from pathlib import Path

from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from monitoring.accounts.models import Home, User
from monitoring.patients.models import Device, Patient
from tests.monitoring.records import furnish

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


def routes(patterns=None, prefix="", parameters=()):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        names = (*parameters, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            yield from routes(
                entry.url_patterns, prefix + (f"{entry.namespace}:" if entry.namespace else ""), names
            )
        else:
            yield f"{prefix}{entry.name}", names


def furnished_paths(patient, manager, colleague, *, text, clinical=""):
    """Each route's address for one resident, with `text` wherever people can type."""
    home = patient.home
    rows = vars(furnish(patient, by=manager, text=text))
    rows |= {"home": home, "patient": patient, "user": colleague}
    for table in TABLES:
        rows |= table.rows(patient, manager, text) if hasattr(table, "rows") else {}
    Patient.objects.update(name=text, room=text, code=text)
    Home.objects.filter(id=home.id).update(name=text, simulated=True)
    Device.objects.update(serial=text, label=text)
    User.objects.filter(memberships__home=home).update(name=text)
    patient.flags.update(shared=True)
    patient.notes.update(text=clinical + text)
    patient.interventions.update(name=clinical + text)
    rows["flag"].events.update(note=clinical + text)
    values = {f"{name}_id": row.id for name, row in rows.items()}
    values |= {"batch_id": rows["recording"].batch, "day": rows["fall"].date, "token": "x", "uidb64": "x"}
    values |= {"reader": "family", "topic": "formats"}
    return {route: reverse(route, kwargs={name: values[name] for name in names}) for route, names in routes()}


@contextmanager
def undone(client):
    cookies = deepcopy(client.cookies)
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        yield queries
        transaction.set_rollback(True)
    client.cookies = cookies


def answers_to(client, path):
    """For each method that the address takes: the response, its body, and the tables written."""
    methods = ["GET", "POST"]
    for method in methods:
        with undone(client) as queries:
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
