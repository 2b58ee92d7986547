"""What the frame of every page shows: the home, the navigation, and what the person may do."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from monitoring.accounts import sessions
from monitoring.accounts.access import HOME_KEY, Can, visit_of
from monitoring.accounts.models import Home
from monitoring.accounts.navigation import NavLink, main_links, tab_links
from monitoring.common import languages


@dataclass(frozen=True)
class Frame:
    home: Home | None
    other_homes: list[Home]
    links: list[NavLink]
    tabs: list[NavLink]
    idle_s: int | None
    other_languages: list[tuple[str, str]]


def page(request: HttpRequest) -> dict[str, Any]:
    if not hasattr(request, "user"):
        return {}
    return {
        "frame": SimpleLazyObject(lambda: _frame(request)),
        "can": SimpleLazyObject(lambda: _abilities(request)),
    }


def _abilities(request: HttpRequest) -> dict[str, bool]:
    visit = visit_of(request)
    granted = visit.abilities(visit.home)
    return {can.name.lower(): can in granted for can in Can}


def _frame(request: HttpRequest) -> Frame:
    visit = visit_of(request)
    others = [home for home in visit.roles if home != visit.home]
    if others and visit.home in visit.roles and request.session.get(HOME_KEY) != str(visit.home.id):
        # The navigation of this page leads to its home's lists.
        request.session[HOME_KEY] = str(visit.home.id)
    links, tabs = [NavLink(_("Back to work"), reverse("start"), False)] if visit.roles else [], []
    if visit.home and visit.home in visit.roles:
        place = request.resolver_match, visit.home, visit.abilities(visit.home)
        links, tabs = main_links(*place), tab_links(*place)
    other_languages = [(code, name) for code, name in languages.choices() if code != get_language()]
    return Frame(visit.home, others, links, tabs, sessions.seconds_left(request), other_languages)
