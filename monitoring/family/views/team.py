"""The pages where the care team decides what relatives get."""

from uuid import UUID

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from monitoring.accounts import passwords
from monitoring.accounts.access import Can, fetch, get_home, user_of
from monitoring.accounts.editing import edits
from monitoring.audit.log import Action, record
from monitoring.common import mail
from monitoring.common.pages import form_page, page_of, posted, search_text
from monitoring.family import phrases, sharing
from monitoring.family.forms import ConsentForm, MessageForm
from monitoring.family.models import CareMessage, Consent
from monitoring.family.news import Untold
from monitoring.family.summary import summarise
from monitoring.family.views.relative import asked_week
from monitoring.patients import search
from monitoring.patients.access import get_patient
from monitoring.patients.unit_filter import unit_filter

MESSAGES_SHOWN = 10


def _consents() -> QuerySet[Consent]:
    related = ("patient__home", "recorded_by", "access__user", "invitation")
    return Consent.objects.select_related(*related).annotate(sender_may_invite=sharing.sender_may_invite())


def overview(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    text, units = search_text(request), unit_filter(request, home)
    matches = (
        Q(email__icontains=text)
        | Q(access__user__name__icontains=text)
        | Q(patient__in=search.matching(home, text))
    )
    consents = (
        _consents()
        .filter(matches, units.q("patient"), patient__home=home, withdrawn_at=None)
        .order_by("patient__name", "email")
    )
    page = page_of(request, consents)
    accounts = passwords.invited_back(home, [each.email for each in page if not hasattr(each, "access")])
    lines = [(each, accounts.get(each.email)) for each in page]
    context = {"home": home, "page": page, "lines": lines, "text": text, "units": units}
    return render(request, "family/overview.html", context)


def manage(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.MESSAGES)
    form = MessageForm(posted(request))
    if form.is_valid():
        sharing.post_message(patient, form.cleaned_data["text"], by=user_of(request))
        messages.success(request, _("The message is on the summary."))
        return redirect("family:manage", patient.id)
    record(user_of(request), Action.VIEW, patient, phrases.VIEWED_RELATIVES())
    untold = Untold.of(patient)
    context = {
        "untold": untold,
        "shown": untold.messages(patient).first(),
        "patient": patient,
        "consents": sorted(
            _consents().filter(patient=patient), key=lambda each: (bool(each.withdrawn_at), each.email)
        ),
        "written": patient.care_messages.select_related("author").order_by("-written_at")[:MESSAGES_SHOWN],
        "form": form,
        "new_link": mail.link_to_show(request),
    }
    return render(request, "family/manage.html", context)


def preview(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.MESSAGES)
    record(user_of(request), Action.VIEW, patient, phrases.VIEWED_FAMILY_SUMMARY())
    return render(
        request,
        "family/summary.html",
        {"patient": patient, "summary": summarise(patient, asked_week(request))},
    )


def _send(request: HttpRequest, consent: Consent) -> HttpResponse:
    if consent.patient.archived:
        messages.error(request, _("Nothing is shared about an archived resident."))
    else:
        path, mailed = sharing.invite(consent, by=user_of(request))
        mail.show_link_once(request, to=consent.email, path=path, mailed=mailed)
    return redirect("family:manage", consent.patient_id)


def invite(request: HttpRequest, patient_id: UUID) -> HttpResponse:
    patient = get_patient(request, patient_id, Can.FAMILIES)
    form = ConsentForm(patient, posted(request))
    if form.is_valid():
        form.instance.recorded_by = user_of(request)
        return _send(request, form.instance)
    return form_page(
        request,
        form,
        title=_("Invite a relative of %(name)s") % {"name": patient},
        intro=_(
            "They will see a summary of activity, stays away, the falls that the family has been told of "
            "with their outcome, and the flags that a geriatrician chooses to share."
        ),
        submit=_("Record the consent and invite"),
        cancel=reverse("family:manage", args=[patient.id]),
    )


@require_POST
def invite_again(request: HttpRequest, consent_id: UUID) -> HttpResponse:
    waiting = _consents().filter(withdrawn_at=None, access=None)
    return _send(request, fetch(request, waiting, Can.FAMILIES, id=consent_id))


def revoke(request: HttpRequest, consent_id: UUID) -> HttpResponse:
    consent = fetch(request, _consents().filter(withdrawn_at=None), Can.FAMILIES, id=consent_id)
    names = {"email": consent.email, "name": consent.patient}
    back = reverse("family:manage", args=[consent.patient_id])
    if request.method == "POST":
        sharing.revoke(consent, by=user_of(request))
        messages.success(request, _("%(email)s no longer has access.") % names)
        return redirect(back)
    intro = _(
        "%(email)s loses the summary of %(name)s at once. To give it back, you will need a new consent."
    )
    return form_page(
        request,
        None,
        title=_("Revoke this access?"),
        intro=intro % names,
        submit=_("Revoke now"),
        cancel=back,
        danger=True,
    )


@require_POST
@edits(CareMessage.objects.select_related("patient"), Can.MESSAGES, anyway=None)
def remove_message(request: HttpRequest, message: CareMessage) -> HttpResponse:
    message.delete()
    record(user_of(request), Action.CHANGE, message.patient, phrases.REMOVED_FAMILY_MESSAGE())
    messages.success(request, _("The message is withdrawn."))
    return redirect("family:manage", message.patient_id)
