from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Q
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from monitoring.accounts.access import Can, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.common.pages import form_page, posted
from monitoring.patients import phrases, units
from monitoring.patients.models import Unit
from monitoring.patients.unit_forms import ContactForm, UnitForm


@edits(Home.objects.all(), Can.MANAGE)
def index(request: HttpRequest, home: Home) -> HttpResponse:
    form = ContactForm(posted(request), instance=home)
    if form.is_valid():
        form.instance.save(update_fields=list(form.fields))
        record(user_of(request), Action.CHANGE, home, phrases.CONTACT_CHANGED())
        messages.success(request, _("The contact is saved."))
        return redirect("units:list", home.id)
    living = Count("patients", filter=Q(patients__archived=False))
    context = {
        "home": home,
        "form": form,
        "units": home.units.annotate(residents=living).order_by(Lower("name")),
        "unplaced": home.patients.filter(archived=False, unit=None).count(),
    }
    return render(request, "patients/units.html", context)


def add(request: HttpRequest, home_id: UUID) -> HttpResponse:
    return _write(request, Unit(home=get_home(request, home_id, Can.MANAGE)), _("Add a unit"))


@edits(Unit.objects.select_related("home"), Can.MANAGE)
def edit(request: HttpRequest, unit: Unit) -> HttpResponse:
    return _write(request, unit, unit.name)


def _write(request: HttpRequest, unit: Unit, title: str) -> HttpResponse:
    back = reverse("units:list", args=[unit.home_id])
    form = UnitForm(posted(request), instance=unit)
    if form.is_valid():
        units.save(unit, form.cleaned_data["newcomers"], by=user_of(request))
        messages.success(request, _("The unit is saved."))
        return redirect(back)
    return form_page(request, form, title=title, submit=_("Save"), cancel=back)


@edits(Unit.objects.select_related("home"), Can.MANAGE, anyway=gettext_lazy("Remove it anyway"))
def remove(request: HttpRequest, unit: Unit) -> HttpResponse:
    back = reverse("units:list", args=[unit.home_id])
    if request.method == "POST":
        units.remove(unit, by=user_of(request))
        messages.success(request, _("The unit is removed."))
        return redirect(back)
    return form_page(
        request,
        None,
        title=_("Remove %(unit)s?") % {"unit": unit},
        intro=_("Its residents stay, with no unit. Its past falls still count for the home."),
        submit=_("Remove"),
        cancel=back,
        danger=True,
    )
