"""Says where a resident really was during one of a day's rests."""

from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from monitoring.accounts.models import User
from monitoring.recordings.models import Sighting
from monitoring.recordings.models.sighting import Place
from monitoring.trends.presenters.clinicians.rests import SAME_EDGE, Rest


def _time_field(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, required=False, widget=forms.TimeInput({"type": "time"}))


class CorrectionForm(forms.Form):
    """Once valid, `start` and `end` are the moments to correct."""

    rest = forms.CharField(
        label=_("Rest"), widget=forms.Select, error_messages={"required": _("Choose a rest.")}
    )
    start = _time_field(pgettext_lazy("a time of day", "From"))
    end = _time_field(pgettext_lazy("a time of day", "Until"))
    place = forms.ChoiceField(choices=Place.choices)

    def __init__(self, data: Any, *, rests: Sequence[Rest], zone: tzinfo) -> None:
        super().__init__(data)
        self.rests, self.zone = rests, zone
        choices = [("", _("Choose a rest")), *((rest.key, rest.words) for rest in rests)]
        self.fields["rest"].widget.choices = choices

    def repeats(self, corrections: Sequence[Sighting], *, by: User) -> bool:
        """Whether this form was sent twice, so that its own first sending is what changed the rest."""
        seen = Rest.from_key(self.data.get("rest", ""))
        if seen is None or not corrections or "rest" not in self.errors:
            return False
        last = corrections[-1]
        first = CorrectionForm(self.data, rests=[seen], zone=self.zone)
        if not first.is_valid() or (last.by, last.place) != (by, first.cleaned_data["place"]):
            return False
        edges = ((last.start, first.cleaned_data["start"]), (last.end, first.cleaned_data["end"]))
        return all(abs(saved - sent) <= SAME_EDGE for saved, sent in edges)

    def clean_rest(self) -> Rest:
        seen = Rest.from_key(self.cleaned_data["rest"])
        rest = next((each for each in self.rests if seen and each.is_still(seen)), None)
        if rest is None:
            raise ValidationError(
                _(
                    "This rest has changed since you opened the day, by a colleague's correction or a new "
                    "analysis. Nothing was saved: look at the day as it is now, and choose again."
                )
            )
        return rest

    def clean(self) -> None:
        super().clean()
        if rest := self.cleaned_data.get("rest"):
            for name, edge in (("start", rest.start), ("end", rest.end)):
                if name in self.cleaned_data:
                    self.cleaned_data[name] = self._moment(name, rest, edge)
            if not self.errors and self.cleaned_data["end"] <= self.cleaned_data["start"]:
                self.add_error("end", _("This must be later than the start."))

    def _moment(self, name: str, rest: Rest, edge: datetime) -> datetime:
        """An empty field means the rest's own edge, as does the time that the list shows for it."""
        given: time | None = self.cleaned_data[name]
        if given is None or given == edge.astimezone(self.zone).time().replace(second=0, microsecond=0):
            return edge
        day = (rest.start + timedelta(seconds=1)).astimezone(self.zone).date()
        for fold in (0, 1):  # an hour comes twice when the clocks go back
            moment = datetime.combine(day, given.replace(fold=fold), self.zone).astimezone(UTC)
            if rest.start <= moment <= rest.end:
                return moment
        self.add_error(name, _("This time is not within the rest."))
        return edge
