from uuid import UUID

from django.http import HttpRequest

from monitoring.accounts.access import Can, fetch
from monitoring.patients.models import Patient

RESIDENTS = Patient.objects.select_related("home", "unit")


def get_patient(request: HttpRequest, patient_id: UUID, can: Can) -> Patient:
    return fetch(request, RESIDENTS, can, id=patient_id)
