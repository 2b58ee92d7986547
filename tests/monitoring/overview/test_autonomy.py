from datetime import date, timedelta

from django.urls import reverse

from monitoring.overview.autonomy import Autonomy
from monitoring.trends.models import Summary
from tests.monitoring.reading import text_of

NEW_YEAR = date(2025, 1, 1)


def test_each_resident_counts_once_in_their_last_unit(home, manager, signed_in):
    """The months are April to June 2025."""
    garden, river = (home.units.create(name=name) for name in ("Garden", "River"))

    def resident(unit, *flags, first=NEW_YEAR, valid_days=181):
        patient = home.patients.create(code=str(home.patients.count()), unit=unit, admitted_on=first)
        bits = (2**valid_days - 1).to_bytes(32, "little")
        Summary.objects.create(patient=patient, first_day=first, valid_days=bits)
        for raised, ended, fields in flags:
            raised, ended = date(2025, raised, 10), ended and date(2025, ended, 20)
            dates = {"since": raised - timedelta(days=5), "raised": raised, "until": ended or raised}
            outcome = "recovered" if ended else "ongoing"
            patient.flags.create(kind="sudden_drop", ended=ended, **dates, **{"outcome": outcome} | fields)
        return patient

    declined = [
        resident(garden, (2, None, {})),
        resident(garden, (4, 4, {}), (6, None, {})),
        resident(garden, (5, 7, {})),
        resident(garden, (4, 5, {"outcome": "rebased"})),
    ]
    resident(garden, (3, 5, {}))
    held = [
        resident(river, (1, 3, {})),
        resident(river, (7, None, {})),
        resident(river, (5, None, {"review": "dismissed"})),
        resident(river, (5, 5, {"outcome": "withdrawn"})),
        resident(river, first=date(2025, 5, 1), valid_days=28),
    ]
    resident(river, first=date(2025, 5, 1), valid_days=27)
    resident(river, valid_days=95)
    resident(river, first=date(2025, 7, 1))
    declined[0].moves.create(from_unit=river, day=date(2025, 6, 1))
    held[0].moves.create(from_unit=garden, day=date(2025, 8, 1))

    client, address = signed_in(manager), reverse("overview:home", args=[home.id])
    page = client.get(address, {"month": "2025-06"})
    assert page.context["rates"].autonomy_by_unit == [
        (garden, Autonomy(declined=4, held=1, recovered=1)),
        (river, Autonomy(held=4, unknown=2)),
    ]
    assert "Autonomy, April to June 2025 Declined 4 Held 5 Recovered 1 Too little data 2" in text_of(page)
    page = client.get(address, {"month": "2025-06", "unit": river.id})
    assert page.context["rates"].autonomy == Autonomy(held=4, unknown=2)
