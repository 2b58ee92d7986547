"""One FHIR resource for each thing that is exported. Each keeps its id from one export to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import UUID, uuid5

from analysis.days.calendar import NOON
from analysis.measures import MEASURES, Measure, Shown
from monitoring.patients.models import Patient
from monitoring.trends.models import Flag, Katz, Review
from monitoring.trends.models.flag import TITLES
from monitoring.trends.presenters.figures import Mark
from monitoring.trends.presenters.wording import evidence_words, in_reading_order
from monitoring.trends.scales import KATZ, SCALES, Result, Scale

Resource = dict[str, Any]

OWN_CODES = UUID("5d0c7a52-8f0e-4c0b-9a55-6f3b1d2e7c41")
"""The permanent name of our code system. The bundle carries its definition."""
LOINC, UCUM = "http://loinc.org", "http://unitsofmeasure.org"
URI = "urn:ietf:rfc:3986"
"""The system of an identifier that is a URI by itself."""
HL7 = "http://terminology.hl7.org/CodeSystem"
EXPORTED = {key: measure for key, measure in MEASURES.items() if measure.shown >= Shown.FHIR}
FLAG = "flag"

_CONCEPTS = {
    **{key: (measure.name, measure.definition) for key, measure in EXPORTED.items()},
    **{kind.value: (title, "A change from the resident's own usual days.") for kind, title in TITLES.items()},
    FLAG: ("Decline flag", "A flag of any kind."),
    **{key: (scale.name, scale.definition) for key, scale in SCALES.items()},
    **{f"katz_{item}": (f"Independent in {item}", "An item of the Katz index.") for item in Katz.ITEMS},
}


@dataclass(frozen=True)
class Value:
    value: float
    method: str
    status: str = "final"
    marks: Sequence[Mark] = ()


def code_system() -> Resource:
    """Its id differs from its `url`: a server replaces an entry's `fullUrl` in every URI of a transaction."""
    return {
        "resourceType": "CodeSystem",
        "id": str(uuid5(OWN_CODES, "CodeSystem")),
        "url": OWN_CODES.urn,
        "name": "AutonomyMonitorDailyMeasures",
        "status": "active",
        "caseSensitive": True,
        "content": "complete",
        "concept": [
            {"code": code, "display": str(display), "definition": definition}
            for code, (display, definition) in _CONCEPTS.items()
        ],
    }


def person(patient: Patient) -> Resource:
    resource: Resource = {
        "resourceType": "Patient",
        "id": str(patient.id),
        "identifier": [{"system": patient.home_id.urn, "value": patient.code}, _identifier(patient.id)],
        "name": [{"text": str(patient)}],
    }
    return resource | ({"birthDate": str(patient.birth_year)} if patient.birth_year else {})


def observation(patient: Patient, day: date, measure: Measure, found: Value | None) -> Resource:
    resource = _about(
        patient, "Observation", uuid5(patient.id, f"{day}/{measure.key}"), measure.key, "activity"
    )
    _add_loinc(resource, measure.loinc)
    start = datetime.combine(day, NOON if measure.nightly else time(), patient.home.zone)
    end = start + timedelta(days=1, seconds=-1)  # a FHIR period includes its end
    resource["effectivePeriod"] = {"start": start.isoformat(), "end": end.isoformat()}
    if found is None:
        return resource
    unit = measure.unit
    resource |= {
        "status": found.status,
        "valueQuantity": {"value": found.value, "unit": unit.words, "system": UCUM, "code": unit.ucum},
        "method": {"text": found.method},
    }
    return resource | (
        {"note": [{"text": str(mark.sentence)} for mark in found.marks]} if found.marks else {}
    )


def assessment(patient: Patient, row_id: UUID, scale: Scale, found: Result | None) -> Resource:
    """A Katz score has its review's id, as released. A review's other results have ids made from it."""
    own_id = row_id if scale is KATZ else uuid5(row_id, scale.key)
    resource = _about(patient, "Observation", own_id, scale.key, scale.category)
    _add_loinc(resource, scale.loinc)
    if found is None:
        return resource
    resource |= {
        "status": "final",
        "effectiveDateTime": found.date.isoformat(),
        "valueQuantity": {"value": found.value, "unit": scale.unit, "system": UCUM, "code": scale.ucum},
    }
    if found.row.author:
        resource["performer"] = [{"display": str(found.row.author)}]
    if scale is KATZ:
        resource["component"] = [
            {"code": _code(f"katz_{item}"), "valueBoolean": getattr(found.row, item)} for item in Katz.ITEMS
        ]
    return resource


def flag(patient: Patient, own_id: UUID, found: Flag | None) -> Resource:
    """The text holds the evidence and the review's verdict, and nothing that was typed."""
    resource = _about(patient, "Flag", own_id, found.kind if found else FLAG, "clinical")
    if found is None:
        return resource
    pieces = in_reading_order(found.pieces)
    sentences = [found.title, *(evidence_words(piece, ongoing=False, day=date.isoformat) for piece in pieces)]
    if found.review == Review.OPEN or found.news:
        sentences.append("Not yet reviewed by a geriatrician")
    resource["code"]["text"] = ". ".join(sentences) + "."
    period = {"start": found.since.isoformat()}
    if not found.ongoing:
        period["end"] = max(found.ended or found.until, found.since).isoformat()
    return resource | {"status": "active" if found.ongoing else "inactive", "period": period}


def _about(patient: Patient, kind: str, own_id: UUID, code: str, category: str) -> Resource:
    """Without more, this takes back what was sent under that id."""
    return {
        "resourceType": kind,
        "id": str(own_id),
        "identifier": [_identifier(own_id)],
        "status": "entered-in-error",
        "category": [{"coding": [{"system": f"{HL7}/{kind.lower()}-category", "code": category}]}],
        "code": _code(code),
        "subject": {"reference": patient.id.urn},
    }


def _add_loinc(resource: Resource, loinc: tuple[str, str] | None) -> None:
    if loinc:
        resource["code"]["coding"].insert(0, {"system": LOINC, "code": loinc[0], "display": loinc[1]})


def _code(code: str) -> Resource:
    display = str(_CONCEPTS[code][0])
    return {"coding": [{"system": OWN_CODES.urn, "code": code, "display": display}], "text": display}


def _identifier(own_id: UUID) -> dict[str, str]:
    return {"system": URI, "value": own_id.urn}
