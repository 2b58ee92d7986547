"""The pages for a request that broke. They say so when a full disk is the cause."""

import sys

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.views import defaults

from monitoring.operations import disk


def server_error(request: HttpRequest) -> HttpResponse:
    with translation.override(_language_of(request)):
        return _disk_full() if disk.was_full(sys.exception()) else defaults.server_error(request)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Django calls it a bad request when the session cannot be saved."""
    with translation.override(_language_of(request)):
        return _disk_full() if disk.was_full(exception) else defaults.bad_request(request, exception)


def _language_of(request: HttpRequest) -> str:
    """The browser's, if the request broke before its reader was known."""
    return getattr(request, "LANGUAGE_CODE", "") or translation.get_language_from_request(request)


def _disk_full() -> HttpResponse:
    return HttpResponse(render_to_string("operations/disk_full.html"), status=507)
