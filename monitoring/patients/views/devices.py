from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef, Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, changed_fields, record
from monitoring.common.pages import form_page, page_of, posted, search_text
from monitoring.patients import phrases, search, sensors
from monitoring.patients.models import Device, DeviceAssignment
from monitoring.patients.sensor_forms import DeviceForm, GiveForm, TakeBackForm
from monitoring.patients.unit_filter import unit_filter

_ASSIGNMENTS = DeviceAssignment.objects.select_related("patient", "device")


def index(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.EDIT_RESIDENTS)
    text = search_text(request)
    units = unit_filter(request, home)
    worn_now = DeviceAssignment.objects.filter(end=None)
    wearer_matches = Exists(worn_now.filter(device=OuterRef("id"), patient__in=search.matching(home, text)))
    devices = (
        home.devices.filter(Q(serial__icontains=text) | Q(label__icontains=text) | wearer_matches)
        .prefetch_related(Prefetch("assignments", worn_now.select_related("patient"), to_attr="worn_now"))
        .order_by("serial")
    )
    if units.chosen:  # free sensors belong to every unit
        devices = devices.exclude(id__in=worn_now.exclude(units.q("patient")).values("device"))
    context = {"home": home, "page": page_of(request, devices), "text": text, "units": units}
    return render(request, "patients/devices.html", context)


def give(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.EDIT_RESIDENTS)
    form = GiveForm(
        home, posted(request), initial={key: request.GET.get(key) for key in ("serial", "patient")}
    )
    if form.is_valid():
        given = form.cleaned_data
        patient = given["patient"]
        try:
            with transaction.atomic():
                home.lock()
                done = form.is_confirmed() and sensors.give(**given, by=user_of(request))
        except sensors.HandOverError as error:
            form.add_error("start", str(error))
        else:
            if done:
                messages.success(request, _("%(name)s has sensor %(serial)s.") % {"name": patient, **given})
                return redirect("patients:profile", patient.id)
    context = {
        "form": form,
        "free": sensors.free(home),
        "title": _("Give out a sensor"),
        "submit": _("Give the sensor"),
        "cancel": reverse("devices:list", args=[home.id]),
    }
    return render(request, "patients/give.html", context)


@edits(Device.objects.select_related("home"), Can.EDIT_RESIDENTS)
def device(request: HttpRequest, device: Device) -> HttpResponse:
    serial = device.serial
    form = DeviceForm(posted(request), instance=device)
    if form.is_valid():
        if form.has_changed():
            form.save()
            record(
                user_of(request),
                Action.CHANGE,
                device.home,
                phrases.SENSOR_CHANGED(serial=serial, fields=changed_fields(form)),
            )
        messages.success(request, _("The sensor's settings are saved."))
        return redirect("devices:device", device.id)
    assignments = device.assignments.select_related("patient").order_by("-start")
    context = {"home": device.home, "serial": serial, "form": form, "assignments": assignments}
    return render(request, "patients/device.html", context)


@edits(_ASSIGNMENTS, Can.EDIT_RESIDENTS, anyway=None)
def take_back(request: HttpRequest, assignment: DeviceAssignment) -> HttpResponse:
    names = {"serial": assignment.device, "name": assignment.patient}
    back = reverse("patients:profile", args=[assignment.patient_id])
    if assignment.end:
        messages.info(request, _("Sensor %(serial)s has already been taken back from %(name)s.") % names)
        return redirect(back)
    form = TakeBackForm(assignment, posted(request))
    if form.is_valid():
        sensors.take_back(assignment, end=form.cleaned_data["end"], by=user_of(request))
        messages.success(
            request, _("Sensor %(serial)s is free. Upload its card before you erase it.") % names
        )
        return redirect(back)
    title = _("Take sensor %(serial)s back from %(name)s") % names
    return form_page(request, form, title=title, submit=_("Take it back"), cancel=back)


@edits(_ASSIGNMENTS, Can.EDIT_RESIDENTS, anyway=gettext_lazy("Remove it anyway"))
def forget(request: HttpRequest, assignment: DeviceAssignment) -> HttpResponse:
    back = reverse("devices:device", args=[assignment.device_id])
    if request.method == "POST":
        sensors.forget(assignment, by=user_of(request))
        messages.success(request, _("The entry is removed."))
        return redirect(back)
    intro = _(
        "Do this only if it is a mistake that %(name)s had sensor %(serial)s then. Cards already uploaded "
        "stay where they are."
    )
    return form_page(
        request,
        None,
        title=_("Remove this entry?"),
        intro=intro % {"serial": assignment.device, "name": assignment.patient},
        submit=_("Remove the entry"),
        cancel=back,
        danger=True,
    )
