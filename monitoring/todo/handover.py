"""To do as one printed page. `static/js/handover.js` measures which rows fit, and counts the rest."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.core.paginator import Page
from django.utils.timezone import localdate, localtime
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analysis.trends import Kind
from monitoring.common.dates import date_words
from monitoring.falls.models import Fall
from monitoring.patients.models import Away
from monitoring.recordings.due import Due
from monitoring.recordings.sensor_health import FailingSensor
from monitoring.trends.models import Flag, Instruction
from monitoring.trends.presenters.staff import staff_sentence

MOST_ROWS = 56
"""More than fit on a page, at one line each."""

_FIRST = ("watch", "instructions", "falls", "families")
"""These get their room before the others."""


@dataclass(frozen=True)
class Row:
    who: str
    text: str
    turn: int
    """The order in which the rows of all sections are given room."""


@dataclass
class Section:
    title: str
    total: int
    rows: list[Row] = field(default_factory=list)

    @property
    def left_off(self) -> int:
        return self.total - len(self.rows)


def room_for(name: str, earlier: Mapping[str, "Page[Any]"]) -> int:
    """The most rows of this list that the sheet could take, given the lists that were read before it."""
    lengths = [len(page) for each, page in earlier.items() if each in _FIRST]
    if name not in _FIRST:
        return max(MOST_ROWS - sum(lengths), 0)
    turns = range(1, MOST_ROWS + 1)
    return next(rows for rows in turns if rows + sum(min(each, rows) for each in lengths) >= MOST_ROWS)


def sheet(pages: Mapping[str, "Page[Any]"], today: date) -> list[Section]:
    """The lists take turns to add a row."""
    kinds = {name: kind for name, kind in _kinds(today).items() if pages[name]}
    sections = {name: Section(title, pages[name].paginator.count) for name, (title, _say) in kinds.items()}
    waiting = [
        (name not in _FIRST, place, name, item) for name in kinds for place, item in enumerate(pages[name])
    ]
    waiting.sort(key=lambda each: each[:2])
    for turn, (_later, _place, name, item) in enumerate(waiting[:MOST_ROWS]):
        sections[name].rows.append(Row(_who(item), kinds[name][1](item), turn))
    return list(sections.values())


def _kinds(today: date) -> dict[str, tuple[str, Callable[[Any], str]]]:
    return {
        "watch": (_("Watch list"), _flag),
        "instructions": (_("Instructions"), lambda instruction: _instruction(instruction, today)),
        "falls": (_("Possible falls to check"), _fall),
        "families": (_("Families to tell of a fall"), lambda fall: " · ".join([_fall(fall), *fall.outcome])),
        "observations": (_("Observations"), lambda seen: f"{seen.text} ({seen.author}, {_day(seen.date)})"),
        "away": (pgettext("list of residents", "Away"), _stay),
        "awaited": (_("Cards to upload"), lambda worn: _("Sensor %s") % worn.device),
        "cards": (_("Cards due"), _card_due),
        "sensors": (_("Sensors to replace"), lambda sensor: _("Sensor %s") % sensor.assignment.device),
        "files": (_("Files needing an answer"), lambda recording: recording.name),
    }


def _who(item: Any) -> str:
    about = item.assignment if isinstance(item, FailingSensor) else item
    patient = about if isinstance(about, Due) else about.patient
    if patient is None:
        return _("Resident not known")
    return f"{patient.room} · {patient}" if patient.room else str(patient)


def _day(day: date) -> str:
    return date_words(day, "D j M")


def _flag(flag: Flag) -> str:
    sentence = staff_sentence(flag)
    return f"{flag.get_kind_display()}. {sentence}" if flag.kind == Kind.SUDDEN_DROP else sentence


def _stay(stay: Away) -> str:
    in_hospital = stay.reason == Away.Reason.HOSPITAL
    words = _("In hospital since %(start)s") if in_hospital else _("Away from the home since %(start)s")
    return words % {"start": _day(stay.start)}


def _card_due(patient: Due) -> str:
    return _("Nothing since %s") % _day(patient.last_day or localdate(patient.given_at))


def _fall(fall: Fall) -> str:
    return date_words(localtime(fall.occurred_at), "D j M, H:i")


def _instruction(instruction: Instruction, today: date) -> str:
    overdue = instruction.is_overdue(today)
    words = _("Overdue since %(day)s: %(text)s") if overdue else _("By %(day)s: %(text)s")
    return words % {"day": _day(instruction.due), "text": instruction.text}
