"""Chooses what a bundle holds, remembers it, and wraps it as a collection or a transaction."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Literal
from urllib.parse import urlencode
from uuid import UUID, uuid5

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation

from monitoring.falls.models import Status
from monitoring.patients.models import Patient
from monitoring.recordings.locks import lock_home
from monitoring.trends.exports.fhir import resources
from monitoring.trends.exports.fhir.resources import EXPORTED, FLAG, HL7, URI, Resource, Value
from monitoring.trends.models import ExportedDay, Review
from monitoring.trends.presenters.figures import Figures
from monitoring.trends.rows import LeftOut, day_rows, night_rows
from monitoring.trends.scales import SCALES, results_of

_FALLS_METHOD = "Trunk sensor or staff report"

_Sent = tuple[date, str]
"""A date and a measure's key; or the date on which a flag or an assessment was stored, and `kind/id`."""


def bundle(
    patient: Patient, kind: Literal["collection", "transaction"] = "collection", *, daily: bool = True
) -> Resource:
    """In English, whoever asks."""
    with translation.override(settings.LANGUAGE_CODE):
        return _bundle(patient, kind, daily=daily)


def _bundle(patient: Patient, kind: str, *, daily: bool) -> Resource:
    """Whatever an earlier bundle held that no longer stands is sent again as entered in error."""
    upheld = patient.flags.found().exclude(review=Review.DISMISSED, news=False)
    flags = {(each.created_at.date(), f"{FLAG}/{each.id}"): each for each in upheld}
    assessed = {
        (each.row.created_at.date(), f"{each.scale.key}/{each.row.id}"): each for each in results_of(patient)
    }
    values = _values(patient) if daily else {}
    clinical, observations = [], []
    for sent in _note_as_sent(patient, [*flags, *assessed, *values]):
        name, _, own_id = sent[1].partition("/")
        if name == FLAG:
            clinical.append(resources.flag(patient, UUID(own_id), flags.get(sent)))
        elif name in SCALES:
            clinical.append(resources.assessment(patient, UUID(own_id), SCALES[name], assessed.get(sent)))
        elif daily and name in EXPORTED:
            observations.append(resources.observation(patient, sent[0], EXPORTED[name], values.get(sent)))
    own = [resources.person(patient), *clinical, *observations]
    if patient.home.simulated:
        for resource in own:
            resource["meta"] = {"security": [{"system": f"{HL7}/v3-ActReason", "code": "HTEST"}]}
    entry = _transaction_entry if kind == "transaction" else _entry
    return {
        "resourceType": "Bundle",
        "type": kind,
        "timestamp": timezone.now().isoformat(timespec="seconds"),
        "entry": [entry(resource) for resource in (resources.code_system(), *own)],
    }


def _values(patient: Patient) -> dict[_Sent, Value]:
    """A day that does not count gives only its falls: a receiver would read part of a day as a whole one."""
    left_out, figures, values = LeftOut.of(patient), Figures(patient), {}
    for nightly, rows in ((False, day_rows(patient, left_out)), (True, night_rows(patient, left_out))):
        measures = [measure for measure in EXPORTED.values() if measure.nightly == nightly]
        for row in (row for row in rows if row["valid"]):
            sensor = f"Trunk sensor, Autonomy Monitor analysis version {row['analysis_version']}"
            for figure in (figures.on(measure, row) for measure in measures):
                if figure.value is not None:
                    method = _FALLS_METHOD if figure.key == "falls" else sensor
                    values[row["date"], figure.key] = Value(figure.value, method, marks=figure.marks)
    falls = defaultdict(list)
    for day, status in patient.falls.counted().values_list("date", "status"):
        falls[day].append(status)
    for day, statuses in falls.items():
        status = "preliminary" if Status.POSSIBLE in statuses else "final"
        values[day, "falls"] = Value(len(statuses), _FALLS_METHOD, status)
    return values


@transaction.atomic
def _note_as_sent(patient: Patient, now: Collection[_Sent]) -> list[_Sent]:
    """Returns all that any bundle has held, this one included, in order of date."""
    lock_home(patient.home_id)
    stored = ExportedDay.objects.filter(patient=patient).values_list("date", "measures")
    sent = defaultdict(set, {day: set(names) for day, names in stored})
    grown = {day for day, name in now if name not in sent[day]}
    for day, name in now:
        sent[day].add(name)
    ExportedDay.objects.bulk_create(
        [ExportedDay(patient=patient, date=day, measures=sorted(sent[day])) for day in grown],
        update_conflicts=True,
        unique_fields=["patient", "date"],
        update_fields=["measures"],
    )
    return sorted((day, name) for day, names in sent.items() for name in names)


def _entry(resource: Resource) -> Resource:
    return {"fullUrl": UUID(resource["id"]).urn, "resource": resource}


def _transaction_entry(resource: Resource) -> Resource:
    """The server finds each resource by its identifier and gives it an id of its own.

    A Patient that it already has is left as it is, since it may hold more details than ours.
    """
    own_id, kind = UUID(resource.pop("id")), resource["resourceType"]
    if "subject" in resource:
        resource["subject"] = {"reference": _link(UUID(resource["subject"]["reference"]))}
    search = {"url": resource["url"]} if kind == "CodeSystem" else {"identifier": f"{URI}|{own_id.urn}"}
    query = urlencode(search, safe=":")
    if kind == "Patient":
        request = {"method": "POST", "url": kind, "ifNoneExist": query}
    else:
        request = {"method": "PUT", "url": f"{kind}?{query}"}
    return {"fullUrl": _link(own_id), "resource": resource, "request": request}


def _link(own_id: UUID) -> str:
    """It differs from the identifier, since some servers replace a `fullUrl` in any text that equals it."""
    return uuid5(own_id, "fullUrl").urn
