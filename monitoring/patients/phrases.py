"""This app's lines of the audit log."""

from django.utils import translation

from analysis.messages import Message, phrase
from monitoring.audit.phrases import FIELD
from monitoring.patients.models import Patient

# Residents
RESIDENT_ADMITTED = phrase("audit.resident_admitted", "Admitted the resident")
RESIDENT_ARCHIVED = phrase("audit.resident_archived", "Archived the resident")
RESIDENT_BROUGHT_BACK = phrase("audit.resident_brought_back", "Brought the resident back from the archive")
WEAR_CONSENT_RECORDED = phrase("audit.wear_consent_recorded", "Recorded a decision on wearing a sensor")
DETAILS_CHANGED = phrase("audit.details_changed", "Changed details: {fields:commas}")
DETAILS_FILLED_IN = phrase("audit.details_filled_in", "Filled in from a list: {fields:commas}")
DETAILS_VIEWED = phrase("audit.details_viewed", "Viewed the details")
REGISTER_VIEWED = phrase("audit.register_viewed", "Viewed the register")
CHANGES_VIEWED = phrase("audit.changes_viewed", "Viewed the changes to the record")

# Stays away
STAY_RECORDED = phrase("audit.stay_recorded", "Recorded a stay away")
STAY_CHANGED = phrase("audit.stay_changed", "Changed a stay away")
STAY_REMOVED = phrase("audit.stay_removed", "Removed a stay away")

# Sensors
SENSOR_GIVEN = phrase("audit.sensor_given", "Gave sensor {serial}")
SENSOR_TAKEN_BACK = phrase("audit.sensor_taken_back", "Took back sensor {serial}")
SENSOR_ENTRY_REMOVED = phrase("audit.sensor_entry_removed", "Removed an entry for sensor {serial}")
SENSOR_CHANGED = phrase("audit.sensor_changed", "Changed sensor {serial}: {fields:commas}")

# Units
UNIT_ADDED = phrase("audit.unit_added", "Added a unit: {unit}")
UNIT_CHANGED = phrase("audit.unit_changed", "Changed a unit: {unit}")
UNIT_REMOVED = phrase("audit.unit_removed", "Removed a unit: {unit}")
CONTACT_CHANGED = phrase("audit.contact_changed", "Changed whom relatives call")


def details(*names: str) -> list[Message]:
    """These fields of a resident, for a `fields` placeholder."""
    with translation.override(None):
        return [FIELD(label=str(Patient.WRITTEN[name])) for name in names]
