import uuid
from uuid import UUID

from django.contrib import messages
from django.db.models import Q
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, record
from monitoring.checks import agreement, entries, phrases, plot
from monitoring.checks.comparing import wrong_clocks
from monitoring.checks.forms import BedsideForm, CheckForm, new_check
from monitoring.checks.models import Check, Posture
from monitoring.checks.wording import seen_words
from monitoring.common.pages import form_page, page_of, posted, search_text
from monitoring.common.redirects import return_address
from monitoring.patients import search
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.patients.phrases import REGISTER_VIEWED
from monitoring.patients.unit_filter import unit_filter

_CHECKS = Check.objects.select_related("patient__home")


@require_safe
def of_home(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.VIEW)
    units = unit_filter(request, home)
    report = agreement.report(Check.objects.filter(units.q("patient"), patient__home=home))
    record(user_of(request), Action.VIEW, home, phrases.VIEWED_AGREEMENT())
    context = {"home": home, "units": units, "report": report, "panels": plot.panels(report.by_aid)}
    return render(request, "checks/home.html", context)


@require_safe
def of_patient(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    report = agreement.report(patient.checks.all())
    record(user_of(request), Action.VIEW, patient, phrases.VIEWED_CHECKS())
    context = {
        "patient": patient,
        "page": page_of(request, patient.checks.select_related("comparison", "author").order_by("-at", "id")),
        "report": report,
        "panels": plot.panels(report.by_aid),
        "clocks": wrong_clocks(patient),
    }
    return render(request, "checks/patient.html", context)


@require_safe
def choose(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.VIEW)
    units, text = unit_filter(request, home), search_text(request)
    sought = Q(id__in=search.matching(home, text)) if text else Q()
    residents = home.patients.filter(units.q(), sought, archived=False).order_by(Lower("name"), "code")
    record(user_of(request), Action.VIEW, home, REGISTER_VIEWED())
    context = {"home": home, "units": units, "text": text, "page": page_of(request, residents)}
    return render(request, "checks/choose.html", context)


def bedside(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    """It shows nothing that the sensor measured. The page's script posts here too, and asks for JSON."""
    patient = get_patient(request, patient_id, Can.VIEW)
    form, back = BedsideForm(posted(request), new_check(patient)), _back(request, patient)
    scripted = request.headers.get("Accept") == "application/json"
    if form.is_valid():
        _add(request, form.filled_check())
        return JsonResponse({"next": back}) if scripted else redirect(back)
    if scripted and form.is_bound:
        return JsonResponse(
            {"errors": {name: list(errors) for name, errors in form.errors.items()}}, status=400
        )
    record(user_of(request), Action.VIEW, patient, phrases.OPENED_CHECK())
    context = {"patient": patient, "form": form, "back": back, "postures": Posture.choices}
    context |= {"sighting_id": uuid.uuid4(), "now_ms": round(1000 * timezone.now().timestamp())}
    return render(request, "checks/bedside.html", context)


def add(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.VIEW)
    form = CheckForm(posted(request), new_check(patient))
    if form.is_valid():
        _add(request, form.filled_check())
        return redirect(_back(request, patient))
    return _typed(request, form, _("Type in an earlier check"))


@edits(_CHECKS, Can.VIEW)
def change(request: HttpRequest, check: Check) -> HttpResponse:
    form = CheckForm(posted(request), check)
    if form.is_valid():
        entries.change(form.filled_check(), by=user_of(request))
        messages.success(request, _("The check is changed."))
        return redirect(_back(request, check.patient))
    return _typed(request, form, _("Change a check"), remove=reverse("checks:remove", args=[check.id]))


@edits(_CHECKS, Can.VIEW, anyway=gettext_lazy("Remove it anyway"))
def remove(request: HttpRequest, check: Check) -> HttpResponse:
    back = _back(request, check.patient)
    if request.method == "POST":
        entries.remove(check, by=user_of(request))
        messages.success(request, _("The check is removed."))
        return redirect(back)
    record(user_of(request), Action.VIEW, check.patient, phrases.VIEWED_CHECK())
    intro = _(
        "%(name)s: %(seen)s. Remove a check only if it was a mistake. "
        "Removing those that disagree makes the sensor look better than it is."
    ) % {"name": check.patient, "seen": seen_words(check)}
    return form_page(
        request,
        None,
        title=_("Remove this check?"),
        intro=intro,
        submit=_("Remove"),
        cancel=back,
        danger=True,
    )


def _back(request: HttpRequest, patient: Patient) -> str:
    return return_address(request, reverse("checks:patient", args=[patient.id]))


def _add(request: HttpRequest, check: Check) -> None:
    if entries.add(check, by=user_of(request)):
        saved = _("The check of %(name)s is saved: %(seen)s.")
        messages.success(request, saved % {"name": check.patient, "seen": seen_words(check)})
    else:
        messages.success(request, _("This is already saved."))


def _typed(request: HttpRequest, form: CheckForm, title: str, remove: str = "") -> HttpResponse:
    patient = form.check.patient
    record(user_of(request), Action.VIEW, patient, phrases.VIEWED_CHECK())
    context = {"form": form, "title": title, "intro": str(patient), "submit": _("Save"), "remove": remove}
    return render(request, "checks/form.html", context | {"cancel": _back(request, patient)})
