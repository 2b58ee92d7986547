"""The only ways to get an account: the setup link and an invitation."""

from collections.abc import Callable, Mapping

from django import forms
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from monitoring.accounts import links, sessions, team
from monitoring.accounts.access import HOME_KEY, enter
from monitoring.accounts.first_home import unclaimed_home
from monitoring.accounts.forms import NewAccountForm, SetupForm
from monitoring.accounts.models import Home, Invitation, Role, SetupLink, User
from monitoring.accounts.views.errors import explains_dead_links
from monitoring.common import languages
from monitoring.common.pages import form_page, posted


@login_not_required
@sensitive_post_parameters()
@explains_dead_links
def setup(request: HttpRequest, token: str) -> HttpResponse:
    link = links.find(SetupLink.objects.all(), token)
    form = SetupForm(posted(request))
    if form.is_valid():
        given = form.cleaned_data
        with transaction.atomic():
            links.use_up(link)
            home = unclaimed_home() or Home()
            home.name, home.time_zone = given["home_name"], given["time_zone"]
            home.language = languages.active()
            user = form.save()
            roles = [Role.MANAGER, Role.GERIATRICIAN] if given["geriatrician"] else [Role.MANAGER]
            team.found(home, founder=user, roles=roles)
        sessions.begin(request, user)
        return redirect("todo:list")
    intro = _("You will be its manager, and can then invite the rest of the team.")
    return form_page(request, form, title=_("Set up your home"), intro=intro, submit=_("Create the home"))


@login_not_required
@sensitive_post_parameters()
@explains_dead_links
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = links.find(Invitation.objects.select_related("home"), token)

    def accept(user: User) -> None:
        team.accept(invitation, user)
        request.session[HOME_KEY] = str(invitation.home_id)

    return invitation_page(
        request,
        home=invitation.home,
        email=invitation.email,
        title=_("Join %(home)s") % {"home": invitation.home},
        intro=_("You are invited as: %(roles)s.") % {"roles": ", ".join(invitation.role_labels)},
        accept=accept,
        then="start",
    )


def invitation_page(
    request: HttpRequest,
    *,
    home: Home,
    email: str,
    title: str,
    intro: str,
    accept: Callable[[User], None],
    then: str,
    options: Mapping[str, forms.BooleanField] | None = None,
) -> HttpResponse:
    """Make an account for the invited address, or have its owner sign in. A link never opens an account.

    `options` are tick boxes to add to the form.
    """
    enter(request, home)
    owner = User.objects.filter(email=email).first()
    if request.user.is_authenticated and request.user != owner:
        if request.method == "POST":
            logout(request)
            return redirect(request.path)
        intro = _("This invitation is for another account than the one that is signed in here.")
        return form_page(request, None, title=title, intro=intro, submit=_("Sign out and continue"))
    if owner is None:
        form = NewAccountForm(posted(request), initial={"email": email})
        form.fields["email"].disabled = True
        form.fields.update(options or {})
        if not form.is_valid():
            return form_page(request, form, title=title, intro=intro, submit=_("Create my account"))
        try:
            with transaction.atomic():
                user = form.save()
                accept(user)
        except IntegrityError as error:  # the same form, sent twice at once
            raise links.LinkGoneError from error
        sessions.begin(request, user)
    elif request.user != owner:
        messages.info(request, _("You already have an account. Sign in to accept the invitation."))
        return redirect_to_login(request.path)
    elif request.method == "POST":
        accept(owner)
    else:
        boxes = forms.Form()
        boxes.fields.update(options or {})
        return form_page(request, boxes, title=title, intro=intro, submit=_("Accept the invitation"))
    return redirect(then)
