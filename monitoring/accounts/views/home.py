"""The manager's pages: people, invitations and settings."""

from copy import copy
from uuid import UUID

from django.conf import settings as site
from django.contrib import messages
from django.db import transaction
from django.db.models import Exists, OuterRef, Prefetch
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_otp.plugins.otp_totp.models import TOTPDevice

from monitoring.accounts import passwords, phrases, sessions, team, two_step
from monitoring.accounts.access import HOME_KEY, Can, current_home, enter, get_home, members_who, user_of
from monitoring.accounts.editing import edits
from monitoring.accounts.forms import HeldRolesForm, InviteForm, NewHomeForm, SettingsForm
from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, changed_fields, record
from monitoring.common import languages, mail
from monitoring.common.pages import form_page, page_of, posted


def people(request: HttpRequest, home_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    form = InviteForm(home, posted(request))
    if form.is_valid():
        email = form.cleaned_data["email"]
        path, mailed = team.invite(home, email, form.cleaned_data["roles"], by=user_of(request))
        mail.show_link_once(request, to=email, path=path, mailed=mailed)
        return redirect("home:people", home.id)
    members = (
        members_who(Can.VIEW, home)
        .annotate(two_step_on=Exists(TOTPDevice.objects.filter(user=OuterRef("id"), confirmed=True)))
        .prefetch_related(Prefetch("memberships", home.memberships.order_by("role"), to_attr="held"))
        .order_by("name", "email")
    )
    invitations = list(home.invitations.order_by("email"))
    accounts = passwords.invited_back(home, [each.email for each in invitations])
    context = {
        "home": home,
        "page": page_of(request, members),
        "invitations": [(each, accounts.get(each.email)) for each in invitations],
        "form": form,
        "new_link": mail.link_to_show(request),
    }
    return render(request, "accounts/people.html", context)


@require_POST
def withdraw(request: HttpRequest, home_id: UUID, invitation_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    invitation = get_object_or_404(home.invitations, id=invitation_id)
    invitation.delete()
    record(user_of(request), Action.CHANGE, home, phrases.INVITATION_WITHDRAWN(email=invitation.email))
    messages.success(request, _("The invitation is withdrawn."))
    return redirect("home:people", home.id)


def _home_and_person(request: HttpRequest, home_id: UUID, user_id: UUID) -> tuple[Home, User]:
    """Somebody in the home's team, a relative of a resident, or a former one who is invited back."""
    home = get_home(request, home_id, Can.MANAGE)
    person = get_object_or_404(User, id=user_id)
    if home.id not in passwords.homes_of(person) and not passwords.invited_back(home, [person.email]):
        raise Http404
    return home, person


def _change_roles(
    request: HttpRequest, home: Home, person: User, roles: list[str], done: str
) -> HttpResponse:
    try:
        team.set_roles(home, person, roles, by=user_of(request))
    except team.LastManagerError:
        messages.error(request, _("A home needs a manager. Make somebody else a manager first."))
        return redirect("home:person", home.id, person.id)
    messages.success(request, done % {"name": person})
    return redirect("start") if person == request.user else redirect("home:people", home.id)


@transaction.atomic
def person(request: HttpRequest, home_id: UUID, user_id: UUID) -> HttpResponse:
    home, person = _home_and_person(request, home_id, user_id)
    home.lock()
    held = list(home.memberships.filter(user=person).values_list("role", flat=True))
    set_by = team.roles_set_by(home, person) if request.method == "POST" else ""
    form = HeldRolesForm(held, posted(request), set_by=set_by)
    if held and form.is_valid():
        return _change_roles(
            request, home, person, form.cleaned_data["roles"], _("The roles of %(name)s are saved.")
        )
    context = {
        "home": home,
        "person": person,
        "form": form if held else None,
        "invited": home.invitations.filter(email=person.email).exists(),
        "two_step_on": two_step.is_on(person),
        "may_recover": passwords.may_recover(user_of(request), person),
        "email_enabled": site.EMAIL_ENABLED,
        "new_link": mail.link_to_show(request),
    }
    return render(request, "accounts/person.html", context)


def remove(request: HttpRequest, home_id: UUID, user_id: UUID) -> HttpResponse:
    home = get_home(request, home_id, Can.MANAGE)
    person = get_object_or_404(members_who(Can.VIEW, home), id=user_id)
    if request.method == "POST":
        return _change_roles(request, home, person, [], _("%(name)s is no longer in the team."))
    return form_page(
        request,
        None,
        title=_("Remove %(name)s?") % {"name": person},
        intro=_(
            "They lose access to this home at once, and invitations that they sent stop working. What they "
            "wrote stays in the records."
        ),
        submit=_("Remove from the team"),
        cancel=reverse("home:person", args=[home.id, person.id]),
        danger=True,
    )


@require_POST
def reset_password(request: HttpRequest, home_id: UUID, user_id: UUID) -> HttpResponse:
    home, person = _home_and_person(request, home_id, user_id)
    if passwords.mail_reset_link(person):
        record(user_of(request), Action.SIGN_IN, home, phrases.PASSWORD_LINK_MAILED(email=person.email))
        messages.success(request, _("A link was e-mailed to %(email)s.") % {"email": person.email})
    elif passwords.may_recover(user_of(request), person):
        record(user_of(request), Action.SIGN_IN, home, phrases.PASSWORD_LINK_MADE(email=person.email))
        mail.show_link_once(request, to=str(person), path=passwords.reset_path(person), mailed=False)
    else:
        messages.error(request, _("No e-mail could be sent, and you cannot make a link for this account."))
    return redirect("home:person", home.id, person.id)


@require_POST
def reset_two_step(request: HttpRequest, home_id: UUID, user_id: UUID) -> HttpResponse:
    home, person = _home_and_person(request, home_id, user_id)
    if not passwords.may_recover(user_of(request), person):
        raise Http404
    two_step.turn_off(person)
    sessions.end_others(request, person)  # one may be open on the lost phone
    record(user_of(request), Action.SIGN_IN, home, phrases.TWO_STEP_RESET(email=person.email))
    messages.success(request, _("%(name)s can now sign in without a code.") % {"name": person})
    return redirect("home:person", home.id, person.id)


@edits(Home.objects.all(), Can.MANAGE, tick_boxes=["require_totp"])
def settings(request: HttpRequest, home: Home) -> HttpResponse:
    # The form edits a copy, so that a refused value does not show in the page's heading.
    form = SettingsForm(posted(request), instance=copy(home))
    if form.is_valid():
        if form.has_changed():
            form.save()
            record(
                user_of(request), Action.CHANGE, home, phrases.SETTINGS_CHANGED(fields=changed_fields(form))
            )
        enter(request, form.instance)  # its language may have changed
        messages.success(request, _("The settings are saved."))
        return redirect("home:settings", home.id)
    return render(request, "accounts/settings.html", {"home": home, "form": form})


def add(request: HttpRequest) -> HttpResponse:
    current = current_home(request, Can.MANAGE)
    form = NewHomeForm(posted(request), initial={"time_zone": current.time_zone})
    if form.is_valid():
        given = form.cleaned_data
        home = Home(name=given["home_name"], time_zone=given["time_zone"], language=languages.active())
        team.found(home, founder=user_of(request))
        request.session[HOME_KEY] = str(home.id)
        return redirect("todo:list")
    return form_page(
        request,
        form,
        title=_("Add another home"),
        intro=_("It has its own residents and its own team. You will be its manager."),
        submit=_("Create the home"),
        cancel=reverse("home:settings", args=[current.id]),
    )
