from uuid import UUID

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, user_of
from monitoring.audit.log import Action, record
from monitoring.common.spreadsheet import csv_download
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.trends import phrases
from monitoring.trends.exports import fhir
from monitoring.trends.exports.days_csv import days_table, nights_table


def _file_name(patient: Patient, ending: str) -> str:
    return f"{'simulated-' if patient.home.simulated else ''}{slugify(patient.code) or 'resident'}-{ending}"


@require_safe
def days_csv(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    record(user_of(request), Action.EXPORT, patient, phrases.DAYS_EXPORTED())
    return csv_download(_file_name(patient, "days.csv"), days_table(patient), request=request)


@require_safe
def nights_csv(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    record(user_of(request), Action.EXPORT, patient, phrases.NIGHTS_EXPORTED())
    return csv_download(_file_name(patient, "nights.csv"), nights_table(patient), request=request)


@require_safe
def fhir_bundle(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    is_transaction, daily = request.GET.get("type") == "transaction", request.GET.get("daily") != "no"
    bundle = fhir.bundle(patient, "transaction" if is_transaction else "collection", daily=daily)
    response = JsonResponse(bundle, content_type="application/fhir+json")
    response["Content-Disposition"] = content_disposition_header(True, _file_name(patient, "fhir.json")) or ""
    record(user_of(request), Action.EXPORT, patient, phrases.FHIR_EXPORTED())
    return response
