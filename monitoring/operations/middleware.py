"""Answers `/healthz`, `/readyz` and `/metrics`."""

from collections.abc import Callable

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare

from monitoring.operations import health, metrics
from monitoring.operations.checks import Part

_View = Callable[[HttpRequest], HttpResponse]


def health_check(get_response: _View) -> _View:
    """Comes before the host check and the redirect to https, which a probe cannot satisfy."""

    def middleware(request: HttpRequest) -> HttpResponse:
        probe = _PROBES.get(request.path)
        if probe is None:
            return get_response(request)
        try:
            response = probe(request)
        except Error:
            response = _text("The database does not answer.", 503)
        response["Cache-Control"] = "no-store"
        return response

    return middleware


def _text(text: str, status: int = 200) -> HttpResponse:
    return HttpResponse(f"{text}\n", "text/plain", status=status)


def _alive(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return _text("ok")


def _ready(request: HttpRequest) -> HttpResponse:
    """Anybody can ask, so it names what fails and gives no detail."""
    _alive(request)
    failing = {problem.part for problem in health.problems(forecast=False)}
    states = {part: "failing" if part in failing else "ok" for part in Part}
    if not settings.BACKUP_DIR and Part.BACKUP not in failing:
        states[Part.BACKUP] = "not scheduled"
    return _text("\n".join(f"{part}: {state}" for part, state in states.items()), 503 if failing else 200)


def _metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return _text("Metrics are off.", 404)
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not constant_time_compare(token, settings.METRICS_TOKEN):
        refusal = _text("Send the metrics token as a bearer token.", 401)
        refusal["WWW-Authenticate"] = "Bearer"
        return refusal
    _alive(request)
    return HttpResponse(metrics.as_text(), metrics.CONTENT_TYPE)


_PROBES = {"/healthz": _alive, "/readyz": _ready, "/metrics": _metrics}
