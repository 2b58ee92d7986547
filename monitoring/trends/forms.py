from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from analysis.measures import MEASURES, Shown
from analysis.trends import BASELINE_DAYS
from monitoring.trends.models import (
    Digest,
    Distrust,
    Instruction,
    Intervention,
    Note,
    Observation,
    ReferencePeriod,
    Review,
)
from monitoring.trends.presenters.labels import LABELS
from monitoring.trends.rows import LeftOut, day_rows

EARLIEST = date(2000, 1, 1)
PLANNED = timedelta(days=366)


def date_input() -> forms.DateInput:
    return forms.DateInput({"type": "date"}, format="%Y-%m-%d")


def check_dates(form: forms.BaseForm, latest: date, too_late: Any) -> None:
    for name, value in list(form.cleaned_data.items()):
        if isinstance(value, date) and not EARLIEST <= value <= latest:
            form.add_error(name, too_late if value > latest else _("Check the year."))


class NoteForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Note
        fields = ["kind", "start", "end", "text", "excluded"]
        widgets = {"start": date_input(), "end": date_input(), "text": forms.Textarea({"rows": 3})}
        help_texts = {
            "end": _("For something that lasted more than a day."),
            "excluded": _(
                "For days that say nothing of their usual. They stay on the charts, greyed, and raise no "
                "flag. For a stay in hospital or elsewhere, mark the resident as away instead."
            ),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        cast(forms.ChoiceField, self.fields["kind"]).choices = [
            (kind, label)
            for kind, label in Note.Kind.choices
            if kind not in Note.STAY_KINDS or kind == self.instance.kind
        ]

    def clean(self) -> None:
        super().clean()
        check_dates(self, self.instance.patient.home.today() + PLANNED, _("Check the year."))
        if self.cleaned_data.get("kind") == Note.Kind.OTHER and self.cleaned_data.get("text") == "":
            self.add_error("text", _("Say what happened."))


class ObservationForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Observation
        fields = ["text", "date"]
        widgets = {"date": date_input(), "text": forms.Textarea({"rows": 3})}
        help_texts = {
            "text": _("For instance: off her food since Tuesday."),
            "date": _("When it happened, or when it began."),
        }

    def clean(self) -> None:
        super().clean()
        check_dates(self, self.instance.patient.home.today(), _("This cannot be in the future."))


class InstructionForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Instruction
        fields = ["text", "due"]
        widgets = {"due": date_input(), "text": forms.Textarea({"rows": 3})}
        help_texts = {
            "text": _("For instance: take his temperature morning and evening, and ask about pain.")
        }

    def clean(self) -> None:
        super().clean()
        patient = self.instance.patient
        today = patient.home.today()
        check_dates(self, today + PLANNED, _("Check the year."))
        if self.cleaned_data.get("due", today) < today:
            self.add_error("due", _("This day has passed."))
        if patient.archived:
            raise ValidationError(_("This resident is archived, so nobody would see the instruction."))


class ReplyForm(forms.Form):
    reply = forms.CharField(
        label=_("Your reply"),
        help_text=_("What you did and found, or why it could not be done."),
        max_length=1000,
        widget=forms.Textarea({"rows": 3}),
    )


class InterventionForm(forms.ModelForm):  # type: ignore[type-arg]
    measure = forms.ChoiceField(
        label=_("Figure that it should change"),
        help_text=_("Choose it before you see the result. Among many figures, one will change by chance."),
    )

    class Meta:
        model = Intervention
        fields = ["name", "start", "measure"]
        widgets = {"start": date_input()}
        help_texts = {"name": _("For instance: physiotherapy three times a week, or zopiclone stopped.")}

    def __init__(self, *args: Any, measures: Sequence[str], **options: Any) -> None:
        super().__init__(*args, **options)
        names = dict.fromkeys(filter(None, [self.instance.measure, *measures]))
        cast(forms.ChoiceField, self.fields["measure"]).choices = [
            (name, LABELS[name].title) for name in names
        ]

    def clean(self) -> None:
        super().clean()
        check_dates(self, self.instance.patient.home.today() + PLANNED, _("Check the year."))


class ReferenceForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = ReferencePeriod
        fields = ["start", "end", "reason"]
        widgets = {"start": date_input(), "end": date_input()}
        help_texts = {
            "end": _("Leave it empty to let the baseline build up as it does for a new resident."),
            "reason": _("For instance: back from hospital after a hip fracture."),
        }

    def clean(self) -> None:
        super().clean()
        patient = self.instance.patient
        check_dates(self, patient.home.today(), _("This cannot be in the future."))
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and patient.reference_periods.filter(start=start).exists():
            self.add_error("start", _("A reference period already begins on this day."))
        if start and end and 0 <= (end - start).days < BASELINE_DAYS - 1:
            self.add_error("end", _("A reference period needs at least %d days.") % BASELINE_DAYS)
        if start and not self.errors and (end is None or start <= end):
            self._check_valid_days(start, end)

    def _check_valid_days(self, start: date, end: date | None) -> None:
        """Without a last day, its days may be still to come, as after a stay away."""
        patient = self.instance.patient
        valid = [row["date"] for row in day_rows(patient, LeftOut.of(patient)) if row["valid"]]
        if not valid:
            raise ValidationError(_("There is no valid day yet, so there is no usual to replace."))
        if end and (count := sum(start <= day <= end for day in valid)) < BASELINE_DAYS:
            words = _(
                "Valid days in this period: %(count)d of the %(needed)d needed. "
                "Choose other dates, or leave the last day empty."
            )
            self.add_error("end", words % {"count": count, "needed": BASELINE_DAYS})


class ReviewForm(forms.Form):
    verdict = forms.TypedChoiceField(choices=Review.choices, coerce=Review)
    note = forms.CharField(max_length=2000, required=False)

    def clean(self) -> None:
        verdict, note = self.cleaned_data.get("verdict"), self.cleaned_data.get("note")
        if verdict == Review.ACKNOWLEDGED and note == "":
            raise ValidationError(_("To acknowledge a flag, add a few words on what you make of it."))
        if verdict == Review.DISMISSED and note == "":
            raise ValidationError(_("To dismiss a flag, give your reason."))


class DigestForm(forms.Form):
    every_days = forms.TypedChoiceField(
        label=_("E-mail me"),
        choices=[(0, _("Never")), *Digest.Every.choices],
        coerce=int,
        widget=forms.RadioSelect,
    )


# Falls are reviewed one by one, and the time worn decides which days count at all.
_DISTRUSTABLE = [
    (key, _(measure.name))
    for key, measure in MEASURES.items()
    if measure.shown is Shown.FHIR and key not in ("falls", "wear_s")
]


class DistrustForm(forms.ModelForm):  # type: ignore[type-arg]
    measures = forms.MultipleChoiceField(
        label=_("Figures"),
        choices=_DISTRUSTABLE,
        widget=forms.CheckboxSelectMultiple({"class": "in-columns"}),
        error_messages={"required": _("Choose at least one figure.")},
    )

    class Meta:
        model = Distrust
        fields = ["start", "reason", "measures"]
        widgets = {"start": date_input()}
        help_texts = {"reason": _("For instance: she shuffles, and her steps are missed.")}

    def clean(self) -> None:
        super().clean()
        check_dates(self, self.instance.patient.home.today(), _("This cannot be in the future."))
