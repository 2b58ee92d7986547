"""A round: going from resident to resident in the order that the list had when it was last looked at.

The order is kept in the session. Working it out afresh would not do, since a review moves a resident
down the list or off it, and the round would meet them again or lose its place.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from urllib.parse import urlsplit
from uuid import UUID

from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlencode

from monitoring.accounts.models import Home
from monitoring.patients.models import Patient

ROUND_KEY, PAUSED_KEY = "round", "round_paused_after"
MOST_RESIDENTS = 200
"""From the top of the page shown. Nobody sees more in one round, and every request reads the session."""
_LOOKED_AHEAD = 20
"""Fewer than this leave the home in the course of one round."""


@dataclass(frozen=True)
class Place:
    patient: Patient
    following: Patient | None
    list_url: str


def begin_or_resume(request: HttpRequest, home: Home, listed: Iterable[UUID]) -> Place | None:
    """Looking at the list begins a round, unless a review has just led back to it."""
    if paused := request.session.pop(PAUSED_KEY, None):
        reviewed = home.patients.filter(id=paused).first()
        if place := reviewed and place_of(request, reviewed):
            return place
    query = urlencode({name: request.GET[name] for name in ("show", "q", "page") if name in request.GET})
    begun = {"query": query, "ids": [each.hex for each in islice(listed, MOST_RESIDENTS)]}
    if request.session.get(ROUND_KEY) != begun:
        request.session[ROUND_KEY] = begun
    return None


def place_of(request: HttpRequest, patient: Patient) -> Place | None:
    """None for a resident who is not part of the round. Whoever has left since it began is passed over."""
    begun = request.session.get(ROUND_KEY)
    if not begun or patient.id.hex not in begun["ids"]:
        return None
    onwards = [UUID(each) for each in begun["ids"][begun["ids"].index(patient.id.hex) :][:_LOOKED_AHEAD]]
    living = patient.home.patients.filter(archived=False).only("home", "code", "name").in_bulk(onwards)
    following = next((living[each] for each in onwards[1:] if each in living), None)
    query = f"?{begun['query']}" if begun["query"] else ""
    return Place(patient, following, reverse("trends:residents") + query)


def pause_after(request: HttpRequest, patient: Patient) -> str | None:
    """The address of the list, which will offer the next resident. None outside a round."""
    place = place_of(request, patient)
    if place is None:
        return None
    request.session[PAUSED_KEY] = patient.id.hex
    return place.list_url


def keep_order(request: HttpRequest, patient: Patient, back: str) -> None:
    """An action that leads `back` to the list goes on with the round, as a review does."""
    if urlsplit(back).path == reverse("trends:residents"):
        pause_after(request, patient)
