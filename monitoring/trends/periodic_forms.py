"""The periodic review's form, and the home's choice of its scales."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.models import Home
from monitoring.checks.models import LIMITS_S, Kind
from monitoring.common.numbers import DecimalNumberField, WholeNumberField
from monitoring.trends.forms import check_dates, date_input
from monitoring.trends.models import Katz
from monitoring.trends.scales import BY_TEST


def _katz_item(label: Any, independent: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        help_text=independent,
        choices=[("yes", _("Independent")), ("no", _("Dependent"))],
        coerce=lambda value: value == "yes",
        widget=forms.RadioSelect,
    )


class PeriodicReviewForm(forms.ModelForm):  # type: ignore[type-arg]
    bathing = _katz_item(_("Bathing"), _("Independent: washes alone, or with help for one part of the body."))
    dressing = _katz_item(_("Dressing"), _("Independent: fetches and puts on clothes, laces aside."))
    toileting = _katz_item(_("Toileting"), _("Independent: gets there, cleans up and dresses without help."))
    transferring = _katz_item(
        _("Transferring"), _("Independent: gets in and out of a bed or chair with nobody's help.")
    )
    continence = _katz_item(_("Continence"), _("Independent: full control of bladder and bowel."))
    feeding = _katz_item(_("Feeding"), _("Independent: eats without help once the food is prepared."))

    class Meta:
        model = Katz
        fields = ["date", *Katz.ITEMS, "barthel", "gir", "weight_kg"]
        field_classes = {"barthel": WholeNumberField, "weight_kg": DecimalNumberField}
        widgets = {
            "date": date_input(),
            "gir": forms.Select(choices=[("", ""), *((group, group) for group in range(1, 7))]),
        }
        help_texts = {
            "barthel": _("The total from your own sheet, from 0 to 100."),
            "gir": _("The group from your own sheet, from 1 (most dependent) to 6."),
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        home = self.instance.patient.home
        for name, used in (("barthel", home.uses_barthel), ("gir", home.uses_gir)):
            # What was typed is kept if the home dropped the scale while the form was open.
            if not used and not self.data.get(name):
                del self.fields[name]
        for kind, scale in BY_TEST.items():
            shortest, longest = LIMITS_S[Kind(kind)]
            self.fields[scale.key] = DecimalNumberField(
                label=_("%(test)s (seconds)") % {"test": scale.title},
                min_value=shortest,
                max_value=longest,
                required=False,
            )

    def clean(self) -> None:
        super().clean()
        check_dates(self, self.instance.patient.home.today(), _("This cannot be in the future."))

    @property
    def timed_s(self) -> dict[Kind, float]:
        """The tests that were given a time."""
        times = {Kind(kind): self.cleaned_data[scale.key] for kind, scale in BY_TEST.items()}
        return {kind: seconds for kind, seconds in times.items() if seconds}


class ReviewSettingsForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = Home
        fields = ["review_months", "uses_barthel", "uses_gir"]
