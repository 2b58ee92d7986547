"""The one access rule: a person reaches a row through a role in the row's home, or gets 404.

It serves any model that is a home, has a `home`, or has a `patient`.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, TypeVar, cast
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db.models import F, Model, QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone, translation

from monitoring.accounts.models import Home, Membership, Role, User

Row = TypeVar("Row", bound=Model)

HOME_KEY = "home"


class Can(Enum):
    VIEW = auto()
    """See residents, their recordings, measured days and falls."""
    EDIT_RESIDENTS = auto()
    """Admit, edit and archive residents, and hand out sensors."""
    UPLOAD = auto()
    """Upload cards, answer questions about them and correct them."""
    REVIEW_FALLS = auto()
    CLINICAL = auto()
    """See and write flags, notes, assessments and baselines; take reports and exports of days."""
    MESSAGES = auto()
    """Post and withdraw messages to a family, and see the summary as they see it."""
    FAMILIES = auto()
    """Invite relatives and revoke their access."""
    MANAGE = auto()
    """People, settings, the audit log, and the export or erasure of a whole record."""


_CARE = frozenset({Can.VIEW, Can.EDIT_RESIDENTS, Can.UPLOAD, Can.REVIEW_FALLS, Can.MESSAGES})
_GRANTS = {
    Role.STAFF: _CARE,
    Role.GERIATRICIAN: _CARE | {Can.CLINICAL, Can.FAMILIES},
    Role.MANAGER: _CARE | {Can.MANAGE, Can.FAMILIES},
}


def roles_that(can: Can) -> list[Role]:
    return [role for role, granted in _GRANTS.items() if can in granted]


@dataclass
class Visit:
    """The signed-in person's homes and roles, read once a request, and the home that the page is about."""

    roles: dict[Home, set[Role]] = field(default_factory=dict)
    home: Home | None = None

    def abilities(self, home: Home | None) -> set[Can]:
        roles = self.roles.get(home, set()) if home else set()
        return {can for role in roles for can in _GRANTS[role]}

    def home_with_id(self, home_id: UUID | str | None) -> Home | None:
        return next((home for home in self.roles if str(home.id) == str(home_id)), None)


def visit_of(request: HttpRequest) -> Visit:
    visit: Visit | None = getattr(request, "_visit", None)
    if visit is None:
        visit = request.__dict__["_visit"] = Visit()
        if isinstance(request.user, User):
            for membership in request.user.memberships.select_related("home").order_by("home__name"):
                visit.roles.setdefault(membership.home, set()).add(Role(membership.role))
            visit.home = visit.home_with_id(request.session.get(HOME_KEY)) or next(iter(visit.roles), None)
    return visit


def enter(request: HttpRequest, home: Home) -> Home:
    """Make this the home whose name, clock, language, navigation and banner the page shows."""
    visit_of(request).home = home
    timezone.activate(home.zone)
    if isinstance(request.user, User):
        translation.activate(request.user.language_in(home))
    return home


def user_of(request: HttpRequest) -> User:
    """The signed-in person. Every view requires one unless it is marked `login_not_required`."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def allowed(request: HttpRequest, can: Can) -> bool:
    """Whether the person may do this in the page's home: for showing or hiding a part of a page."""
    visit = visit_of(request)
    return can in visit.abilities(visit.home)


def current_home(request: HttpRequest, can: Can) -> Home:
    """The home that the person is working in, for pages whose address names none."""
    visit = visit_of(request)
    for home in (visit.home, *visit.roles):
        if home and can in visit.abilities(home):
            return enter(request, home)
    raise Http404


def scoped(rows: QuerySet[Row], user: User, can: Can) -> QuerySet[Row]:
    """Those of the rows that lie in a home where the user may do this."""
    homes = Membership.objects.filter(user=user, role__in=roles_that(can)).values("home")
    return rows.filter(**{f"{_path_to_home(rows.model)}__in": homes})


def fetch(request: HttpRequest, rows: QuerySet[Row], can: Can, **lookup: Any) -> Row:
    """One row that the person may do this to, else 404. The row's home becomes the page's home."""
    reachable = scoped(rows, user_of(request), can).annotate(reached_through=F(_path_to_home(rows.model)))
    row = cast(Row, get_object_or_404(reachable, **lookup))
    home = visit_of(request).home_with_id(row.__dict__["reached_through"])
    if home is None:
        raise Http404
    enter(request, home)
    return row


def get_home(request: HttpRequest, home_id: UUID, can: Can) -> Home:
    visit = visit_of(request)
    home = visit.home_with_id(home_id)
    if home is None or can not in visit.abilities(home):
        raise Http404
    return enter(request, home)


def members_who(can: Can, home: Home) -> QuerySet[User]:
    held = Membership.objects.filter(home=home, role__in=roles_that(can))
    return User.objects.filter(is_active=True, id__in=held.values("user"))


def _path_to_home(model: type[Model]) -> str:
    if model is Home:
        return "id"
    names = {field.name for field in model._meta.concrete_fields}
    return "home" if "home" in names else "patient__home"
