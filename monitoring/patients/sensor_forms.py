"""Giving out, swapping and taking back a sensor, and its settings."""

import hashlib
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.models import Home
from monitoring.common.numbers import DecimalNumberField
from monitoring.patients.fields import ResidentField, WallClockField, residents
from monitoring.patients.models import Device, DeviceAssignment, Patient, Placement, WearConsent


def _serial_field(label: Any) -> forms.CharField:
    return forms.CharField(
        label=label,
        max_length=64,
        help_text=_("As printed on the sensor. Its cards are then recognised when they are uploaded."),
        widget=forms.TextInput({"list": "free-sensors", "autocomplete": "off"}),
    )


def _not_before_given(moment: datetime, worn: DeviceAssignment) -> datetime:
    if moment < worn.start.replace(second=0, microsecond=0):
        raise forms.ValidationError(_("That is before the sensor was given out."))
    return moment


def _consent_refused(patient: Patient) -> Iterator[str]:
    if patient.wear_consent == WearConsent.REFUSED:
        yield gettext("Consent for %(name)s to wear a sensor was refused or withdrawn.") % {"name": patient}


def _card_not_uploaded(serial: str, patient: Patient) -> Iterator[str]:
    """Setting a sensor up again erases it. One that goes back to the same resident has a fresh card."""
    devices = patient.home.devices.with_serial(serial)
    ended = DeviceAssignment.objects.filter(device__in=devices, last_card__isnull=False).exclude(
        patient=patient
    )
    for worn in ended.filter(last_card__recording=None).select_related("patient", "device")[:1]:
        said = gettext("The card that sensor %(serial)s recorded for %(name)s has not been uploaded yet.")
        yield said % {"serial": worn.device, "name": worn.patient}


class _AsksFirst(forms.Form):
    """Where there are `concerns`, it shows them and a box to tick. The tick holds for those concerns only."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.concerns: list[str] = []
        self.confirmation = ""

    def find_concerns(self) -> Iterator[str]:
        raise NotImplementedError

    def is_confirmed(self) -> bool:
        """Call it on a valid form, with the home locked."""
        self.concerns = list(self.find_concerns())
        self.confirmation = hashlib.sha256("".join(self.concerns).encode()).hexdigest()[:20]
        return not self.concerns or self.data.get("confirmed") == self.confirmation


class GiveForm(_AsksFirst):
    serial = _serial_field(_("Serial number"))
    patient = forms.ChoiceField(label=_("Resident"))
    placement = forms.ChoiceField(label=_("Worn on"), choices=[("", _("Choose a place")), *Placement.choices])
    start = WallClockField(
        label=_("From"),
        initial=timezone.now,
        help_text=_(
            "If somebody else has this sensor, it stops being theirs at this time. "
            "If the resident has it already, an earlier time corrects when they got it."
        ),
    )

    def __init__(self, home: Home, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["patient"] = ResidentField(
            residents(home), blank=_("Choose a resident"), label=_("Resident")
        )
        self.already_worn: DeviceAssignment | None = None

    def find_concerns(self) -> Iterator[str]:
        serial, patient = self.cleaned_data["serial"], self.cleaned_data["patient"]
        yield from _consent_refused(patient)
        on_thigh = self.cleaned_data["placement"] == Placement.THIGH
        others = patient.assignments.filter(end=None).exclude(
            device__in=patient.home.devices.with_serial(serial)
        )
        same_part = (others.filter if on_thigh else others.exclude)(placement=Placement.THIGH)
        if worn := same_part.order_by("start").first():
            self.already_worn = worn
            on_trunk = gettext("%(name)s already wears sensor %(serial)s on the trunk, and one is enough.")
            said = gettext("%(name)s already wears sensor %(serial)s on the thigh, and one is enough.")
            yield (said if on_thigh else on_trunk) % {"name": patient, "serial": worn.device}
        yield from _card_not_uploaded(serial, patient)


class SwapForm(_AsksFirst):
    serial = _serial_field(_("Serial number of the new sensor"))
    at = WallClockField(
        label=_("Swapped at"),
        initial=timezone.now,
        help_text=_("What the old sensor records after this time, and the new one before it, is left out."),
    )

    def __init__(self, worn: DeviceAssignment, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.worn = worn

    def clean_at(self) -> datetime:
        return _not_before_given(self.cleaned_data["at"], self.worn)

    def find_concerns(self) -> Iterator[str]:
        serial, patient = self.cleaned_data["serial"], self.worn.patient
        yield from _consent_refused(patient)
        worn_now = DeviceAssignment.objects.filter(
            device__in=patient.home.devices.with_serial(serial), end=None
        )
        for other in worn_now.exclude(id=self.worn.id):
            said = gettext("%(name)s is wearing sensor %(serial)s, and would lose it.")
            yield said % {"name": other.patient, "serial": other.device}
        yield from _card_not_uploaded(serial, patient)


class TakeBackForm(forms.Form):
    end = WallClockField(label=_("Worn until"), initial=timezone.now)

    def __init__(self, worn: DeviceAssignment, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.worn = worn

    def clean_end(self) -> datetime:
        return _not_before_given(self.cleaned_data["end"], self.worn)


class DeviceForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Device
        fields = ["serial", "label", "unit", "counts_per_g", "rate_hz", "date_order"]
        field_classes = {"counts_per_g": DecimalNumberField, "rate_hz": DecimalNumberField}
        labels = {"unit": _("Unit of acceleration")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("unit", "date_order"):
            widget = self.fields[name].widget
            widget.choices = [(value, label if value else _("Not set")) for value, label in widget.choices]

    def clean_serial(self) -> str:
        serial: str = self.cleaned_data["serial"]
        if self.instance.home.devices.with_serial(serial).exclude(id=self.instance.id).exists():
            raise forms.ValidationError(_("Another sensor has this serial number."))
        return serial
