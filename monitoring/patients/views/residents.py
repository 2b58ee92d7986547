from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, changed_fields, record
from monitoring.common.pages import form_page, page_of, posted, search_text
from monitoring.common.redirects import return_address
from monitoring.patients import phrases, register, search
from monitoring.patients.access import RESIDENTS, get_patient
from monitoring.patients.forms import AdmitForm, PatientForm, WearConsentForm
from monitoring.patients.models import Away, DeviceAssignment, Patient
from monitoring.patients.unit_filter import unit_filter
from monitoring.patients.units import note_move


def index(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.VIEW)
    archived, text = "archived" in request.GET, search_text(request)
    units = unit_filter(request, home)
    worn_now = DeviceAssignment.objects.filter(end=None).select_related("device").order_by("start")
    residents = (
        home.patients.filter(units.q(), archived=archived)
        .select_related("unit")
        .annotate(is_away=Exists(Away.objects.ongoing().filter(patient=OuterRef("id"))))
        .filter(Q(id__in=search.matching(home, text)) | Q(code__icontains=text) if text else Q())
        .prefetch_related(Prefetch("assignments", worn_now, to_attr="worn_now"))
        .order_by(Lower("name"), "code")
    )
    record(user_of(request), Action.VIEW, home, phrases.REGISTER_VIEWED())
    context = {"home": home, "page": page_of(request, residents), "archived": archived, "text": text}
    return render(request, "patients/list.html", context | {"units": units})


def admit(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.EDIT_RESIDENTS)
    form = AdmitForm(home, posted(request), initial={"unit": unit_filter(request, home).chosen})
    if form.is_bound:
        with transaction.atomic():
            home.lock()  # the form checks the name and the code against the register
            if form.is_valid():
                register.admit(home, [form.instance], by=user_of(request))
                messages.success(request, _("%(name)s is admitted.") % {"name": form.instance})
                return redirect("patients:profile", form.instance.id)
    cancel = reverse("patients:list", args=[home.id])
    return form_page(request, form, title=_("Admit a resident"), submit=_("Admit"), cancel=cancel)


def profile(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    record(user_of(request), Action.VIEW, patient, phrases.DETAILS_VIEWED())
    assignments = patient.assignments.select_related("device").order_by("-start")
    context = {"patient": patient, "assignments": assignments, "stays": patient.stays_away.all()}
    return render(request, "patients/profile.html", context)


@edits(RESIDENTS, Can.EDIT_RESIDENTS)
def edit(request: HttpRequest, patient: Patient) -> HttpResponse:
    title = _("Details of %(name)s") % {"name": patient}
    unit_before = patient.unit_id
    form = PatientForm(patient.home, posted(request), instance=patient)
    if form.is_valid():
        if form.has_changed():
            form.save()
            note_move(patient, unit_before)
            record(
                user_of(request), Action.CHANGE, patient, phrases.DETAILS_CHANGED(fields=changed_fields(form))
            )
        messages.success(request, _("The details are saved."))
        return redirect("patients:profile", patient.id)
    if not form.is_bound:
        record(user_of(request), Action.VIEW, patient, phrases.DETAILS_VIEWED())
    cancel = reverse("patients:profile", args=[patient.id])
    return form_page(request, form, title=title, submit=_("Save"), cancel=cancel)


@edits(RESIDENTS, Can.EDIT_RESIDENTS, asked_afresh=WearConsentForm.Meta.fields)
def wear_consent(request: HttpRequest, patient: Patient) -> HttpResponse:
    back = return_address(request, reverse("patients:profile", args=[patient.id]))
    form = WearConsentForm(
        posted(request), instance=patient, initial={"wear_consent_on": patient.home.today()}
    )
    if form.is_valid():
        register.record_wear_consent(patient, by=user_of(request))
        messages.success(request, _("The decision is recorded."))
        return redirect(back)
    record(user_of(request), Action.VIEW, patient, phrases.DETAILS_VIEWED())
    return form_page(
        request,
        form,
        title=_("Consent of %(name)s to wear a sensor") % {"name": patient},
        intro=_(
            "Explain that it records movement day and night, that it is not an alarm, and that they can "
            "stop at any time. Sharing with relatives needs a consent of its own."
        ),
        submit=_("Record the decision"),
        cancel=back,
    )


@edits(RESIDENTS, Can.EDIT_RESIDENTS, anyway=gettext_lazy("Archive anyway"))
def archive(request: HttpRequest, patient: Patient) -> HttpResponse:
    if request.method == "POST":
        register.archive(patient, by=user_of(request))
        return redirect("patients:profile", patient.id)
    return form_page(
        request,
        None,
        title=_("Archive %(name)s?") % {"name": patient},
        intro=_(
            "They leave the lists, their sensors become free, and relatives stop getting the summary and "
            "its e-mail. The record is kept, and a manager or geriatrician can bring them back."
        ),
        submit=_("Archive"),
        cancel=reverse("patients:profile", args=[patient.id]),
    )


@require_POST
@edits(RESIDENTS, Can.FAMILIES, anyway=gettext_lazy("Bring back anyway"))
def restore(request: HttpRequest, patient: Patient) -> HttpResponse:
    """Not for care staff: it gives relatives their access back."""
    register.restore(patient, by=user_of(request))
    messages.success(request, _("%(name)s is back in the lists.") % {"name": patient})
    return redirect("patients:profile", patient.id)
