"""A resident's right to a copy of their record, and to have it erased."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import gettext as _

from monitoring.accounts.access import Can, user_of
from monitoring.audit.log import Action, record
from monitoring.common.pages import form_page, posted
from monitoring.patients.access import get_patient
from monitoring.privacy import phrases, whole_record
from monitoring.privacy.forms import EraseForm


def export(request: HttpRequest, patient_id: UUID) -> HttpResponseBase:
    patient = get_patient(request, patient_id, Can.MANAGE)
    if request.method == "POST":
        record(user_of(request), Action.EXPORT, patient, phrases.RECORD_EXPORTED())
        return StreamingHttpResponse(
            filter(None, whole_record.as_zip(patient)),
            content_type="application/zip",
            headers={"Content-Disposition": f'attachment; filename="record-{slugify(patient.code)}.zip"'},
        )
    return form_page(
        request,
        None,
        title=_("Export the record of %(name)s?") % {"name": patient},
        intro=_(
            "You get one zip file with their details, days, falls, flags, notes, consents, audit entries "
            "and original sensor files. It is not encrypted: hand it only to the resident or their proxy."
        ),
        submit=_("Download the record"),
        cancel=reverse("patients:profile", args=[patient.id]),
    )


def erase(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.MANAGE)
    form = EraseForm(patient, posted(request))
    if form.is_valid():
        whole_record.erase(patient, by=user_of(request))
        messages.success(request, _("The record of %(code)s is erased.") % {"code": patient.code})
        return redirect("patients:list", patient.home_id)
    return form_page(
        request,
        form,
        title=_("Erase the record of %(name)s?") % {"name": patient},
        intro=_(
            "This cannot be undone. Their details, days, falls, flags, notes and sensor files are deleted, "
            "and relatives lose access. Their falls and days also leave the falls log and the overview, so "
            "past rates change. The audit log keeps their code, which nobody else can then be given. "
            "Backups made earlier still hold the record."
        ),
        submit=_("Erase for good"),
        cancel=reverse("patients:profile", args=[patient.id]),
        danger=True,
    )
