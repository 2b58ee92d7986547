"""Versions in words: what each one changed."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from django.utils.formats import number_format
from django.utils.timezone import localtime
from django.utils.translation import gettext as _

from analysis.messages import Message
from monitoring.common.dates import date_words
from monitoring.common.wording import worded
from monitoring.history.models import Version


@dataclass(frozen=True)
class Line:
    label: str
    now: str
    was: str = ""


@dataclass(frozen=True)
class Change:
    version: Version
    first: bool
    lines: list[Line]
    """Of a first or a removed version, all that it held."""


def changes(versions: Iterable[Version]) -> list[Change]:
    """Each of a row's versions against the one before it."""
    found: list[Change] = []
    for version in versions:
        earlier = found[-1].version if found and not version.removed else None
        found.append(Change(version, not found, differences(earlier, version)))
    return found


def differences(earlier: Version | None, later: Version) -> list[Line]:
    return [
        Line(str(label), _in_words(later, name), _in_words(earlier, name) if earlier else "")
        for name, label in later.model.WRITTEN.items()
        if name in later.values
        and (later.values[name] != earlier.values.get(name) if earlier else _says_something(later, name))
    ]


def _says_something(version: Version, name: str) -> bool:
    field, value = version.model.written_field(name), version.values[name]
    return value not in (None, "") and not (value is False and field and field.has_default())


def _in_words(version: Version, name: str) -> str:
    field, value = version.model.written_field(name), version.values.get(name)
    if value in (None, ""):
        return ""
    if isinstance(value, Message):
        return worded(value)
    if field is None or field.is_relation:
        return str(version.names.get(name, value))
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    match field.to_python(value):
        case bool():
            return _("Yes") if value else _("No")
        case float() as number:
            return number_format(number)
        case datetime() as moment:
            return date_words(localtime(moment), "j M Y, H:i")
        case date() as day:
            return date_words(day, "j M Y")
    return str(value)
