from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from analysis.measures import Mobility
from monitoring.accounts.access import Can, fetch, user_of
from monitoring.accounts.editing import edits
from monitoring.audit import log
from monitoring.common.redirects import redirect_back
from monitoring.trends import flags, phrases
from monitoring.trends.forms import ReviewForm
from monitoring.trends.models import Flag, Review
from monitoring.trends.presenters.clinicians.chart_choice import CHARTED, keys_of, mobility
from monitoring.trends.presenters.clinicians.charts import Charts
from monitoring.trends.presenters.clinicians.happenings import happenings
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.views import rounds

BEFORE, AFTER = timedelta(weeks=6), timedelta(weeks=3)
_FLAGS = Flag.objects.select_related("patient__home").with_history()


@require_safe
def flag(request: HttpRequest, flag_id: UUID) -> HttpResponse:
    flag = fetch(request, _FLAGS, Can.CLINICAL, id=flag_id)
    record = Record.of(flag.patient, clinical=True)
    whole = record.span(104, flag.until + AFTER)
    span = Span(min(max(flag.since - BEFORE, whole.first), whole.last - timedelta(days=13)), whole.last)
    around = Span(span.first, flag.until + AFTER)  # falls go on being reported when the cards have stopped
    evident = keys_of([piece.measure for piece in flag.pieces])
    # Falls are read against walking, or else against time out of bed.
    against = "walk_s" if mobility(record, span) == Mobility.WALKS else "out_of_bed_s"
    measures = [name for name in CHARTED if name in evident] or [against]
    charts = Charts(record, span, measures, as_of=flag.until)
    log.record(user_of(request), log.Action.VIEW, flag.patient, phrases.FLAG_VIEWED())
    context = {
        "patient": flag.patient,
        "flag": flag,
        "charts": charts,
        "data": charts.data(),
        "events": flag.events.all(),
        "around": happenings(record, around),
        "instructions": [each for each in record.instructions if each.flag_id == flag.id],
        "status": record.status,
        "round": rounds.place_of(request, flag.patient),
    }
    return render(request, "trends/flag.html", context)


@require_POST
@edits(_FLAGS, Can.CLINICAL, anyway=gettext_lazy("Save my review instead"), aliases={"verdict": "review"})
def review(request: HttpRequest, flag: Flag) -> HttpResponse:
    form = ReviewForm(request.POST)
    if form.is_valid():
        verdict = form.cleaned_data["verdict"]
        flags.review(flag, verdict, by=user_of(request), note=form.cleaned_data["note"])
        done = {
            Review.ACKNOWLEDGED: _("The flag is acknowledged."),
            Review.DISMISSED: _("The flag is dismissed."),
            Review.OPEN: _("The flag is open again."),
        }
        messages.success(request, done[verdict])
        in_round = "round" in request.POST and verdict != Review.OPEN
        if in_round and (the_list := rounds.pause_after(request, flag.patient)):
            return redirect(the_list)
    for errors in form.errors.values():
        messages.error(request, str(errors[0]))
    return redirect_back(request, flag.get_absolute_url())


@require_POST
@edits(_FLAGS, Can.CLINICAL, asked_afresh=["shared"])
def share(request: HttpRequest, flag: Flag) -> HttpResponse:
    shared = request.POST.get("shared") == "yes"
    if shared and not flag.shareable:
        messages.error(request, _("A flag that is dismissed or no longer found cannot be shared."))
    elif shared and request.POST.get("meaning", flag.sentence.meaning) != flag.sentence.meaning:
        messages.warning(
            request, _("The flag changed after you opened the page, so nothing was shared. Read it again.")
        )
    else:
        flags.share(flag, shared, by=user_of(request))
        messages.success(
            request, _("The family can now see this.") if shared else _("The family no longer sees this.")
        )
    return redirect_back(request, flag.get_absolute_url())
