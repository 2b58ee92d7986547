"""How long a session lasts, and whether it passed the second step."""

import time

from django.contrib.auth import SESSION_KEY, login
from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.utils import timezone

from monitoring.accounts import phrases
from monitoring.accounts.access import visit_of
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record

ACTIVE_KEY = "active_at"
TWO_STEP_KEY = "two_step"
# Each note of activity is a write to the database, so closer ones are skipped.
_NOTE_EVERY_S = 20


def begin(request: HttpRequest, user: User, *, two_step: bool = False) -> None:
    """Sign in somebody who has proved who they are."""
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    request.__dict__.pop("_visit", None)
    request.session[ACTIVE_KEY] = time.time()
    request.session[TWO_STEP_KEY] = two_step
    homes = visit_of(request).roles
    if homes:
        # The team shares computers, so their sessions end with the browser. Relatives' do not.
        request.session.set_expiry(0)
    for home in homes:
        record(user, Action.SIGN_IN, home, phrases.SIGNED_IN())


def end_others(request: HttpRequest, user: User) -> None:
    """Signs the user out everywhere but in this request's session. Sessions are not indexed by user."""
    others = Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=request.session.session_key)
    theirs = [each.pk for each in others.iterator() if each.get_decoded().get(SESSION_KEY) == str(user.id)]
    Session.objects.filter(pk__in=theirs).delete()


def seconds_left(request: HttpRequest) -> int | None:
    """Until the idle time-out of the strictest of the person's homes; None for a relative."""
    limits_s = [home.idle_minutes * 60 for home in visit_of(request).roles]
    if not limits_s:
        return None
    idle_s = time.time() - request.session.get(ACTIVE_KEY, time.time())
    return max(0, round(min(limits_s) - idle_s))


def note_activity(request: HttpRequest) -> None:
    """Opening a page, sending a form and sending a piece of an upload count. A script's polling does not."""
    polling = request.method in {"GET", "HEAD"} and "text/html" not in request.headers.get(
        "Accept", "text/html"
    )
    if not polling and time.time() - request.session.get(ACTIVE_KEY, 0) > _NOTE_EVERY_S:
        request.session[ACTIVE_KEY] = time.time()


def lacks_required_second_step(request: HttpRequest) -> bool:
    return not request.session.get(TWO_STEP_KEY) and any(
        home.require_totp for home in visit_of(request).roles
    )
