from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import redirect
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from monitoring.accounts import sessions, two_step
from monitoring.accounts.access import enter, user_of, visit_of
from monitoring.accounts.models import User
from monitoring.common import languages

Handler = Callable[[HttpRequest], HttpResponseBase]

_OPEN_WITHOUT_SECOND_STEP = {
    "accounts:two_step",
    "accounts:sign_out",
    "accounts:session",
    "accounts:language",
    "guides:guide",
}


def private_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        try:
            response = get_response(request)
        finally:
            timezone.deactivate()
        response.headers.setdefault("Content-Security-Policy", settings.CONTENT_SECURITY_POLICY)
        response.headers.setdefault("Permissions-Policy", "camera=(), microphone=(), geolocation=()")
        # After signing out of a shared computer, the Back button must show nothing.
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def readers_language(get_response: Handler) -> Handler:
    """The person's own, or their home's. A page for somebody who is signed out follows the browser."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        with translation.override(translation.get_language_from_request(request)):
            if isinstance(request.user, User):
                translation.activate(request.user.language_in(visit_of(request).home))
            request.LANGUAGE_CODE = languages.active()
            return get_response(request)

    return middleware


class SignInMiddleware(LoginRequiredMiddleware):
    """Every view needs a session that is neither idle nor short of a required second step."""

    def process_view(
        self,
        request: HttpRequest,
        view_func: Callable[..., HttpResponseBase],
        view_args: tuple[Any, ...],
        view_kwargs: dict[str, Any],
    ) -> HttpResponseBase | None:
        if sessions.seconds_left(request) == 0:
            _end(request, _("You were signed out because the page was left idle."))
        elif sessions.lacks_required_second_step(request):
            if two_step.is_on(user_of(request)):
                _end(request, _("Please sign in again, with your code."))
            elif request.resolver_match and request.resolver_match.view_name not in _OPEN_WITHOUT_SECOND_STEP:
                return redirect("accounts:two_step")
        if request.user.is_authenticated:
            sessions.note_activity(request)
        if home := visit_of(request).home:
            enter(request, home)
        return super().process_view(request, view_func, view_args, view_kwargs)

    def handle_no_permission(
        self, request: HttpRequest, view_func: Callable[..., HttpResponseBase]
    ) -> HttpResponseRedirect:
        if request.method in {"GET", "HEAD"}:
            return redirect_to_login(request.get_full_path())
        # A form cannot be sent again by a redirect, so signing in leads back to the page that held it.
        origin = request.build_absolute_uri("/")
        came_from = request.headers.get("Referer", "")
        return redirect_to_login(
            "/" + came_from.removeprefix(origin) if came_from.startswith(origin) else "/"
        )


def _end(request: HttpRequest, reason: str) -> None:
    logout(request)
    request.__dict__.pop("_visit", None)
    messages.info(request, reason)
