import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from monitoring.accounts.models import Home, User
from monitoring.common.numbers import DecimalNumberField
from monitoring.common.wording import worded
from monitoring.patients.fields import Choice, ResidentField, WallClockField
from monitoring.patients.models import Device, Placement
from monitoring.recordings.models import Recording
from monitoring.recordings.models.recording import SpanCheck
from monitoring.recordings.moving import MovePlan, plan_to_take_over
from monitoring.recordings.processing.answers import REMEMBERED
from monitoring.recordings.processing.ownership import Topic, Verdict
from monitoring.recordings.upload.transfer import OfferedFile, UploadDetails


def _placement_field() -> forms.ChoiceField:
    choices = [("", gettext_lazy("As the sensor is assigned")), *Placement.choices]
    return forms.ChoiceField(label=gettext_lazy("Worn on"), choices=choices, required=False)


def _rate_field(*, required: bool) -> DecimalNumberField:
    return DecimalNumberField(label=_("Samples a second"), min_value=1, max_value=5000, required=required)


class UploadForm(forms.Form):
    placement = _placement_field()
    start = WallClockField(
        label=gettext_lazy("Start time"),
        help_text=gettext_lazy("If the file lacks the right one."),
        required=False,
    )

    def __init__(self, data: QueryDict | None, home: Home, patients: Sequence[Choice], **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.home = home
        self.fields["patient"] = ResidentField(
            patients, blank=_("Find from the serial number"), label=_("Resident"), required=False
        )

    def details(self, by: User) -> UploadDetails:
        start = self.cleaned_data["start"]
        answers = {"start": start.replace(tzinfo=None).isoformat()} if start else {}
        patient, placement = self.cleaned_data["patient"], self.cleaned_data["placement"]
        return UploadDetails(self.home, patient, by, placement, answers, span_check=SpanCheck.ASK)


class BeginForm(UploadForm):
    """What the page's script sends before any bytes."""

    offers = forms.CharField()

    def clean_offers(self) -> list[OfferedFile]:
        try:
            offers = [OfferedFile(**offer) for offer in json.loads(self.cleaned_data["offers"])]
        except (ValueError, TypeError, RecursionError):
            offers = []
        if not offers or not all(_is_sound(offer) for offer in offers):
            raise ValidationError(_("The list of files did not arrive whole. Reload the page."))
        return offers


def _is_sound(offer: OfferedFile) -> bool:
    kinds = (type(offer.name), type(offer.size), type(offer.mark))
    return kinds == (str, int, str) and bool(offer.name) and offer.size >= 0


class AnswerForm(forms.Form):
    """The one question that a recording is waiting on."""

    topic = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, recording: Recording, patients: Sequence[Choice]) -> None:
        topic = recording.question["topic"]
        super().__init__(data, auto_id=f"{recording.id.hex}-%s", initial={"topic": topic})
        plan = plan_to_take_over(recording) if topic == Topic.SAME_FILE else None
        # A move that needs answers of its own is offered as a link to its page.
        self.move: MovePlan | None = plan if plan and not plan.is_plain else None
        if topic in list(Topic) and topic != Topic.WHOSE:
            verdicts = [
                each for each in _verdicts(recording) if not (self.move and each[0] == Verdict.TAKE_OVER)
            ]
            self.fields["answer"] = forms.ChoiceField(
                label=_("Whose recording is it?"), choices=verdicts, widget=forms.RadioSelect
            )
        else:
            self.fields["answer"] = _answer_field(recording, topic, patients)


def _answer_field(recording: Recording, topic: str, patients: Sequence[Choice]) -> forms.Field:
    if topic == Topic.WHOSE:
        if (proposed := recording.other_patient) and proposed.archived:
            patients = [*patients, Choice(proposed.id, proposed.name, proposed.code, proposed.room)]
        return ResidentField(
            patients,
            blank=_("Choose a resident"),
            label=_("Whose card is this?"),
            initial=recording.other_patient_id,
        )
    if topic == "start":
        known = recording.question.get("proposed")
        initial = datetime.fromisoformat(known) if known else None
        return WallClockField(label=_("Start time"), initial=initial, seconds=bool(known))
    if topic == "rate_hz":
        return _rate_field(required=True)
    labels = {"unit": _("Unit of acceleration"), "date_order": _("Order of dates")}
    choices = [(value, worded(wording)) for value, wording in recording.question["choices"]]
    return forms.ChoiceField(label=labels[topic], choices=choices, widget=forms.RadioSelect)


def _verdicts(recording: Recording) -> list[tuple[str, str]]:
    wordings: dict[str, dict[Verdict, str]] = {
        Topic.OTHERS_SENSOR: {
            Verdict.THE_OTHERS: _("%(other)s, who has this sensor"),
            Verdict.ALL_OWN: _("%(own)s wore it this time"),
        },
        Topic.SAME_FILE: {
            Verdict.THE_OTHERS: _("%(other)s: keep it there, and add nothing"),
            Verdict.TAKE_OVER: _("%(own)s: move it here from %(other)s"),
            Verdict.ALL_OWN: _("Count it for both"),
        },
        Topic.HANDOVER: {
            Verdict.OWN_PART: _("%(own)s, leaving out the time when %(other)s had the sensor")
            if recording.other_patient
            else _("%(own)s, leaving out the time when another resident had the sensor"),
            Verdict.ALL_OWN: _("%(own)s wore it throughout"),
        },
    }
    names = {"own": recording.patient, "other": recording.other_patient}
    impossible = set() if recording.other_patient else {Verdict.THE_OTHERS, Verdict.TAKE_OVER}
    if recording.on_thigh:  # it is paired whole or not at all
        impossible.add(Verdict.OWN_PART)
    offered = wordings[recording.question["topic"]]
    return [(verdict, wording % names) for verdict, wording in offered.items() if verdict not in impossible]


class ClockForm(forms.Form):
    start = WallClockField(label=gettext_lazy("When did the recording really start?"), seconds=True)

    def __init__(self, data: QueryDict | None, recording: Recording) -> None:
        super().__init__(data, initial={"start": recording.start})


class ReadingForm(forms.Form):
    placement = _placement_field()

    def __init__(self, data: QueryDict | None, recording: Recording) -> None:
        super().__init__(data, initial={"placement": recording.placement, **recording.answers})
        self.fields.update(forms.fields_for_model(Device, fields=REMEMBERED))
        for field in self.fields.values():
            if isinstance(field, forms.TypedChoiceField):
                field.widget.choices = [("", _("As the file says")), *list(field.widget.choices)[1:]]
        self.fields["unit"].label = _("Unit of acceleration")
        self.fields["rate_hz"] = _rate_field(required=False)
        self.fields["rate_hz"].help_text = _("Only for a table without times.")


class IgnoreForm(forms.Form):
    start = WallClockField(label=gettext_lazy("From"))
    end = WallClockField(label=gettext_lazy("Until"))
    reason = forms.CharField(label=gettext_lazy("Reason"), max_length=200, required=False)

    def __init__(self, data: QueryDict | None, span: tuple[datetime, datetime]) -> None:
        super().__init__(data)
        self.span = span

    def clean(self) -> dict[str, Any]:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end <= start:
            self.add_error("end", _("The end must come after the start."))
        elif start and end and (end <= self.span[0] or start >= self.span[1]):
            raise ValidationError(_("This stretch lies outside the recording."))
        return self.cleaned_data
