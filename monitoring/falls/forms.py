from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from monitoring.common.dates import date_words
from monitoring.falls.models import Fall, Family, Hospital, Injury, Place, Status
from monitoring.falls.reviews import Outcome
from monitoring.patients.fields import WallClockField

NOTE_LENGTH = 2000


class ReviewForm(forms.Form):
    note = forms.CharField(
        label=_("Note"), max_length=NOTE_LENGTH, required=False, widget=forms.Textarea({"rows": 2})
    )


class ConfirmForm(ReviewForm):
    place = forms.ChoiceField(label=_("Where?"), choices=[("", _("Choose a place")), *Place.choices])
    injury = forms.ChoiceField(
        label=_("Were they hurt?"),
        widget=forms.RadioSelect,
        choices=[
            (Injury.NONE, _("No injury")),
            (Injury.MINOR, _("Minor, such as a bruise or graze")),
            (Injury.SERIOUS, _("Serious, such as a fracture or head injury")),
            (Injury.UNKNOWN, pgettext_lazy("injury", "Not known")),
        ],
    )
    hospital = forms.ChoiceField(
        label=_("Did they go to hospital?"),
        widget=forms.RadioSelect,
        choices=[
            (Hospital.NO, _("They did not go")),
            (Hospital.SEEN, _("Seen there, and came back")),
            (Hospital.ADMITTED, pgettext_lazy("to hospital", "Admitted")),
        ],
    )
    family = forms.ChoiceField(
        label=_("Has the family been told?"),
        help_text=_("Once they have, their page shows the fall with the answers above, but not the note."),
        widget=forms.RadioSelect,
        choices=[
            (Family.TOLD, _("Yes, they have been told")),
            (Family.NOT_YET, _("Not yet: keep it on To do")),
            (Family.NOBODY, _("Nobody to tell, or the resident asks us not to")),
        ],
    )

    field_order = ["date", "time", "place", "injury", "hospital", "family", "note"]

    @property
    def outcome(self) -> Outcome:
        given = self.cleaned_data
        return Outcome(
            Place(given["place"]),
            Injury(given["injury"]),
            Hospital(given["hospital"]),
            Family(given["family"]),
        )


class ReportForm(ConfirmForm):
    date = forms.DateField(label=_("Date"), widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"))
    time = forms.TimeField(
        label=pgettext_lazy("of the day", "Time"),
        help_text=_("As near as the incident book tells."),
        widget=forms.TimeInput({"type": "time"}),
    )

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "date" in given and "time" in given:
            given["at"] = WallClockField().clean(f"{given['date']}T{given['time']}")
        return given

    def ask_which(self, falls: Sequence[Fall]) -> tuple[Fall | None, bool] | None:
        """Which of these falls this is, if any, and whether to replace its outcome. None until it is said.

        Each answer names the version that it described, so a change meanwhile asks again.
        """
        answers: dict[str, tuple[Any, Fall | None, bool]] = {}
        for fall in falls:
            key, when = f"{fall.id} {fall.version}", date_words(localtime(fall.occurred_at), "j M, H:i")
            words = {"when": when, "name": fall.reviewed_by or "?"}
            if fall.status == Status.POSSIBLE:
                answers[key] = (_("It is the possible fall of %(when)s.") % words, fall, False)
                continue
            words["outcome"] = " · ".join([*fall.outcome, fall.get_family_display()])
            keep = _("Yes, that of %(when)s. Add my note, and keep what %(name)s recorded: %(outcome)s.")
            replace = _("Yes, that of %(when)s. Add my note, and replace its outcome with my answers.")
            answers |= {key: (keep % words, fall, False), f"{key} replace": (replace % words, fall, True)}
        answers["another"] = (_("No, it is another fall."), None, False)
        if answer := answers.get(self.data.get("same", "")):
            return answer[1:]
        self.fields["same"] = forms.ChoiceField(
            label=_("Is it the same fall?"),
            choices=[(key, label) for key, (label, *_rest) in answers.items()],
            widget=forms.RadioSelect,
        )
        self.order_fields(["same"])
        self.add_error(None, _("A fall is already recorded at about that time. Nothing is saved yet."))
        return None
