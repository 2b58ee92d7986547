from tests.monitoring.people import TEAM
from tests.monitoring.records import noon

OPEN_TO = {
    TEAM: "checks:home checks:choose checks:patient checks:bedside checks:add checks:change checks:remove"
}
UNVERSIONED = "checks:bedside checks:add"


def rows(patient, by, text):
    counted = {"kind": "walk", "duration_s": 30, "steps": 50}
    return {"check": patient.checks.create(at=noon(patient, ago=2), author=by, **counted)}
