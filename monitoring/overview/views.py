from datetime import date, time
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, get_home, user_of
from monitoring.audit.log import Action, record
from monitoring.common.months import month_after
from monitoring.overview import phrases
from monitoring.overview.rates import rates_of
from monitoring.overview.waiting import waiting_in
from monitoring.patients.unit_filter import unit_filter

_EARLIEST_MONTH = date(2000, 1, 1)


def _asked_month(request: HttpRequest, latest: date) -> date:
    try:
        return min(max(date.fromisoformat(request.GET.get("month", "") + "-01"), _EARLIEST_MONTH), latest)
    except ValueError:
        return latest


@require_safe
def index(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    units, this_month = unit_filter(request, home), home.today().replace(day=1)
    month = _asked_month(request, this_month)
    rates = rates_of(home, units, month)
    record(user_of(request), Action.VIEW, home, phrases.VIEWED_OVERVIEW())
    context = {
        "home": home,
        "units": units,
        "waiting": waiting_in(home, units),
        "rates": rates,
        "figures": rates.by_month[0][1],
        "first_month": rates.by_month[-1][0],
        "hours": [(time(hour), count) for hour, count in enumerate(rates.by_hour)],
        "most_in_an_hour": max(rates.by_hour),
        "month": month,
        "this_month": this_month,
        "earlier": month_after(month, -1) if rates.by_month[1][1].resident_days else None,
        "later": month_after(month) if month < this_month else None,
    }
    return render(request, "overview/home.html", context)
