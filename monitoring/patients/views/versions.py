from uuid import UUID

from django.apps import apps
from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, user_of, visit_of
from monitoring.audit.log import Action, record
from monitoring.common.pages import PAGE_ROWS
from monitoring.history.changes import changes
from monitoring.history.models import Version, Versioned
from monitoring.patients import phrases
from monitoring.patients.access import get_patient


@require_safe
def index(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    """A resident's changed and removed entries that the person may read, the last changed first."""
    patient = get_patient(request, patient_id, Can.VIEW)
    abilities = {None, *visit_of(request).abilities(patient.home)}
    readable = [
        model._meta.label_lower
        for model in apps.get_models()
        if issubclass(model, Versioned) and model.READ_WITH in abilities
    ]
    theirs = patient.versions.filter(table__in=readable)
    rows = theirs.values("row_id").annotate(last=Max("id")).order_by("-last")
    page = Paginator(rows, PAGE_ROWS).get_page(request.GET.get("page"))
    by_row: dict[UUID, list[Version]] = {row["row_id"]: [] for row in page}
    for version in theirs.filter(row_id__in=by_row).select_related("by"):
        by_row[version.row_id].append(version)
    record(user_of(request), Action.VIEW, patient, phrases.CHANGES_VIEWED())
    standing = {
        key: row
        for model in {each[0].model for each in by_row.values()}
        for key, row in model._base_manager.in_bulk(by_row).items()
    }
    entries = [(standing.get(key), changes(each)) for key, each in by_row.items()]
    context = {"patient": patient, "page": page, "entries": entries}
    return render(request, "patients/versions.html", context)
