from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import Count, QuerySet, Window
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from monitoring.accounts.access import Can, current_home, get_home, user_of
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.checks import asking
from monitoring.common.pages import form_page, page_of, posted
from monitoring.patients.unit_filter import UnitFilter, unit_filter
from monitoring.recordings.models import Recording
from monitoring.todo import handover, items, phrases
from monitoring.todo.forms import AnyResidentObservationForm
from monitoring.trends import entries

FIRST_FEW = 8

_TASKS: dict[str, Callable[[Home, UnitFilter], Any]] = {
    "watch": items.watch_list,
    "instructions": items.instructions_waiting,
    "falls": items.falls_to_check,
    "families": items.families_to_tell,
    "files": items.files_waiting,
    "awaited": items.cards_awaited,
    "cards": items.cards_due,
    "sensors": items.failing_sensors,
    "checks": asking.requests,
}
_LISTS = _TASKS | {
    "tomorrow": items.cards_due_tomorrow,
    "observations": items.observations,
    "away": items.stays_away,
}


def index(request: HttpRequest) -> HttpResponse:
    """The first few of each list and the sheet that is printed, or with `?show=`, all of one list."""
    home = current_home(request, Can.UPLOAD)
    units, only = unit_filter(request, home), request.GET.get("show", "")
    context: dict[str, Any] = {"home": home, "units": units, "today": home.today()}
    if only in _LISTS:
        page = page_of(request, _LISTS[only](home, units))
        context |= {"only": True, only: page, "clear": not page}
    else:
        pages = {name: _first_page(rows(home, units), handover.MOST_ROWS) for name, rows in _LISTS.items()}
        context |= {"sheet": handover.sheet(pages, home.today()), "printed_at": timezone.now()}
        context |= {name: Page(page[:FIRST_FEW], 1, page.paginator) for name, page in pages.items()}
        context["clear"] = not any(pages[name] for name in _TASKS)
        context["analysing"] = Recording.objects.filter(home=home).in_progress().count()
        context["begun"] = _first_steps(home)
    record(user_of(request), Action.VIEW, home, phrases.VIEWED_TO_DO())
    return render(request, "todo/list.html", context)


def observe(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.VIEW)
    form = AnyResidentObservationForm(home, unit_filter(request, home), posted(request))
    if form.is_valid():
        entries.save(form.instance, by=user_of(request))
        messages.success(request, _("The observation is saved."))
        return redirect("todo:list")
    intro = _("It is marked on the charts. The care team reads it, and the family does not.")
    return form_page(
        request,
        form,
        title=_("Write an observation"),
        intro=intro,
        submit=_("Save"),
        cancel=reverse("todo:list"),
    )


def _first_page(rows: QuerySet[Any] | list[Any], size: int) -> "Page[Any]":
    """The rows bring their count with them, so that a costly list is worked out once."""
    paginator = Paginator(rows, size)
    if isinstance(rows, list):
        return paginator.page(1)
    first = list(rows.annotate(among=Window(Count("*")))[:size])
    paginator.count = first[0].among if first else 0
    return Page(first, 1, paginator)


def _first_steps(home: Home) -> dict[str, bool]:
    return {
        "residents": home.patients.exists(),
        "sensors": home.devices.exists(),
        "cards": home.recordings.exists(),
        "team": home.memberships.values("user").distinct().count() > 1,
    }
