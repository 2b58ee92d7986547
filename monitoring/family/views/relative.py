"""The pages that a relative sees."""

from collections.abc import Callable
from datetime import date
from functools import wraps
from uuid import UUID

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from monitoring.accounts.access import enter, user_of
from monitoring.accounts.views.errors import explains_dead_links
from monitoring.accounts.views.sign_up import invitation_page
from monitoring.audit.log import Action, record
from monitoring.family import phrases, sharing
from monitoring.family.access import active_accesses, get_access, is_paused
from monitoring.family.summary import summarise
from monitoring.patients.models import Patient

_OLDEST_WEEK = date(1970, 1, 1)
_View = Callable[[HttpRequest, UUID], HttpResponse]


def asked_week(request: HttpRequest) -> date | None:
    try:
        return max(date.fromisoformat(request.GET.get("until", "")), _OLDEST_WEEK)
    except ValueError:
        return None


def _residents(request: HttpRequest) -> list[Patient]:
    accesses = active_accesses().filter(user=user_of(request)).order_by("patient__name")
    return [access.patient for access in accesses]


def _kind_when_closed(view: _View) -> _View:
    """A bookmark or an e-mail outlives the access. The page is the same for a resident who never existed."""

    @wraps(view)
    def answer(request: HttpRequest, patient_id: UUID) -> HttpResponse:
        try:
            return view(request, patient_id)
        except Http404:
            context = {"residents": _residents(request), "closed": True}
            return render(request, "family/start.html", context, status=404)

    return answer


def start(request: HttpRequest) -> HttpResponse:
    residents = _residents(request)
    if len(residents) == 1:
        return redirect("family:summary", residents[0].id)
    if residents:
        enter(request, max((resident.home for resident in residents), key=lambda home: home.simulated))
    return render(request, "family/start.html", {"residents": residents, "paused": is_paused(request)})


@_kind_when_closed
def summary(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    if is_paused(request, patient_id=patient_id):
        return render(request, "family/start.html", {"paused": True}, status=403)
    access = get_access(request, patient_id)
    record(user_of(request), Action.VIEW, access.patient, phrases.VIEWED_FAMILY_SUMMARY())
    context = {
        "patient": access.patient,
        "summary": summarise(access.patient, asked_week(request)),
        "access": access,
        "email_enabled": settings.EMAIL_ENABLED,
        "has_others": active_accesses().filter(user=user_of(request)).exclude(id=access.id).exists(),
    }
    return render(request, "family/summary.html", context)


@require_POST
@_kind_when_closed
def weekly_email(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    access = get_access(request, patient_id)
    wanted = request.POST.get("wanted") == "yes"
    active_accesses().filter(id=access.id).update(
        weekly_email=wanted, emailed_on=access.patient.home.today(), notified_at=timezone.now()
    )
    messages.success(
        request, _("You will get a link every Monday.") if wanted else _("The weekly e-mail is stopped.")
    )
    return redirect("family:summary", patient_id)


@login_not_required
@sensitive_post_parameters()
@explains_dead_links
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = sharing.find_invitation(token)
    home = invitation.consent.patient.home
    offer = forms.BooleanField(
        label=_("E-mail me a link every Monday, and when the care team adds something"),
        help_text=_("It holds no health information, and you can stop it at any time."),
        required=False,
    )
    wanted = settings.EMAIL_ENABLED and "weekly_email" in request.POST
    return invitation_page(
        request,
        home=home,
        email=invitation.consent.email,
        title=_("An invitation from %(home)s") % {"home": home},
        intro=_("You are invited to read a short weekly summary of how active your relative has been."),
        accept=lambda user: sharing.accept(invitation, user, weekly_email=wanted),
        then="family:start",
        options={"weekly_email": offer} if settings.EMAIL_ENABLED else None,
    )
