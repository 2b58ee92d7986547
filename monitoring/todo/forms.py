from django.http import QueryDict
from django.utils.translation import gettext as _

from monitoring.accounts.models import Home
from monitoring.patients.fields import Choice, ResidentField
from monitoring.patients.unit_filter import UnitFilter
from monitoring.trends.forms import ObservationForm


class AnyResidentObservationForm(ObservationForm):
    """An observation that begins with whom it is about."""

    def __init__(self, home: Home, units: UnitFilter, data: QueryDict | None) -> None:
        super().__init__(data, initial={"date": home.today()})
        living = home.patients.filter(archived=False).order_by("name", "code")
        offered = living if self.is_bound else living.filter(units.q())
        choices = [Choice(*row) for row in offered.values_list(*Choice._fields)]
        self.fields["resident"] = ResidentField(choices, label=_("Resident"), blank=_("Choose a resident"))
        self.order_fields(["resident"])

    def clean(self) -> None:
        if resident := self.cleaned_data.get("resident"):
            self.instance.patient = resident
            super().clean()
