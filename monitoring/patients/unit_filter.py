"""The unit that a person's lists are narrowed to. One choice serves every list, and outlasts signing out."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import Lower
from django.http import HttpRequest

from monitoring.accounts.access import user_of
from monitoring.accounts.models import Home
from monitoring.patients.models import Unit

ALL = "all"


@dataclass(frozen=True)
class UnitFilter:
    """Pass it to `patients/unit_filter.html` as `units`."""

    choices: list[Unit]
    chosen: Unit | None = None

    def q(self, to_patient: str = "") -> Q:
        """Narrows residents, or rows that reach theirs by the lookup `to_patient`.

        Rows with no unit or no resident are in every unit's list: otherwise they would be in none.
        """
        return self.q_of_unit(f"{to_patient}__unit" if to_patient else "unit")

    def q_of_unit(self, lookup: str) -> Q:
        return Q(**{lookup: self.chosen.id}) | Q(**{f"{lookup}__isnull": True}) if self.chosen else Q()


def unit_filter(request: HttpRequest, home: Home) -> UnitFilter:
    """The choice in `?unit=`, which is remembered, or else the last one. One query, unless it changes."""
    user = user_of(request)
    mine = Unit.chosen_by.through.objects.filter(user=user)
    units = list(home.units.annotate(mine=Exists(mine.filter(unit=OuterRef("id")))).order_by(Lower("name")))
    remembered = next((unit for unit in units if unit.mine), None)
    by_key: dict[str, Unit | None] = {ALL: None, **{str(unit.id): unit for unit in units}}
    chosen = by_key.get(request.GET.get("unit", ""), remembered)
    if chosen != remembered:
        with transaction.atomic():
            mine.filter(unit__home=home).delete()
            if chosen:
                chosen.chosen_by.add(user)
    return UnitFilter([*units], chosen)
