from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from monitoring.accounts.access import Can, members_who
from monitoring.accounts.forms import ConfirmPasswordForm, EmailField
from monitoring.accounts.models import Home, User
from monitoring.common.numbers import WholeNumberField
from monitoring.family.models import Consent
from monitoring.patients.models import Patient
from monitoring.privacy import retention

ADDRESS_TAKEN = gettext_lazy("This address already has an account.")


class EraseForm(forms.Form):
    code = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}))

    def __init__(self, patient: Patient, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.patient = patient
        self.fields["code"].label = _("To confirm, type the resident's code: %(code)s") % {
            "code": patient.code
        }

    def clean_code(self) -> None:
        if self.cleaned_data["code"].casefold() != self.patient.code.strip().casefold():
            raise forms.ValidationError(_("That is not this resident's code. Nothing was erased."))


class NewAddressForm(ConfirmPasswordForm):
    email = EmailField(label=gettext_lazy("New e-mail address"))
    field_order = ["email", "password"]

    def clean(self) -> None:
        """Only somebody who knows the password learns whether an address is in use."""
        if not self.errors and User.objects.filter(email=self.cleaned_data["email"]).exists():
            self.add_error("email", ADDRESS_TAKEN)


class DeleteHomeForm(ConfirmPasswordForm):
    name = forms.CharField(widget=forms.TextInput({"autocomplete": "off"}))
    field_order = ["name", "password"]

    def __init__(self, home: Home, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(user, *args, **kwargs)
        self.home = home
        self.fields["name"].label = _("To confirm, type the home's name: %(name)s") % {"name": home.name}

    def clean_name(self) -> None:
        if self.cleaned_data["name"].casefold().split() != self.home.name.casefold().split():
            raise forms.ValidationError(_("That is not this home's name. Nothing was deleted."))


class RetentionForm(forms.ModelForm):  # type: ignore[type-arg]
    """A change that deletes anything straight away is shown in numbers, and must be confirmed."""

    class Meta:
        model = Home
        fields = ["keep_originals_months", "keep_records_years"]
        field_classes = dict.fromkeys(fields, WholeNumberField)
        help_texts = {
            "keep_originals_months": gettext_lazy(
                "Counted from the upload. Days, nights and falls stay, but the card can no longer be "
                "analysed again, as a new version or a correction may need."
            ),
            "keep_records_years": gettext_lazy(
                "Counted from the day that they were archived. The whole record is then erased."
            ),
        }

    def clean(self) -> None:
        if self.errors or not self.has_changed():
            return
        proposed = Home(id=self.instance.id, **self.cleaned_data)
        cards = retention.expired_recordings(proposed).count()
        residents = retention.expired_residents(proposed).count()
        # The tick is for these numbers: after another change in the boxes, it is asked for again.
        name = f"delete_{cards}_{residents}"
        if (cards or residents) and not self.data.get(name):
            files = ngettext(
                "The sensor files of %d recording will be deleted.",
                "The sensor files of %d recordings will be deleted.",
                cards,
            )
            records = ngettext(
                "The record of %d resident will be erased.",
                "The records of %d residents will be erased.",
                residents,
            )
            due = " ".join(said % count for said, count in ((files, cards), (records, residents)) if count)
            self.fields[name] = forms.BooleanField(label=_("Yes, delete this data"), help_text=due)
            self.add_error(None, _("Some data is already older than that. Tick the box below to go on."))


class AccessReviewForm(forms.Form):
    """Everybody who could read the home's data, ticked. The manager who fills it in stays."""

    def __init__(self, home: Home, manager: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        roles: dict[Any, list[str]] = {}
        for membership in home.memberships.order_by("role"):
            roles.setdefault(membership.user_id, []).append(membership.get_role_display())
        colleagues = members_who(Can.VIEW, home).exclude(id=manager.id).order_by("name")
        consents = Consent.objects.filter(patient__home=home, withdrawn_at=None).select_related("patient")
        pair = _("%(label)s: %(value)s")
        self._labels: dict[str, dict[Any, str]] = {
            "team": {
                each: pair % {"label": f"{each} ({each.email})", "value": ", ".join(roles[each.id])}
                for each in colleagues
            },
            "invitations": {each: each.email for each in home.invitations.order_by("email")},
            "relatives": {
                each: pair % {"label": each.patient, "value": each.email}
                for each in consents.order_by("patient__name")
            },
        }
        titles = {"team": _("The team"), "invitations": _("Invited to the team"), "relatives": _("Relatives")}
        for name, labels in self._labels.items():
            if labels:
                self.fields[name] = forms.MultipleChoiceField(
                    label=titles[name],
                    choices=[(str(row.id), label) for row, label in labels.items()],
                    initial=[str(row.id) for row in labels],
                    required=False,
                    widget=forms.CheckboxSelectMultiple,
                )
        # Somebody who was added after the page was shown must not pass for unticked.
        self._listed = ",".join(sorted(str(row.id) for labels in self._labels.values() for row in labels))
        self.fields["listed"] = forms.CharField(
            initial=self._listed, required=False, widget=forms.HiddenInput
        )

    def clean(self) -> None:
        if self.cleaned_data.get("listed") != self._listed:
            raise forms.ValidationError(_("The list has changed since you opened it. Open this page again."))

    def unticked(self, name: str) -> list[Any]:
        return [row for row in self._labels[name] if str(row.id) not in self.cleaned_data[name]]


class ExportHomeForm(forms.Form):
    content = forms.ChoiceField(
        label=gettext_lazy("What the tables hold"),
        choices=[
            (
                "deidentified",
                gettext_lazy("De-identified: no name, code, serial number, typed text or true date"),
            ),
            ("identified", gettext_lazy("Everything: residents' codes, true dates and notes")),
        ],
        initial="deidentified",
        widget=forms.RadioSelect,
    )
