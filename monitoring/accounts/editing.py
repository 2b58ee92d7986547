"""The one rule for changing what a person wrote: a form names the version that it saw."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from monitoring.accounts import phrases
from monitoring.accounts.access import Can, fetch, user_of, visit_of
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.common.redirects import return_address
from monitoring.history import versions
from monitoring.history.changes import Change, changes
from monitoring.history.conflict import conflict
from monitoring.history.models import Version, Versioned

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Row = TypeVar("Row", bound=Versioned)

_SAVE_MINE = gettext_lazy("Save mine")


@dataclass(frozen=True)
class Editing:
    """Templates read it as `request.editing`."""

    row_id: UUID
    version: str

    def changes(self) -> list[Change]:
        return changes(versions.of(self.row_id))


def edits(
    rows: QuerySet[Row],
    can: Can,
    *,
    anyway: "StrOrPromise | None" = _SAVE_MINE,
    asked_afresh: Collection[str] = (),
    tick_boxes: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> Callable[[Callable[[HttpRequest, Row], HttpResponse]], Callable[..., HttpResponse]]:
    """For a view that changes or removes the row that its address names, and takes that row.

    A POST runs with the home locked, and what it replaces is kept as a version. One from a stale form does
    not reach the view: it gets a page of who changed what, with what was typed and a button, labelled
    `anyway`, that sends it again. `history.conflict.conflict` explains the other options.
    """

    def decorate(view: Callable[[HttpRequest, Row], HttpResponse]) -> Callable[..., HttpResponse]:
        def answer(request: HttpRequest, row: Row) -> HttpResponse:
            request.__dict__["editing"] = Editing(row.id, row.version)
            return view(request, row)

        @wraps(view)
        def guarded(request: HttpRequest, **address: UUID) -> HttpResponse:
            (row_id,) = address.values()
            if request.method != "POST":
                return answer(request, fetch(request, rows, can, id=row_id))
            with transaction.atomic():
                row = _fetch_locked(request, rows, can, row_id)
                if row and _is_current(request, row):
                    with versions.changing(row, by=user_of(request), request_digest=_digest(request)):
                        return answer(request, row)
                history = versions.up_to_now(row) if row else list(versions.of(row_id))
            options = {"asked_afresh": asked_afresh, "tick_boxes": tick_boxes, "aliases": aliases or {}}
            return _refuse(request, history, anyway if row else None, options)

        guarded.__dict__["edits"] = rows.model
        return guarded

    return decorate


def _fetch_locked(request: HttpRequest, rows: QuerySet[Row], can: Can, row_id: UUID) -> Row | None:
    """None if somebody removed it. It is read again after waiting for the lock."""
    try:
        fetch(request, rows, can, id=row_id)
        home = visit_of(request).home
        assert home
        home.lock()
        return fetch(request, rows, can, id=row_id)
    except Http404:
        removals = Version.objects.filter(table=rows.model._meta.label_lower, removed=True)
        fetch(request, removals, can, row_id=row_id)
        return None


def _is_current(request: HttpRequest, row: Versioned) -> bool:
    """A page from a release without versions names none. It is stale once a colleague has changed the row."""
    if "version" in request.POST:
        return request.POST["version"] == row.version
    return all(version.by_id == user_of(request).id for version in versions.of(row.id)[1:])


def _digest(request: HttpRequest) -> str:
    sent = sorted(each for each in request.POST.lists() if each[0] != "csrfmiddlewaretoken")
    return hashlib.sha256(ascii((user_of(request).id, request.path, sent)).encode()).hexdigest()[:20]


def _refuse(
    request: HttpRequest, history: list[Version], anyway: "StrOrPromise | None", options: dict[str, Any]
) -> HttpResponse:
    latest = history[-1]
    back = return_address(request, latest.patient.get_absolute_url() if latest.patient else "/")
    if latest.request_digest == _digest(request):
        messages.success(request, _("This is already saved."))
        return redirect(back)
    about = latest.patient or Home(id=latest.home_id)
    record(user_of(request), Action.VIEW, about, phrases.CONFLICT_SHOWN())
    context = {"conflict": conflict(history, request.POST, **options), "anyway": anyway, "back": back}
    return render(request, "history/conflict.html", context, status=409)
