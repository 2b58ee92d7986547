"""The two steps of moving a recording: to whom, and what goes along."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from monitoring.patients.fields import ResidentField, residents
from monitoring.recordings.models import Recording
from monitoring.recordings.moving import Clash, MovePlan, clashes_with
from monitoring.recordings.outcomes import time_in_words

_STAYS, _MOVES = "stays", "moves"


def described(recording: Recording) -> str:
    if recording.span is None:
        return recording.title
    start, end = (time_in_words(moment, recording.home.zone) for moment in recording.span)
    said = _("%(file)s, %(start)s to %(end)s")
    if recording.serial:
        said = _("%(file)s from sensor %(serial)s, %(start)s to %(end)s")
    return said % {"file": recording.title, "serial": recording.serial, "start": start, "end": end}


class WearerForm(forms.Form):
    def __init__(self, data: QueryDict | None, recording: Recording) -> None:
        super().__init__(data)
        others = [patient for patient in residents(recording.home) if patient.id != recording.patient_id]
        self.fields["patient"] = ResidentField(
            others, blank=_("Choose a resident"), label=_("Who wore the sensor?")
        )


class MoveForm(forms.Form):
    """No answer about a clash or a fall is chosen in advance."""

    def __init__(self, data: QueryDict | None, plan: MovePlan) -> None:
        super().__init__(data)
        self.plan = plan
        if plan.same_card or plan.partners:
            self.fields["along"] = self._along_field()
        if plan.clashes:
            self.fields["clash"] = self._clash_field()
        for fall in plan.falls_to_ask:
            self.fields[f"fall-{fall.id}"] = self._fall_field(fall)

    def clean(self) -> dict[str, Any]:
        """Only what concerns the recordings that do move needs an answer."""
        moving = [self.plan.recording, *self._along()]
        clashing = [other for each in moving for other in clashes_with(each, self.plan.patient)]
        if clashing and not self.cleaned_data.get("clash"):
            self.add_error("clash", _("Say which card shows that time."))
        if self.cleaned_data.get("clash") == Clash.EXCHANGE:
            moving += clashing
        for fall in self.plan.falls_to_ask:
            whose = self.cleaned_data.get(name := f"fall-{fall.id}")
            if fall.recording in moving and not whose:
                self.add_error(name, _("Say whose fall it was."))
            elif fall.recording not in moving and whose == _MOVES:
                self.add_error(
                    name, _("It can only move with its recording, %(file)s.") % {"file": fall.recording.title}
                )
        return self.cleaned_data

    def answers(self) -> dict[str, Any]:
        """The arguments of `corrections.move`."""
        said = self.cleaned_data
        staying = [fall.id for fall in self.plan.falls_to_ask if said[f"fall-{fall.id}"] != _MOVES]
        return {"along": self._along(), "clash": said.get("clash") or None, "staying": staying}

    def _along(self) -> list[Recording]:
        ticked = self.cleaned_data.get("along", ())
        return [each for each in (*self.plan.same_card, *self.plan.partners) if str(each.id) in ticked]

    def _along_field(self) -> forms.Field:
        said = _("%(recording)s (worn at the same time, on another part of the body)")
        partners = [(each.id, said % {"recording": described(each)}) for each in self.plan.partners]
        return forms.MultipleChoiceField(
            label=_("Move these too"),
            help_text=_("If a copy of the same card stays behind, the time that moves is left out of it."),
            choices=[*((each.id, described(each)) for each in self.plan.same_card), *partners],
            initial=[each.id for each in self.plan.same_card],
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )

    def _clash_field(self) -> forms.Field:
        plan = self.plan
        names = {"old": plan.recording.patient, "new": plan.patient}
        wordings = {
            Clash.KEEP_THEIRS: _("Keep the card that %(new)s has, and leave that time out of the moved one"),
            Clash.USE_MOVED: _("Use the moved card, and leave that time out of the one that %(new)s has"),
        }
        if all(each.on_thigh for each in plan.clashes):
            wordings = {
                Clash.KEEP_BOTH: _("Keep both, and use the one that shares most time with the trunk's")
            }
        if plan.recording.patient:
            wordings[Clash.EXCHANGE] = _("They were mixed up: give the card that %(new)s has to %(old)s")
        return _radio(
            _("%(new)s already has a card for this time") % names,
            " · ".join(map(described, plan.clashes)),
            [(choice, wording % names) for choice, wording in wordings.items()],
        )

    def _fall_field(self, fall: Any) -> forms.Field:
        plan = self.plan
        theirs = fall.recording in plan.clashes
        when = {"when": time_in_words(fall.occurred_at, plan.patient.home.zone)}
        label = _("Whose fall was it on %(when)s?")
        if theirs:
            label = _("If the cards were mixed up, whose fall was it on %(when)s?")
        names = {"now": fall.patient, "other": plan.recording.patient if theirs else plan.patient}
        return _radio(
            label % when,
            " · ".join(map(str, filter(None, (fall.get_status_display(), *fall.outcome, fall.note)))),
            [
                (_STAYS, _("%(now)s: it stays in their record, with all that was written") % names),
                (_MOVES, _("%(other)s: it moves to their record, with all that was written") % names),
            ],
        )


def _radio(label: str, facts: str, choices: Iterable[tuple[str, str]]) -> forms.Field:
    return forms.ChoiceField(
        label=label, help_text=facts, choices=list(choices), widget=forms.RadioSelect, required=False
    )
