import re
import unicodedata
from datetime import date
from typing import Any

from django import forms
from django.db.models.functions import Lower
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.models import Home
from monitoring.common.numbers import WholeNumberField
from monitoring.patients.models import Away, Patient, WalkingAid, WearConsent
from monitoring.patients.namesakes import may_be_registered_as
from monitoring.patients.register import erased_codes

ERASED_CODE = _("The code %(code)s belonged to a resident whose record was erased. Choose another.")


class PastDayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")

    earliest_year = 2000

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value > timezone.localdate():
            raise forms.ValidationError(_("That day has not come yet."))
        if value and value.year < self.earliest_year:
            raise forms.ValidationError(_("That is too long ago. Check the year."))


class AdmissionField(PastDayField):
    earliest_year = 1930


class DetailsForm(forms.ModelForm):  # type: ignore[type-arg]
    """The rules for one resident's details, whether typed or imported."""

    code = forms.CharField(
        label=_("Code"),
        max_length=40,
        required=False,
        help_text=_(
            "Your own number for this resident; one is made if you leave it empty. It stands for them in "
            "the audit log, so keep their name out of it."
        ),
    )
    walking_aid = forms.ChoiceField(
        label=_("Walking aid"), required=False, choices=[("", _("Not recorded")), *WalkingAid.choices]
    )
    admitted_on = AdmissionField(
        label=_("Admitted on"),
        required=False,
        help_text=_(
            "The day they came to live in the home. The overview counts their days and falls from it."
        ),
    )

    class Meta:
        model = Patient
        fields = ["name", "room", "birth_year", "height_cm", "walking_aid", "admitted_on", "code"]
        field_classes = {"birth_year": WholeNumberField, "height_cm": WholeNumberField}
        help_texts = {"height_cm": _("Used to estimate walking speed.")}

    def clean_name(self) -> str:
        name = " ".join(unicodedata.normalize("NFC", self.cleaned_data["name"]).split())
        if re.search(r"[\x00-\x1f\x7f-\x9f\ufffd]", name):
            raise forms.ValidationError(_("It holds a character that cannot be shown. Type the name again."))
        return name

    def clean_birth_year(self) -> int | None:
        year: int | None = self.cleaned_data["birth_year"]
        if year is not None and not 1900 <= year <= timezone.now().year:
            raise forms.ValidationError(_("Give a year between 1900 and now, in four digits."))
        return year


class PatientForm(DetailsForm):
    class Meta(DetailsForm.Meta):
        fields = ["name", "unit", "room", "birth_year", "height_cm", "walking_aid", "admitted_on", "code"]

    def __init__(self, home: Home, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.home = home
        units = home.units.order_by(Lower("name"))
        self.fields["unit"] = forms.ModelChoiceField(
            units, label=_("Unit"), empty_label=_("No unit"), required=False
        )
        if not units.exists():
            del self.fields["unit"]
        if self.instance.code:
            self.fields["code"].required = True
            self.fields["code"].help_text = ""

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if holder := self.home.patients.filter(code__iexact=code).exclude(id=self.instance.id).first():
            raise forms.ValidationError(_("%(name)s already has this code.") % {"name": holder})
        if code.casefold() != self.instance.code.casefold() and code.casefold() in erased_codes(self.home):
            raise forms.ValidationError(ERASED_CODE % {"code": code})
        return code


class AdmitForm(PatientForm):
    """Asks before it admits somebody who may be in the register already."""

    def clean(self) -> None:
        super().clean()
        if "name" not in self.cleaned_data:
            return
        newcomer = Patient(name=self.cleaned_data["name"], birth_year=self.cleaned_data.get("birth_year"))
        known = may_be_registered_as(self.home, newcomer)
        # The tick is for this many namesakes, so the same form sent twice asks again.
        tick = f"another_than_{len(known)}"
        if known:
            self.fields[tick] = forms.BooleanField(label=_("This is another person. Admit them too."))
            self.order_fields([tick])
        for each in () if self.data.get(tick) else known:
            words = {
                "name": each,
                "code": each.code,
                "room": each.room or "?",
                "born": each.birth_year or "?",
            }
            if each.archived:
                said = _(
                    "%(name)s (code %(code)s, born %(born)s) is in the archive. If they have returned, "
                    "a manager or geriatrician can bring their record back."
                )
            else:
                said = _("%(name)s (code %(code)s, room %(room)s, born %(born)s) is already in the register.")
            self.add_error(None, said % words)


class WearConsentForm(forms.ModelForm):  # type: ignore[type-arg]
    wear_consent = forms.ChoiceField(
        label=_("What was decided?"), choices=WearConsent, widget=forms.RadioSelect
    )
    wear_consent_on = PastDayField(label=_("Decided on"))

    class Meta:
        model = Patient
        fields = ["wear_consent", "wear_consent_proxy", "wear_consent_on"]
        labels = {"wear_consent_proxy": _("Name of the proxy")}
        help_texts = {"wear_consent_proxy": _("Needed if a proxy agreed.")}

    def clean_wear_consent_proxy(self) -> str:
        decision, name = self.cleaned_data.get("wear_consent"), self.cleaned_data["wear_consent_proxy"]
        if decision == WearConsent.PROXY and not name:
            raise forms.ValidationError(_("Say who the proxy is."))
        return str(name) if decision == WearConsent.PROXY else ""


class AwayForm(forms.ModelForm):  # type: ignore[type-arg]
    reason = forms.ChoiceField(
        label=_("Where?"),
        widget=forms.RadioSelect,
        choices=[
            (Away.Reason.HOSPITAL, _("In hospital")),
            (Away.Reason.OTHER, _("Elsewhere, such as with family")),
        ],
    )
    start = PastDayField(label=_("Left on"))
    end = PastDayField(
        label=_("Came back on"), required=False, help_text=_("Leave this empty until they are back.")
    )

    class Meta:
        model = Away
        fields = ["reason", "start", "end"]


class ReturnForm(forms.ModelForm):  # type: ignore[type-arg]
    end = PastDayField(label=_("Came back on"))

    class Meta:
        model = Away
        fields = ["end"]

    def clean_end(self) -> date:
        end: date = self.cleaned_data["end"]
        if end < self.instance.start:
            raise forms.ValidationError(_("They cannot come back before they left."))
        return end
