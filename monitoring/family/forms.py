from datetime import date

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.forms import EmailField
from monitoring.family.models import Consent, ConsentFrom
from monitoring.patients.models import Patient


class ConsentForm(forms.ModelForm):  # type: ignore[type-arg]
    email = EmailField(label=_("The relative's e-mail address"))
    given_by = forms.ChoiceField(
        label=_("Who agreed to share the summary with them?"), choices=ConsentFrom, widget=forms.RadioSelect
    )

    class Meta:
        model = Consent
        fields = ["email", "relationship", "given_by", "proxy_name", "given_on"]
        labels = {
            "relationship": _("Relationship"),
            "proxy_name": _("Name of the proxy"),
            "given_on": _("Agreed on"),
        }
        help_texts = {
            "relationship": _("Such as daughter or nephew."),
            "proxy_name": _("Needed if a proxy agreed."),
        }
        widgets = {"given_on": forms.DateInput({"type": "date"}, format="%Y-%m-%d")}

    def __init__(self, patient: Patient, data: QueryDict | None) -> None:
        super().__init__(data, initial={"given_on": patient.home.today()})
        self.patient = self.instance.patient = patient

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        if self.patient.consents.filter(email=email, withdrawn_at=None).exists():
            raise forms.ValidationError(_("This relative is already invited. You can send them a new link."))
        return email

    def clean_proxy_name(self) -> str:
        name: str = self.cleaned_data["proxy_name"]
        if self.cleaned_data.get("given_by") != ConsentFrom.PROXY:
            return ""
        if not name:
            raise forms.ValidationError(_("Say who the proxy is."))
        return name

    def clean_given_on(self) -> date:
        day: date = self.cleaned_data["given_on"]
        if day > self.patient.home.today():
            raise forms.ValidationError(_("Consent must be given before the invitation is sent."))
        return day


class MessageForm(forms.Form):
    text = forms.CharField(
        label=_("New message"),
        help_text=_("Every relative with access sees the newest one, with your name and the date."),
        max_length=1000,
        widget=forms.Textarea({"rows": 4}),
    )
