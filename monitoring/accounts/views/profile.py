"""A person's own account."""

from base64 import b32encode
from textwrap import wrap
from uuid import UUID

import segno
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from monitoring.accounts import passwords, phrases, sessions, two_step
from monitoring.accounts.access import HOME_KEY, Can, allowed, get_home, user_of, visit_of
from monitoring.accounts.forms import CodeForm, ConfirmPasswordForm, LanguageForm, ProfileForm
from monitoring.accounts.models import User
from monitoring.accounts.views.sign_in import plainly_worded
from monitoring.common.pages import form_page, posted
from monitoring.common.redirects import redirect_back


def start(request: HttpRequest) -> HttpResponse:
    if allowed(request, Can.CLINICAL):
        return redirect("trends:residents")
    return redirect("todo:list" if allowed(request, Can.UPLOAD) else "family:start")


@require_POST
def switch_home(request: HttpRequest, home_id: UUID) -> HttpResponse:
    request.session[HOME_KEY] = str(get_home(request, home_id, Can.VIEW).id)
    return redirect("start")


@require_POST
def switch_language(request: HttpRequest) -> HttpResponse:
    form = LanguageForm(request.POST)
    if form.is_valid():
        User.objects.filter(id=user_of(request).id).update(language=form.cleaned_data["language"])
    return redirect_back(request, reverse("start"))


def profile(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = ProfileForm(posted(request), initial={"name": user.name, "language": user.language})
    if form.is_valid():
        user.name, user.language = form.cleaned_data["name"], form.cleaned_data["language"]
        user.save(update_fields=["name", "language"])
        with translation.override(user.language_in(visit_of(request).home)):
            messages.success(request, _("Your name and language are saved."))
        return redirect("accounts:profile")
    context = {
        "form": form,
        "two_step_on": two_step.is_on(user),
        "roles": [
            (home, sorted(str(role.label) for role in held)) for home, held in visit_of(request).roles.items()
        ],
        "is_relative": user.family_accesses.exists(),
    }
    return render(request, "accounts/profile.html", context)


@sensitive_post_parameters()
def password(request: HttpRequest) -> HttpResponse:
    form = plainly_worded(PasswordChangeForm(user_of(request), posted(request)))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        passwords.audit(user_of(request), phrases.PASSWORD_CHANGED())
        messages.success(request, _("Your password is changed, and you are signed out everywhere else."))
        return redirect("accounts:profile")
    cancel = reverse("accounts:profile")
    return form_page(
        request, form, title=_("Change your password"), submit=_("Save the password"), cancel=cancel
    )


@sensitive_post_parameters()
def turn_two_step_on(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if two_step.is_on(user):
        return redirect("accounts:profile")
    form = CodeForm(posted(request))
    form.fields["code"].widget.attrs["autofocus"] = False
    if form.is_valid():
        try:
            if codes := two_step.turn_on(user, form.cleaned_data["code"]):
                request.session[sessions.TWO_STEP_KEY] = True
                sessions.end_others(request, user)
                messages.success(request, _("You are signed out everywhere else."))
                passwords.audit(user_of(request), phrases.TWO_STEP_ON())
                return render(request, "accounts/recovery_codes.html", {"codes": codes})
            form.refuse()
        except two_step.ThrottledError as throttled:
            form.refuse(wait_s=throttled.wait_s)
    device = two_step.pending_device(user)
    context = {
        "form": form,
        "picture": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "secret": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
        "required": sessions.lacks_required_second_step(request),
    }
    return render(request, "accounts/two_step.html", context)


@sensitive_post_parameters()
def turn_two_step_off(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = ConfirmPasswordForm(user, posted(request))
    if form.is_valid():
        two_step.turn_off(user)
        request.session[sessions.TWO_STEP_KEY] = False
        passwords.audit(user_of(request), phrases.TWO_STEP_OFF())
        messages.success(request, _("Two-step sign-in is off."))
        return redirect("accounts:profile")
    return form_page(
        request,
        form,
        title=_("Turn off two-step sign-in"),
        intro=_(
            "If your home requires it, you will be asked to set it up again, on a new phone for instance."
        ),
        submit=_("Turn it off"),
        cancel=reverse("accounts:profile"),
        danger=True,
    )
