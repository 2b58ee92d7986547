from datetime import timedelta
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from analysis.trends.intervention import COMPARED_DAYS, FOLLOWED_DAYS
from monitoring.accounts.access import Can, fetch, user_of
from monitoring.audit import log
from monitoring.trends import phrases
from monitoring.trends.models import Intervention
from monitoring.trends.presenters.clinicians.charts import Charts
from monitoring.trends.presenters.clinicians.effects import Effect
from monitoring.trends.presenters.clinicians.happenings import happenings
from monitoring.trends.presenters.record import Record, Span

MARGIN = timedelta(weeks=2)


def get_intervention(request: HttpRequest, intervention_id: UUID) -> Intervention:
    rows = Intervention.objects.select_related("patient__home", "author")
    return fetch(request, rows, Can.CLINICAL, id=intervention_id)


@require_safe
def before_and_after(request: HttpRequest, intervention_id: UUID) -> HttpResponse:
    intervention = get_intervention(request, intervention_id)
    record = Record.of(intervention.patient, clinical=True)
    effect, start = Effect(record, intervention), intervention.start
    compared = Span(start - timedelta(days=COMPARED_DAYS), start + timedelta(days=FOLLOWED_DAYS))
    last = min(compared.last + MARGIN, max(record.status.today, start))
    charts = Charts(record, Span(compared.first - MARGIN, last), [effect.label.measure.key])
    log.record(user_of(request), log.Action.VIEW, intervention.patient, phrases.INTERVENTION_VIEWED())
    context = {
        "patient": intervention.patient,
        "intervention": intervention,
        "effect": effect,
        "charts": charts,
        "data": charts.data() | {"levels": effect.levels()},
        "around": happenings(record, compared),
        "others": [each for each in record.interventions if each != intervention and each.start in compared],
    }
    return render(request, "trends/intervention.html", context)
