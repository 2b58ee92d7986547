from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, allowed, user_of
from monitoring.audit import log
from monitoring.patients.access import get_patient
from monitoring.trends import phrases
from monitoring.trends.models import Flag
from monitoring.trends.presenters.clinicians import postures
from monitoring.trends.presenters.clinicians.actions import what_was_done
from monitoring.trends.presenters.clinicians.charts import Charts
from monitoring.trends.presenters.clinicians.happenings import around_the_change, happenings
from monitoring.trends.presenters.clinicians.reviews import review_lines
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.views import rounds

WEEKS, USUAL_WEEKS = (4, 16, 26, 52, 104), 16
TABLE_ROWS = 14


def chosen_weeks(request: HttpRequest) -> tuple[int, date | None]:
    weeks = next((each for each in WEEKS if str(each) == request.GET.get("weeks")), USUAL_WEEKS)
    try:
        return weeks, date.fromisoformat(request.GET.get("until", ""))
    except ValueError:
        return weeks, None


@require_safe
def patient(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    resident = get_patient(request, patient_id, Can.VIEW)
    record = Record.of(resident, clinical=allowed(request, Can.CLINICAL))
    weeks, until = chosen_weeks(request)
    span = record.span(weeks, until)
    charts = Charts(record, span)
    log.record(user_of(request), log.Action.VIEW, resident, phrases.ACTIVITY_VIEWED())
    context: dict[str, Any] = {"patient": resident, "record": record, "status": record.status}
    context |= {
        "around": around_the_change(record),
        "done": what_was_done(record),
        "history": happenings(record, Span(date.min, date.max))[::-1],
    }
    if record.clinical:
        context["round"] = rounds.place_of(request, resident)
        context["reviews"] = review_lines(record, Span(date.min, date.max))
    elif not record.status.stay:
        context["watched"] = Flag.objects.to_watch().filter(patient=resident)
    if record.rows:
        chosen = charts.panels_for(request.GET.get("chart", ""))
        page = Paginator(charts.rows[::-1], TABLE_ROWS).get_page(request.GET.get("page"))
        context |= {
            "charts": charts,
            "chosen": chosen,
            "data": charts.data([*charts.first_panels, *chosen])
            | {"picture": postures.picture(resident, span)},
            "picture_is_shorter": len(span) > postures.MOST_DAYS,
            "weeks": weeks,
            "choices": WEEKS,
            "earlier": max((row["date"] for row in record.rows if row["date"] < span.first), default=None),
            "later": span.last + timedelta(weeks=weeks) if span.last < record.rows[-1]["date"] else None,
            "page": page,
            "table": charts.table(page),
        }
    return render(request, "trends/patient.html", context)
