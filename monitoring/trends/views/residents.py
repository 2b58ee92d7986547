from collections import Counter
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from monitoring.accounts.access import Can, current_home, user_of
from monitoring.audit.log import Action, record
from monitoring.common.pages import PAGE_ROWS, form_page, posted, search_text
from monitoring.patients import search
from monitoring.patients.unit_filter import unit_filter
from monitoring.trends import phrases
from monitoring.trends.forms import DigestForm
from monitoring.trends.models import Digest
from monitoring.trends.presenters.clinicians.resident_list import resident_statuses, sparklines
from monitoring.trends.presenters.clinicians.triage import FILTERS, triage
from monitoring.trends.views import rounds


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    home = current_home(request, Can.CLINICAL)
    units = unit_filter(request, home)
    everyone = triage(home, units)
    text, show = search_text(request), request.GET.get("show", "")
    found = set(search.matching(home, text)) if text else None
    chosen = [
        each
        for each in everyone
        if (found is None or UUID(each.key) in found) and (show not in FILTERS or show in each.filters)
    ]
    page = Paginator(chosen, PAGE_ROWS).get_page(request.GET.get("page"))
    shown = resident_statuses(home, list(page))
    onwards = (UUID(each.key) for each in chosen[max(page.start_index() - 1, 0) :])
    record(user_of(request), Action.VIEW, home, phrases.FLAGS_VIEWED())
    context = {
        "home": home,
        "total": len(everyone),
        "counts": Counter(name for each in everyone for name in each.filters),
        "show": show if show in FILTERS else "",
        "text": text,
        "page": page,
        "lines": list(zip(shown, sparklines(shown), strict=True)),
        "units": units,
        "resumed": rounds.begin_or_resume(request, home, onwards),
    }
    return render(request, "trends/residents.html", context)


def digest(request: HttpRequest) -> HttpResponse:
    home, user = current_home(request, Can.CLINICAL), user_of(request)
    mine = Digest.objects.filter(home=home, user=user)
    form = DigestForm(
        posted(request), initial={"every_days": mine.values_list("every_days", flat=True).first() or 0}
    )
    if form.is_valid():
        if form.cleaned_data["every_days"]:
            Digest.objects.update_or_create(home=home, user=user, defaults=form.cleaned_data)
        else:
            mine.delete()
        record(user, Action.CHANGE, home, phrases.DIGEST_CHANGED())
        messages.success(request, _("Your choice is saved."))
        return redirect("trends:residents")
    intro = _("For %s. It holds links only: no names and no health data.") % home
    if not settings.EMAIL_ENABLED:
        intro += " " + _("Nothing will be sent until your administrator sets up a mail server.")
    back = reverse("trends:residents")
    return form_page(request, form, title=_("E-mail digest"), intro=intro, submit=_("Save"), cancel=back)
