"""The printed report, for one resident or for everyone in a unit."""

from uuid import UUID

from django.core.paginator import Paginator
from django.db.models.functions import Lower
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, current_home, user_of
from monitoring.audit import log
from monitoring.patients.access import get_patient
from monitoring.patients.models import Patient
from monitoring.patients.unit_filter import unit_filter
from monitoring.trends import phrases
from monitoring.trends.presenters.clinicians.charts import Charts
from monitoring.trends.presenters.clinicians.effects import Effect
from monitoring.trends.presenters.clinicians.happenings import happenings
from monitoring.trends.presenters.clinicians.report import evidence_lines
from monitoring.trends.presenters.clinicians.reviews import review_lines
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.views.patient import chosen_weeks

REPORTS_A_PAGE = 30
"""Each takes as long as a resident's page, and has about eight charts to draw."""


def _since_review(request: HttpRequest) -> bool:
    return request.GET.get("since") == "review"


def _page(request: HttpRequest, reports: list[str], **context: object) -> HttpResponse:
    choice = {"weeks": chosen_weeks(request)[0], "since_review": _since_review(request)}
    return render(request, "trends/report.html", {"reports": reports, **choice, **context})


@require_safe
def of_resident(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    resident = get_patient(request, patient_id, Can.CLINICAL)
    return _page(request, [_report(request, resident, "chart-data")], patient=resident)


@require_safe
def of_unit(request: HttpRequest) -> HttpResponse:
    home = current_home(request, Can.CLINICAL)
    units = unit_filter(request, home)
    residents = home.patients.filter(units.q(), archived=False).order_by(Lower("name"), "code")
    page = Paginator(residents, REPORTS_A_PAGE).get_page(request.GET.get("page"))
    reports = [_report(request, resident, f"chart-data-{resident.id}") for resident in page]
    return _page(request, reports, home=home, units=units, page=page)


def _report(request: HttpRequest, resident: Patient, data_id: str) -> str:
    """`data_id` names the element that holds the numbers of its charts."""
    record = Record.of(resident, clinical=True)
    reviewed = record.since_last_review if _since_review(request) else None
    span = reviewed or record.span(*chosen_weeks(request))
    charts = Charts(record, span)
    is_current = not record.rows or span.last >= record.rows[-1]["date"]
    # The lists run to today although the data ends earlier: a later fall may be why it ends.
    listed = Span(span.first, max(span.last, record.status.today)) if is_current else span
    log.record(user_of(request), log.Action.EXPORT, resident, phrases.REPORT_OPENED())
    context = {
        "patient": resident,
        "record": record,
        "status": record.status,
        "charts": charts,
        "is_current": is_current,
        "since_review": bool(reviewed) if _since_review(request) else None,
        "lists_go_on": listed != span,
        "data": charts.data(charts.first_panels),
        "data_id": data_id,
        "valid_days": sum(row["valid"] for row in charts.rows),
        "flags": [
            (flag, evidence_lines(record, flag, None if is_current else span.last))
            for flag in record.flags
            if listed.touches(flag.since, flag.ended or (listed.last if flag.ongoing else flag.until))
        ],
        "falls": record.falls_in(listed),
        "happenings": [each for each in happenings(record, listed) if each.kind != "fall"],
        "effects": [Effect(record, each) for each in record.interventions[::-1] if each.start in listed],
        "instructions": [
            each
            for each in record.instructions
            if listed.touches(each.created_at.date(), each.due) and not each.withdrawn_at
        ],
        "reviews": review_lines(record, listed),
    }
    return render_to_string("trends/_report.html", context, request)
