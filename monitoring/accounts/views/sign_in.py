import time
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, SetPasswordForm
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters

from monitoring.accounts import lockout, passwords, phrases, sessions, two_step
from monitoring.accounts.forms import PASSWORD_HELP, CodeForm, ForgotForm, SignInForm
from monitoring.accounts.links import LinkGoneError
from monitoring.accounts.models import User
from monitoring.common.pages import form_page, notice_page, posted

_HALFWAY_KEY = "halfway"
_HALFWAY_S = 300


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Tries during a lock-out are not looked at, and would let anybody flood the audit log.
        self.was_locked = lockout.is_locked(request)
        return super().post(request, *args, **kwargs)

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        user = User.objects.filter(email=form.cleaned_data.get("username")).first()
        if user and form.has_error(NON_FIELD_ERRORS, "invalid_login") and not self.was_locked:
            passwords.audit(user, phrases.WRONG_PASSWORD())
        return super().form_invalid(form)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = User.objects.get(id=form.get_user().pk)
        if not two_step.is_on(user):
            sessions.begin(self.request, user)
            return redirect(self.get_success_url())
        self.request.session.cycle_key()
        self.request.session[_HALFWAY_KEY] = {
            "user": str(user.id),
            "password": user.get_session_auth_hash(),
            "until": time.time() + _HALFWAY_S,
            "next": self.get_success_url(),
        }
        return redirect("accounts:code")


@login_not_required
@sensitive_post_parameters()
def code(request: HttpRequest) -> HttpResponse:
    """The second step. Until it is passed, the person is not signed in at all."""
    halfway = request.session.get(_HALFWAY_KEY, {})
    user = User.objects.filter(id=halfway.get("user"), is_active=True).first()
    if user is None or time.time() > halfway["until"] or user.get_session_auth_hash() != halfway["password"]:
        return redirect("accounts:sign_in")
    form = CodeForm(posted(request))
    if form.is_valid():
        try:
            if two_step.accepts(user, form.cleaned_data["code"]):
                del request.session[_HALFWAY_KEY]
                sessions.begin(request, user, two_step=True)
                return redirect(halfway["next"])
            passwords.audit(user, phrases.WRONG_CODE())
            form.refuse()
        except two_step.ThrottledError as throttled:
            form.refuse(wait_s=throttled.wait_s)
    intro = _("Type the six digits that your authenticator app shows, or one of your recovery codes.")
    return form_page(request, form, title=_("One more step"), intro=intro, submit=_("Sign in"))


def session(request: HttpRequest) -> HttpResponse:
    """How long the session has left. As anywhere, a POST extends it and a script's GET does not."""
    return JsonResponse({"seconds_left": sessions.seconds_left(request)})


@login_not_required
def forgot(request: HttpRequest) -> HttpResponse:
    title = _("Forgotten password")
    if not settings.EMAIL_ENABLED:
        text = _(
            "This server sends no e-mail. Ask the manager of the home for a link to choose a new password."
        )
        return notice_page(request, title, text)
    form = ForgotForm(posted(request))
    if form.is_valid():
        passwords.answer_request(form.cleaned_data["email"])
        text = _("If that address has an account, a link is on its way. It works for one day.")
        return notice_page(request, _("Check your e-mail"), text)
    intro = _("We will e-mail you a link to choose a new one.")
    cancel = reverse("accounts:sign_in")
    return form_page(request, form, title=title, intro=intro, submit=_("Send the link"), cancel=cancel)


class Reset(auth_views.PasswordResetConfirmView):
    token_generator = passwords.tokens
    success_url = reverse_lazy("accounts:sign_in")

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        if not self.validlink:
            raise LinkGoneError
        form = plainly_worded(context["form"])
        return form_page(self.request, form, title=_("Choose a new password"), submit=_("Save the password"))

    def form_valid(self, form: "SetPasswordForm[User]") -> HttpResponse:
        lockout.unlock(form.user)
        passwords.audit(form.user, phrases.PASSWORD_RESET())
        messages.success(self.request, _("Your password is saved. Sign in with it."))
        return super().form_valid(form)


def plainly_worded(form: "SetPasswordForm[User]") -> "SetPasswordForm[User]":
    form.fields["new_password1"].help_text = PASSWORD_HELP
    form.fields["new_password2"].help_text = ""
    form.fields["new_password2"].label = _("Type it again")
    return form
