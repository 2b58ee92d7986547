"""A home's falls, newest first, for the page and for its CSV."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.db.models import Case, Exists, F, OuterRef, QuerySet, Subquery, UUIDField, When
from django.utils.timezone import get_current_timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from monitoring.accounts.models import Home
from monitoring.falls.models import Fall, Status
from monitoring.patients.models import Move, Unit
from monitoring.patients.unit_filter import UnitFilter

COLUMNS = (
    "date", "time", "patient", "name", "unit", "status", "place", "injury", "hospital", "family",
    "told_on", "found_by", "down_s", "got_up", "reviewed_by", "note",
)  # fmt: skip
_READ_FOR_CSV = (
    "date", "occurred_at", "patient__code", "patient__name", "unit_then", "status", "place", "injury",
    "hospital", "family", "told_at", "detected", "reported_at", "down_s", "got_up",
    "reviewed_by__name", "note",
)  # fmt: skip


def _day(label: Any) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}))


class LogFilter(forms.Form):
    first = _day(pgettext_lazy("first day", "From"))
    last = _day(pgettext_lazy("last day", "To"))
    status = forms.ChoiceField(
        label=_("Show"), required=False, choices=[("", _("All but dismissed")), *Status.choices]
    )

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", _("The last day cannot come before the first."))
        return self.cleaned_data


def in_their_units(falls: QuerySet[Fall]) -> QuerySet[Any]:
    """Each with `unit_then`: the id of the unit that the resident lived in on that day."""
    later = Move.objects.filter(patient=OuterRef("patient"), day__gt=OuterRef("date")).order_by("day")
    left = When(Exists(later), then=Subquery(later.values("from_unit")[:1]))
    return falls.annotate(unit_then=Case(left, default=F("patient__unit"), output_field=UUIDField()))


def falls_of(home: Home, units: UnitFilter, chosen: LogFilter) -> QuerySet[Any]:
    """Archived residents' falls too. A filter that is not valid gives none."""
    if not chosen.is_valid():
        return Fall.objects.none()
    given = chosen.cleaned_data
    falls = Fall.objects.filter(status=given["status"]) if given["status"] else Fall.objects.counted()
    wanted = {"date__gte": given["first"], "date__lte": given["last"]}
    return (
        in_their_units(falls.filter(patient__home=home))
        .filter(units.q_of_unit("unit_then"), **{lookup: value for lookup, value in wanted.items() if value})
        .select_related("patient")
        .defer("signal")
        .order_by("-occurred_at", "id")
    )


def with_units(falls: Iterable[Any], units: UnitFilter) -> list[tuple[Fall, Unit | None]]:
    by_id = {unit.id: unit for unit in units.choices}
    return [(fall, by_id.get(fall.unit_then)) for fall in falls]


def csv_rows(falls: QuerySet[Any], units: UnitFilter) -> Iterator[Iterable[object]]:
    """Reads plain rows: model instances would take three times as long for a large home."""
    yield COLUMNS
    names, zone = {unit.id: unit.name for unit in units.choices}, get_current_timezone()
    for fall in falls.values_list(*_READ_FOR_CSV, named=True):
        told_on = fall.told_at and fall.told_at.astimezone(zone).date()
        outcome = [fall.place, fall.injury, fall.hospital, fall.family, told_on]
        yield [
            fall.date,
            f"{fall.occurred_at.astimezone(zone):%H:%M}",
            fall.patient__code,
            fall.patient__name,
            names.get(fall.unit_then),
            fall.status,
            *(outcome if fall.status == Status.CONFIRMED else [None] * len(outcome)),
            ("both" if fall.detected else "hand") if fall.reported_at else "sensor",
            None if fall.down_s is None else round(fall.down_s),
            fall.got_up,
            fall.reviewed_by__name,
            fall.note,
        ]
