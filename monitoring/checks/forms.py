import uuid
from datetime import timedelta
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.checks.models import LIMITS_S, Check, Kind, Posture, Timing
from monitoring.common.numbers import DecimalNumberField, WholeNumberField
from monitoring.common.templatetags.display import number
from monitoring.patients.fields import WallClockField
from monitoring.patients.models import Patient

MOST_STEPS_A_MINUTE = 200
FASTEST_MPS = 2.7
LONGEST_STEP_M = 1.2

_FIELDS_OF = {
    Kind.SEEN: ("posture",),
    Kind.WALK: ("duration_s", "steps", "distance_m"),
    Kind.WALK_4M: ("duration_s", "steps"),
    Kind.CHAIR_RISES: ("duration_s",),
    Kind.UP_AND_GO: ("duration_s",),
}
_MISSING = {
    "posture": _("Say what you saw."),
    "duration_s": _("Use the stopwatch, or enter the seconds."),
    "steps": _("Enter the steps that you counted."),
}


def _shown_for(name: str) -> dict[str, str]:
    """The page hides a field for the other kinds."""
    return {"data-kinds": " ".join(kind for kind, names in _FIELDS_OF.items() if name in names)}


class CheckForm(forms.Form):
    """A check that is typed in later, or changed."""

    kind = forms.ChoiceField(label=_("Which check?"), choices=Kind.choices, widget=forms.RadioSelect)
    at = WallClockField(label=_("When did it start?"), seconds=True)
    posture = forms.ChoiceField(
        label=_("What did you see?"),
        choices=Posture.choices,
        required=False,
        widget=forms.RadioSelect(_shown_for("posture")),
    )
    duration_s = DecimalNumberField(
        label=_("Seconds"), required=False, widget=forms.TextInput(_shown_for("duration_s"))
    )
    steps = WholeNumberField(
        label=_("Steps counted"),
        help_text=_("Count each time that either foot lands."),
        min_value=2,
        required=False,
        widget=forms.TextInput(_shown_for("steps")),
    )
    distance_m = DecimalNumberField(
        label=_("Distance in metres, if you know it"),
        min_value=1,
        required=False,
        widget=forms.TextInput(_shown_for("distance_m")),
    )

    def __init__(self, data: QueryDict | None, check: Check) -> None:
        self.check = check
        adding = check._state.adding
        known = {} if adding else {name: getattr(check, name) for name in self.base_fields}
        super().__init__(data, initial=known)
        if adding:
            self.fields["id"] = forms.UUIDField(initial=uuid.uuid4, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "kind" not in given:
            return given
        kind = Kind(given["kind"])
        for name in ("posture", "duration_s", "steps", "distance_m"):
            if name not in _FIELDS_OF[kind]:
                self.errors.pop(name, None)
                given[name] = "" if name == "posture" else None
            elif (
                name in _MISSING
                and given.get(name, True) in (None, "")
                and (kind, name) != (Kind.WALK_4M, "steps")
            ):
                self.add_error(name, _MISSING[name])
        if kind is Kind.WALK_4M:
            given["distance_m"] = 4.0
        if given.get("duration_s") is not None:
            self._refuse_the_impossible(
                kind, given["duration_s"], given.get("steps"), given.get("distance_m")
            )
        return given

    def _refuse_the_impossible(
        self, kind: Kind, seconds: float, steps: int | None, metres: float | None
    ) -> None:
        least, most = LIMITS_S[kind]
        if not least <= seconds <= most:
            words = _("This check takes between %(least)s and %(most)s seconds.")
            self.add_error("duration_s", words % {"least": number(least, 1), "most": number(most)})
        elif steps and steps > MOST_STEPS_A_MINUTE * seconds / 60 + 1:
            words = _(
                "That is %(pace)s steps a minute, and nobody walks so fast. Check the steps and the seconds."
            )
            self.add_error("steps", words % {"pace": number(min(steps, 10**6) * 60 / seconds)})
        elif metres and metres > FASTEST_MPS * seconds:
            self.add_error(
                "distance_m", _("Nobody walks so far in that time. Check the distance and the seconds.")
            )
        elif metres and steps and metres > LONGEST_STEP_M * steps:
            self.add_error("steps", _("These are too few steps for the distance. Count both feet."))

    def filled_check(self) -> Check:
        """Not yet saved."""
        given, check = self.cleaned_data, self.check
        if check._state.adding or given["at"] != check.at.replace(microsecond=0):
            check.at, check.timing = given["at"], Timing.TYPED
        for name in given.keys() - {"at"}:
            setattr(check, name, given[name])
        return check


class BedsideForm(CheckForm):
    """The page's script fills in `at` when a posture is tapped or the stopwatch is started."""

    def __init__(self, data: QueryDict | None, check: Check) -> None:
        super().__init__(data, check)
        self.fields["at"] = WallClockField(required=False)
        self.fields["at"].widget = forms.HiddenInput()
        self.initial["kind"] = Kind.WALK
        self.fields["kind"].widget.choices = [each for each in Kind.choices if each[0] != Kind.SEEN]

    def filled_check(self) -> Check:
        """Without `at`, the check is taken to have just ended."""
        given = self.cleaned_data
        exact = given["at"] is not None or given["kind"] == Kind.SEEN
        given["at"] = given["at"] or timezone.now() - timedelta(seconds=given["duration_s"] or 0)
        check = super().filled_check()
        check.timing = Timing.ON_THE_SPOT if exact else Timing.TYPED
        return check


def new_check(patient: Patient) -> Check:
    return Check(patient=patient, walking_aid=patient.walking_aid, simulated=patient.home.simulated)
