"""Messages in the reader's language."""

from datetime import date, datetime
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from django.utils.module_loading import autodiscover_modules
from django.utils.text import capfirst
from django.utils.translation import gettext, ngettext

from analysis import messages
from analysis.messages import PHRASES, Message, Phrase, Wording
from monitoring.common.dates import date_words
from monitoring.common.numbers import number_words


class _ReadersWording(Wording):
    def template(self, said: Phrase, count: Any) -> str:
        return ngettext(said.text, said.plural, int(count)) if said.plural else gettext(said.text)

    def text(self, text: str) -> str:
        if isinstance(text, Message) and (said := phrases().get(text.code)):
            try:
                return self.fill(said, text.values)
            except (KeyError, TypeError, ValueError):
                pass  # stored by a release whose phrase had other values
        return str(text)

    def label(self, label: str) -> str:
        """A model's field is in the catalogue without the capital that its form gives it."""
        for english in (label, label[:1].lower() + label[1:]):
            if (translated := gettext(english)) != english:
                return capfirst(translated)
        return super().label(label)

    def number(self, value: float, spec: str) -> str:
        return number_words(value, spec)

    def day(self, day: date) -> str:
        return date_words(day, "j F Y")

    def moment(self, moment: datetime) -> str:
        return date_words(moment, "j F Y, H:i")


_WORDING = _ReadersWording()


def worded(text: str) -> str:
    """A sentence that was stored without a code stays as it is, unless it is a whole phrase word for word."""
    if not isinstance(text, Message) and text in _fixed_texts():
        return gettext(text)
    return _WORDING.text(text)


@cache
def phrases() -> dict[str, Phrase]:
    """By code. They are declared in `analysis/messages/` and in each app's `phrases` module."""
    for module in iter_modules(messages.__path__, f"{messages.__name__}."):
        import_module(module.name)
    autodiscover_modules("phrases")
    return PHRASES


@cache
def _fixed_texts() -> frozenset[str]:
    return frozenset(said.text for said in phrases().values() if "{" not in said.text and not said.plural)
