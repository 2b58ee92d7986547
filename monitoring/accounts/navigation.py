"""The one table of pages that menus and tabs lead to."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto

from django.urls import ResolverMatch, reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.access import Can
from monitoring.accounts.models import Home


class Menu(Enum):
    MAIN = auto()
    RESIDENT = auto()
    """The tabs of one resident."""
    HOME = auto()
    """The tabs for running the home."""


@dataclass(frozen=True)
class Page:
    menu: Menu
    label: Promise
    route: str
    can: Can
    takes_home: bool = True
    """Its address holds the home's id. A resident's tab holds the resident's instead."""
    leads_to: Menu | None = None
    """On a page with these tabs, the first such entry that the person has is marked."""

    @property
    def namespace(self) -> str:
        return self.route.partition(":")[0]


PAGES = (
    Page(Menu.MAIN, _("Residents"), "trends:residents", Can.CLINICAL, False, leads_to=Menu.RESIDENT),
    Page(Menu.MAIN, _("To do"), "todo:list", Can.UPLOAD, False),
    Page(Menu.MAIN, _("Upload"), "recordings:upload", Can.UPLOAD, False),
    Page(Menu.MAIN, _("Falls"), "falls:log", Can.VIEW),
    Page(Menu.MAIN, _("Register"), "patients:list", Can.VIEW, leads_to=Menu.RESIDENT),
    Page(Menu.MAIN, _("Sensors"), "devices:list", Can.EDIT_RESIDENTS),
    Page(Menu.MAIN, _("Home"), "overview:home", Can.MANAGE, leads_to=Menu.HOME),
    Page(Menu.RESIDENT, _("Activity"), "trends:patient", Can.VIEW),
    Page(Menu.RESIDENT, _("Falls"), "falls:patient", Can.VIEW),
    Page(Menu.RESIDENT, _("Checks"), "checks:patient", Can.VIEW),
    Page(Menu.RESIDENT, _("Cards"), "recordings:patient", Can.VIEW),
    Page(Menu.RESIDENT, _("Details"), "patients:profile", Can.VIEW),
    Page(Menu.RESIDENT, _("Family"), "family:manage", Can.MESSAGES),
    Page(Menu.HOME, _("Overview"), "overview:home", Can.MANAGE),
    Page(Menu.HOME, _("Agreement"), "checks:home", Can.MANAGE),
    Page(Menu.HOME, _("People"), "home:people", Can.MANAGE),
    Page(Menu.HOME, _("Units"), "units:list", Can.MANAGE),
    Page(Menu.HOME, _("Families"), "family:overview", Can.MANAGE),
    Page(Menu.HOME, _("Settings"), "home:settings", Can.MANAGE),
    Page(Menu.HOME, _("Audit log"), "privacy:audit", Can.MANAGE),
)
_OF_A_RESIDENT = {"patient_id", "recording_id", "consent_id", "away_id", "check_id"}
"""A page whose address holds one of these is about one resident."""


@dataclass(frozen=True)
class NavLink:
    label: str
    url: str
    current: bool


def main_links(match: ResolverMatch | None, home: Home, granted: Collection[Can]) -> list[NavLink]:
    pages, tabs = _pages(Menu.MAIN, granted), _menu_of(match)
    if tabs:
        marked = [page for page in pages if page.leads_to is tabs]
    else:
        marked = [page for page in pages if match and page.namespace == match.namespace]
    return [
        NavLink(
            str(page.label),
            reverse(page.route, args=[home.id] if page.takes_home else []),
            page in marked[:1],
        )
        for page in pages
    ]


def tab_links(match: ResolverMatch | None, home: Home, granted: Collection[Can]) -> list[NavLink]:
    """The tabs that the page of this address lies under, if any."""
    menu = _menu_of(match)
    owner = match.kwargs.get("patient_id") if match and menu is Menu.RESIDENT else home.id
    if not (match and menu and owner):
        return []
    return [
        NavLink(str(page.label), reverse(page.route, args=[owner]), page.route == match.view_name)
        for page in _pages(menu, granted)
    ]


def _pages(menu: Menu, granted: Collection[Can]) -> list[Page]:
    return [page for page in PAGES if page.menu is menu and page.can in granted]


def _menu_of(match: ResolverMatch | None) -> Menu | None:
    """The tabs that a page lies under. The forms that a tab leads to count as that tab."""
    if match is None:
        return None
    if match.kwargs.keys() & _OF_A_RESIDENT:
        return Menu.RESIDENT
    of_home = any(page.menu is Menu.HOME and page.namespace == match.namespace for page in PAGES)
    return Menu.HOME if of_home and match.kwargs.keys() & {"home_id", "unit_id"} else None
