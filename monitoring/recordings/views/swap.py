"""Swapping a resident's sensor, and giving up on the card of one that was taken back."""

from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from monitoring.accounts.access import Can, fetch, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, record
from monitoring.common.pages import form_page, posted
from monitoring.common.redirects import return_address
from monitoring.patients import sensors
from monitoring.patients.models import DeviceAssignment
from monitoring.patients.sensor_forms import SwapForm
from monitoring.recordings import phrases
from monitoring.recordings.models import AwaitedCard

_ASSIGNMENTS = DeviceAssignment.objects.select_related("patient__home", "device")


@edits(_ASSIGNMENTS, Can.EDIT_RESIDENTS, anyway=None)
def swap(request: HttpRequest, worn: DeviceAssignment) -> HttpResponse:
    names = {"name": worn.patient, "old": worn.device}
    back = return_address(request, reverse("recordings:upload") + "#round")
    if worn.end:
        messages.info(request, _("Sensor %(old)s has already been taken back from %(name)s.") % names)
        return redirect(back)
    form = SwapForm(worn, posted(request), initial={"serial": request.GET.get("serial")})
    if form.is_valid() and form.is_confirmed():
        try:
            given = sensors.swap(worn, **form.cleaned_data, by=user_of(request))
        except sensors.HandOverError as error:
            form.add_error("at", str(error))
        else:
            said = _(
                "%(name)s now wears sensor %(new)s. Upload the card of sensor %(old)s before you erase it."
            )
            messages.success(request, said % (names | {"new": given.device}))
            return redirect(back)
    record(user_of(request), Action.VIEW, worn.patient, phrases.SWAP_VIEWED())
    intro = _(
        "Sensor %(old)s is taken back and its card awaited. The new one is worn in the same place: %(place)s."
    )
    context = {
        "form": form,
        "patient": worn.patient,
        "free": sensors.free(worn.patient.home),
        "title": _("Swap the sensor of %(name)s") % names,
        "intro": intro % (names | {"place": worn.get_placement_display()}),
        "submit": _("Swap"),
        "cancel": back,
    }
    return render(request, "patients/give.html", context)


def no_card(request: HttpRequest, assignment_id: UUID) -> HttpResponse:
    worn = fetch(request, _ASSIGNMENTS, Can.UPLOAD, id=assignment_id)
    names, back = {"name": worn.patient, "serial": worn.device}, reverse("todo:list")
    if request.method == "POST":
        with transaction.atomic():
            AwaitedCard.objects.filter(assignment=worn, recording=None).delete()
            record(user_of(request), Action.CHANGE, worn.patient, phrases.CARD_GIVEN_UP(serial=worn.device))
        messages.success(request, _("The card is no longer awaited."))
        return redirect(back)
    record(user_of(request), Action.VIEW, worn.patient, phrases.AWAITED_CARD_VIEWED())
    intro = _(
        "Say so if sensor %(serial)s is lost, broken or was erased. Those days of %(name)s then have no "
        "data. If the card turns up, it can still be uploaded."
    )
    title = _("Will no card come?")
    return form_page(
        request, None, title=title, intro=intro % names, submit=_("No card will come"), cancel=back
    )
