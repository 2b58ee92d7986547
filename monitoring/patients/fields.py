"""Form fields that several forms share."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from html import escape
from typing import Any, NamedTuple
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.forms.utils import flatatt
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from monitoring.accounts.models import Home
from monitoring.patients.models import Patient

_EARLIEST_YEAR = 2001
_CLOCK_SLACK = timedelta(minutes=10)


class WallClockField(forms.DateTimeField):
    """A past time as the home's clocks showed it. In the hour that repeats in autumn, it is the first."""

    def __init__(self, *, seconds: bool = False, **kwargs: Any) -> None:
        attrs = {"type": "datetime-local", "max": "9999-12-31T23:59", "step": "1" if seconds else "60"}
        shape = "%Y-%m-%dT%H:%M:%S" if seconds else "%Y-%m-%dT%H:%M"
        super().__init__(widget=forms.DateTimeInput(attrs, format=shape), **kwargs)

    def to_python(self, value: Any) -> datetime | None:
        if value in self.empty_values:
            return None
        try:
            moment = datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValidationError(_("Enter a date and a time.")) from None
        if moment.year < _EARLIEST_YEAR:
            raise ValidationError(_("This is too long ago. Check the year."))
        zone = timezone.get_current_timezone()
        moment = moment if moment.tzinfo else moment.replace(tzinfo=zone)
        if moment > timezone.now() + _CLOCK_SLACK:
            raise ValidationError(_("This time has not come yet."))
        shown = moment.astimezone(UTC).astimezone(zone)
        if moment.tzinfo is zone and shown.hour != moment.hour:
            raise ValidationError(_("The clocks went forward that night, and skipped this time."))
        return shown


class Choice(NamedTuple):
    """A resident as a list shows them. A thousand models would take ten times as long to read."""

    id: UUID
    name: str
    code: str
    room: str


class Residents(list[Choice]):
    """A page of many questions reads the residents once, and writes their options once."""

    @cached_property
    def options(self) -> str:
        """Built as one string: Django's option template takes 0.1 s for a thousand residents."""
        in_room = _("%(name)s, room %(room)s")
        return "".join(
            f'<option value="{each.id}">{escape(_described(each, in_room))}</option>' for each in self
        )


def residents(home: Home, *also: Patient | None, archived: bool = False) -> Residents:
    """Who can be chosen: archived residents only if they already have to do with the matter."""
    chosen = Q(archived__in={False, archived}) | Q(id__in=[patient.id for patient in also if patient])
    rows = home.patients.filter(chosen).order_by("archived", "name", "code")
    return Residents(map(Choice._make, rows.values_list(*Choice._fields)))


class ResidentSelect(forms.Widget):
    def __init__(self, patients: Residents, blank: str) -> None:
        super().__init__()
        self.patients, self.blank = patients, blank

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = f'<option value="{value}"'
        options = self.patients.options.replace(f"{chosen}>", f"{chosen} selected>", 1)
        attributes = flatatt({"name": name, **self.build_attrs(self.attrs, attrs)})
        return SafeString(
            f'<select{attributes}><option value="">{escape(self.blank)}</option>{options}</select>'
        )


class ResidentField(forms.Field):
    def __init__(self, patients: Sequence[Choice], *, blank: object, **kwargs: Any) -> None:
        self.patients = patients if isinstance(patients, Residents) else Residents(patients)
        super().__init__(widget=ResidentSelect(self.patients, str(blank)), **kwargs)

    def to_python(self, value: Any) -> Patient | None:
        if value in self.empty_values:
            return None
        offered = any(str(each.id) == value for each in self.patients)
        if patient := Patient.objects.filter(id=value).first() if offered else None:
            return patient
        raise ValidationError(_("Choose a resident from the list."))


def _described(patient: Choice, in_room: str) -> str:
    """Two residents can share a name."""
    name = patient.name or patient.code
    if patient.room:
        return in_room % {"name": name, "room": patient.room}
    return f"{name} ({patient.code})" if name != patient.code else name
