from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from monitoring.accounts.access import Can, user_of
from monitoring.accounts.editing import edits
from monitoring.common.dates import date_words
from monitoring.common.pages import form_page, posted
from monitoring.common.redirects import return_address
from monitoring.patients import away
from monitoring.patients.access import get_patient
from monitoring.patients.forms import AwayForm, ReturnForm
from monitoring.patients.models import Away

_STAYS = Away.objects.select_related("patient__home")


def _back(request: HttpRequest, stay: Away) -> str:
    return return_address(request, reverse("patients:profile", args=[stay.patient_id]))


def leave(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.EDIT_RESIDENTS)
    initial = {"start": request.GET.get("start") or patient.home.today()}
    form = AwayForm(posted(request), instance=Away(patient=patient), initial=initial)
    intro = _(
        "While they are away, no card is due, no flag is raised, and their family's page says where they are."
    )
    return _write(request, form, _("%(name)s is away") % {"name": patient}, intro)


@edits(_STAYS, Can.EDIT_RESIDENTS)
def come_back(request: HttpRequest, stay: Away) -> HttpResponse:
    form = ReturnForm(posted(request), instance=stay, initial={"end": stay.end or stay.patient.home.today()})
    intro = _("They left on %s. Check that they are wearing their sensor again.")
    title = _("%(name)s is back") % {"name": stay.patient}
    return _write(request, form, title, intro % date_words(stay.start, "l j F Y"))


@edits(_STAYS, Can.EDIT_RESIDENTS)
def edit(request: HttpRequest, stay: Away) -> HttpResponse:
    form = AwayForm(posted(request), instance=stay)
    return _write(request, form, _("Change the stay of %(name)s") % {"name": stay.patient}, "")


def _write(request: HttpRequest, form: AwayForm | ReturnForm, title: str, intro: str) -> HttpResponse:
    stay = form.instance
    if form.is_valid():
        try:
            away.save(stay, by=user_of(request))
        except ValidationError as error:
            form.add_error(None, error)
        else:
            done = _("The stay of %(name)s is recorded.") if stay.end else _("%(name)s is marked as away.")
            messages.success(request, done % {"name": stay.patient})
            return redirect(_back(request, stay))
    return form_page(request, form, title=title, intro=intro, submit=_("Save"), cancel=_back(request, stay))


@edits(_STAYS, Can.EDIT_RESIDENTS, anyway=gettext_lazy("Remove it anyway"))
def remove(request: HttpRequest, stay: Away) -> HttpResponse:
    if request.method == "POST":
        away.remove(stay, by=user_of(request))
        messages.success(request, _("The stay is removed."))
        return redirect(_back(request, stay))
    intro = _("For a stay of %(name)s that was recorded by mistake. The days from %(day)s will count again.")
    return form_page(
        request,
        None,
        title=_("Remove this stay?"),
        intro=intro % {"name": stay.patient, "day": date_words(stay.start, "j F Y")},
        submit=_("Remove"),
        cancel=_back(request, stay),
        danger=True,
    )
