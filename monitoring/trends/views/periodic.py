"""Writing a periodic review, and the home's settings for it."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from monitoring.accounts.access import Can, user_of
from monitoring.accounts.editing import edits
from monitoring.accounts.models import Home
from monitoring.audit.log import Action, changed_fields, record
from monitoring.common.dates import day_words
from monitoring.common.pages import form_page, posted
from monitoring.common.redirects import redirect_back
from monitoring.patients.access import get_patient
from monitoring.trends import entries, phrases
from monitoring.trends.models import Katz
from monitoring.trends.periodic_forms import PeriodicReviewForm, ReviewSettingsForm
from monitoring.trends.scales import results_of
from monitoring.trends.views.form_pages import resident_form_page


def add(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.CLINICAL)
    form = PeriodicReviewForm(posted(request), instance=Katz(patient=patient, date=patient.home.today()))
    if form.is_valid():
        entries.save_review(form.instance, form.timed_s, by=user_of(request))
        messages.success(request, _("Saved."))
        return redirect_back(request, patient.get_absolute_url())
    latest = {each.scale.key: each for each in results_of(patient)}
    for name in latest.keys() & form.fields.keys():
        words = {"result": latest[name].text, "day": day_words(latest[name].date)}
        last = _("Last result: %(result)s on %(day)s.") % words
        form.fields[name].help_text = f"{form.fields[name].help_text} {last}".strip()
    record(user_of(request), Action.VIEW, patient, phrases.PERIODIC_REVIEW_OPENED())
    intro = _(
        "The six activities make the Katz score, and the rest is optional. A test that was timed at the "
        "bedside is already charted: do not type it again."
    )
    return resident_form_page(request, patient, form, _("Periodic review"), intro, _("Save"))


@edits(Home.objects.all(), Can.MANAGE, tick_boxes=["uses_barthel", "uses_gir"])
def settings(request: HttpRequest, home: Home) -> HttpResponse:
    form = ReviewSettingsForm(posted(request), instance=home)
    if form.is_valid():
        if form.has_changed():
            form.instance.save(update_fields=form.Meta.fields)
            record(
                user_of(request),
                Action.CHANGE,
                home,
                phrases.REVIEW_SETTINGS_CHANGED(fields=changed_fields(form)),
            )
        messages.success(request, _("The settings are saved."))
        return redirect("home:settings", home.id)
    return form_page(
        request,
        form,
        title=_("Periodic reviews"),
        intro=_(
            "Every review has the Katz score, weight and the timed tests. Barthel and GIR are typed as "
            "totals, from your own sheets. Results stay in the record if you stop using a scale."
        ),
        submit=_("Save"),
        cancel=reverse("home:settings", args=[home.id]),
    )
