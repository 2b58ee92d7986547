"""The languages on offer: English, and each that has a catalogue in `monitoring/locale/`."""

from django.conf import settings
from django.utils.text import capfirst
from django.utils.translation import get_language


def choices() -> list[tuple[str, str]]:
    """Each under its own name, so that somebody can find theirs on a page that they cannot read."""
    return [(code, capfirst(name)) for code, name in settings.LANGUAGES]


def offered(code: str) -> str:
    """The code if its catalogue is still there, else English."""
    return code if code in dict(settings.LANGUAGES) else settings.LANGUAGE_CODE


def active() -> str:
    """The language of this request's reader."""
    return offered(get_language() or "")
