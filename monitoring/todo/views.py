from collections.abc import Callable
from functools import cache, partial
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

_NEWS = ("tomorrow", "observations", "away")
"""Nothing has to be done about these."""


def _lists(home: Home, units: UnitFilter) -> dict[str, Callable[[], Any]]:
    """In the order in which the handover gives them room."""
    cards_due = cache(lambda: items.cards_due(home, units))
    rows: dict[str, Callable[[Home, UnitFilter], Any]] = {
        "watch": items.watch_list,
        "instructions": items.instructions_waiting,
        "falls": items.falls_to_check,
        "families": items.families_to_tell,
        "files": items.files_waiting,
        "awaited": items.cards_awaited,
        "sensors": items.failing_sensors,
        "checks": asking.requests,
        "observations": items.observations,
        "away": items.stays_away,
    }
    lists: dict[str, Callable[[], Any]] = {name: partial(find, home, units) for name, find in rows.items()}
    return lists | {"cards": lambda: cards_due()[0], "tomorrow": lambda: cards_due()[1]}


def index(request: HttpRequest) -> HttpResponse:
    """The first few of each list and the sheet that is printed, or with `?show=`, all of one list."""
    home = current_home(request, Can.UPLOAD)
    units, only = unit_filter(request, home), request.GET.get("show", "")
    context: dict[str, Any] = {"home": home, "units": units, "today": home.today()}
    lists = _lists(home, units)
    if only in lists:
        page = page_of(request, lists[only]())
        context |= {"only": True, only: page, "clear": not page}
    else:
        pages: dict[str, Page[Any]] = {}
        for name, rows in lists.items():
            pages[name] = _first_page(rows(), max(FIRST_FEW, handover.room_for(name, pages)))
        context |= {"sheet": handover.sheet(pages, home.today()), "printed_at": timezone.now()}
        context |= {name: Page(page[:FIRST_FEW], 1, page.paginator) for name, page in pages.items()}
        context["clear"] = not any(page for name, page in pages.items() if name not in _NEWS)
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
    if home.recordings.exists():
        return {"residents": home.patients.exists(), "cards": True}
    return {
        "residents": home.patients.exists(),
        "sensors": home.devices.exists(),
        "cards": False,
        "team": home.memberships.values("user").distinct().count() > 1,
    }
