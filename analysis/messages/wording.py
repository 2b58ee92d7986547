"""Phrases, and how one is filled with its values."""

from dataclasses import dataclass
from datetime import date, datetime
from math import isfinite
from string import Formatter
from typing import Any

from analysis.messages.message import Message


@dataclass(frozen=True)
class Phrase:
    """Called with its values, it gives a message. `count` chooses between `text` and `plural`."""

    code: str
    text: str
    plural: str = ""

    def __call__(self, **values: object) -> Message:
        plain = {name: _plain(value) for name, value in values.items()}
        return Message(ENGLISH.fill(self, plain), self.code, plain)


PHRASES: dict[str, Phrase] = {}


def phrase(code: str, text: str, plural: str = "") -> Phrase:
    """Declares a phrase, and marks its words for the catalogue. The code and the values' names are stored."""
    new = Phrase(code, text, plural)
    if PHRASES.setdefault(code, new) != new:
        raise ValueError(f"Two phrases have the code {code}.")
    return new


def _plain(value: object) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if hasattr(value, "item"):  # one of NumPy's numbers
        value = value.item()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, float) and not isfinite(value):
        return str(value)  # JSON has no such numbers
    return value if isinstance(value, Message | int | float) else str(value)


SENTENCES = phrase("sentences", "{sentences:sentences}")
_SECONDS = phrase("duration.seconds", "{seconds:.2g} s")
_MINUTES = phrase("duration.minutes", "{minutes} min")
_HOURS = phrase("duration.hours", "{hours} h {minutes:02} min")
_PERCENT = phrase("number.percent", "{percent:.0f}%")
_LAST_OF = {
    "and": phrase("list.and", "{others} and {last}"),
    "or": phrase("list.or", "{others} or {last}"),
}

_ISO = {"iso_date": "%Y-%m-%d", "iso_moment": "%Y-%m-%d %H:%M"}


class Wording(Formatter):
    """Fills phrases in English. The dashboard's subclass fills them in its reader's language.

    After a placeholder's colon stands a number's usual format, or `duration` for seconds, `date` or `moment`,
    or for a list `and`, `or`, `commas` or `sentences`, or `label` for the English label of a form's field.
    `percent` is for a share of 1. `iso_date` and `iso_moment` differ from `date` and `moment` only in the
    English that programs are given. A value may itself be a message.
    """

    def fill(self, said: Phrase, values: dict[str, Any]) -> str:
        return self.vformat(self.template(said, values.get("count")), (), values)

    def template(self, said: Phrase, count: Any) -> str:
        return said.plural if said.plural and count != 1 else said.text

    def text(self, text: str) -> str:
        return str(text)

    def label(self, label: str) -> str:
        return label.lower()

    def number(self, value: float, spec: str) -> str:
        return format(value, spec)

    def day(self, day: date) -> str:
        return f"{day.day} {day:%B %Y}"

    def moment(self, moment: datetime) -> str:
        return f"{self.day(moment)}, {moment:%H:%M}"

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list):
            return self._listed([self.format_field(each, "") for each in value], format_spec)
        if format_spec in ("date", "iso_date"):
            return self.day(datetime.fromisoformat(value).date())
        if format_spec in ("moment", "iso_moment"):
            return self.moment(datetime.fromisoformat(value))
        if format_spec == "label":
            return self.label(value)
        if isinstance(value, str):
            return self.text(value)
        if format_spec == "percent":
            return self.fill(_PERCENT, {"percent": 100 * value})
        return self.duration(value) if format_spec == "duration" else self.number(value, format_spec)

    def _listed(self, items: list[str], how: str) -> str:
        if how in _LAST_OF and len(items) > 1:
            return self.fill(_LAST_OF[how], {"others": ", ".join(items[:-1]), "last": items[-1]})
        return (" " if how == "sentences" else ", ").join(items)

    def duration(self, seconds: float) -> str:
        if seconds < 59.5:
            return self.fill(_SECONDS, {"seconds": seconds})
        hours, minutes = divmod(round(seconds / 60), 60)
        return self.fill(_HOURS if hours else _MINUTES, {"hours": hours, "minutes": minutes})


class _ProgramsWording(Wording):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in _ISO:
            return format(datetime.fromisoformat(value), _ISO[format_spec])
        return super().format_field(value, format_spec)


ENGLISH = _ProgramsWording()


def sentences(*each: str) -> Message:
    """Whole sentences, one after another, as one message. Empty ones are left out."""
    return SENTENCES(sentences=[sentence for sentence in each if sentence])
