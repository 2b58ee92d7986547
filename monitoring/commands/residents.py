"""Finds the resident that a command names, for `ingest`, `export` and `reanalyse`."""

from analysis.errors import InputError
from monitoring.operations.homes import find_home, find_homes, which_home
from monitoring.patients.models import Patient

__all__ = ["find_home", "find_homes", "find_patient", "patient_or_none"]


def find_patient(code: str, home_name: str | None, *, hint: str = "") -> Patient:
    if patient := patient_or_none(code, home_name):
        return patient
    raise InputError(f'There is no resident with the code "{code}". {hint}'.strip())


def patient_or_none(code: str, home_name: str | None) -> Patient | None:
    patients = Patient.objects.filter(code__iexact=code).select_related("home")
    found = list(patients.filter(home__in=find_homes(home_name)) if home_name else patients)
    if len(found) > 1:
        raise which_home([patient.home for patient in found])
    return found[0] if found else None
