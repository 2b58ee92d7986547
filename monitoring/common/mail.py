"""Plain-text e-mail. It carries links, never a resident's name or data."""

import logging
from typing import Any

from django.conf import settings
from django.core.mail import send_mail
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils import translation

logger = logging.getLogger(__name__)


def send(to: str, language: str, template: str, **context: Any) -> bool:
    """Whether a mail server took the message. The template's first paragraph is its subject."""
    if not settings.EMAIL_ENABLED:
        return False
    with translation.override(language):
        subject, _, body = render_to_string(template, context).strip().partition("\n\n")
    try:
        send_mail(" ".join(subject.split()), body.strip() + "\n", None, [to])
    except (OSError, ValueError) as error:
        # The server's own words often repeat the address.
        logger.error("An e-mail could not be sent: %s", type(error).__name__)
        return False
    return True


def mailed_url(path: str) -> str:
    """Built from the settings, so that no request can choose where a mailed link leads."""
    return f"{settings.SITE_URL}{path}"


def show_link_once(request: HttpRequest, *, to: str, path: str, mailed: bool) -> None:
    """Have the next page show a secret link, once, to the person who has to pass it on."""
    request.session["new_link"] = {"to": to, "url": request.build_absolute_uri(path), "mailed": mailed}


def link_to_show(request: HttpRequest) -> dict[str, Any] | None:
    link: dict[str, Any] | None = request.session.pop("new_link", None)
    return link
