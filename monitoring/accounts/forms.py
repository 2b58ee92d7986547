from collections.abc import Collection
from datetime import timedelta
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.contrib.auth import password_validation
from django.contrib.auth.forms import AuthenticationForm
from django.http import QueryDict
from django.utils import timezone
from django.utils.timesince import timeuntil
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from monitoring.accounts.models import Home, Role, User, normal_email
from monitoring.common import languages
from monitoring.common.numbers import WholeNumberField

PASSWORD_HELP = _("At least 10 characters. Three or four unrelated words make a good one.")


@cache
def _zones() -> list[tuple[str, str]]:
    places = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc/"))
    return [(name, name.replace("_", " ")) for name in ["UTC", *places]]


class ZoneField(forms.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(label=_("Time zone"), choices=_zones, **options)


class EmailField(forms.EmailField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"label": _("E-mail address"), "max_length": 254, **options})

    def to_python(self, value: Any) -> str:
        return normal_email(super().to_python(value) or "")


class SignInForm(AuthenticationForm):
    username = EmailField(widget=forms.EmailInput({"autofocus": True, "autocomplete": "username"}))
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("That e-mail address and password do not match."),
    }


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        widget=forms.TextInput(
            {"autofocus": True, "autocomplete": "one-time-code", "autocapitalize": "none"}
        ),
    )

    def refuse(self, *, wait_s: int = 0) -> None:
        if not wait_s:
            self.add_error("code", _("That code was not accepted. Wait for the next one and try again."))
            return
        if wait_s < 120:
            wait = ngettext("%d second", "%d seconds", wait_s) % wait_s
        else:
            wait = timeuntil(timezone.now() + timedelta(seconds=wait_s + 60))
        text = _("After a wrong code there is a pause, so this one was not checked. Wait %(time)s.")
        self.add_error("code", text % {"time": wait})


class ForgotForm(forms.Form):
    email = EmailField(widget=forms.EmailInput({"autofocus": True, "autocomplete": "username"}))


class ConfirmPasswordForm(forms.Form):
    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_password(self) -> None:
        if not self.user.check_password(self.cleaned_data["password"]):
            raise forms.ValidationError(_("That is not your password."))


class NewAccountForm(forms.Form):
    name = forms.CharField(
        label=_("Your name"), max_length=120, widget=forms.TextInput({"autocomplete": "name"})
    )
    email = EmailField(widget=forms.EmailInput({"autocomplete": "username"}))
    password = forms.CharField(
        label=_("Choose a password"),
        help_text=PASSWORD_HELP,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    password_again = forms.CharField(
        label=_("Type it again"), strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        if User.objects.filter(email=email).exists():
            raise forms.ValidationError(_("This address already has an account."))
        return email

    def clean_password(self) -> str:
        given = self.cleaned_data
        password: str = given["password"]
        password_validation.validate_password(
            password, User(name=given.get("name", ""), email=given.get("email", ""))
        )
        return password

    def clean_password_again(self) -> None:
        if self.cleaned_data["password_again"] != self.data.get("password"):
            raise forms.ValidationError(_("The two passwords differ."))

    def save(self) -> User:
        given = self.cleaned_data
        return User.objects.create_user(given["email"], given["password"], name=given["name"])


class NewHomeForm(forms.Form):
    home_name = forms.CharField(label=_("Name of the home"), max_length=120)
    time_zone = ZoneField(
        help_text=_("Days run from midnight to midnight in this zone."),
        widget=forms.Select({"data-guess-zone": True}),
    )


class SetupForm(NewAccountForm, NewHomeForm):
    geriatrician = forms.BooleanField(
        label=_("I am also this home's geriatrician"),
        help_text=_("Only geriatricians see decline flags, notes and assessments."),
        required=False,
    )


class LanguageSelect(forms.Select):
    """Each language's name is in that language, which a screen reader or a browser's translator must know."""

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        if value:
            option["attrs"] |= {"lang": value, "translate": "no"}
        return option


class LanguageForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language"),
        help_text=_("For the pages that you read and the e-mails that you get."),
        choices=lambda: [("", _("Same as the home")), *languages.choices()],
        widget=LanguageSelect,
        required=False,
    )


class ProfileForm(LanguageForm):
    name = forms.CharField(label=_("Your name"), max_length=120)
    field_order = ["name", "language"]


class RolesForm(forms.Form):
    roles = forms.MultipleChoiceField(
        label=_("Roles"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one role.")},
        choices=[
            (Role.STAFF, _("Care staff: residents, sensors, uploads and falls")),
            (Role.GERIATRICIAN, _("Geriatrician: the same, and flags, notes, reports and families")),
            (Role.MANAGER, _("Manager: the same as care staff, and people, settings and families")),
        ],
    )


class HeldRolesForm(RolesForm):
    """Roles are several rows, so the form carries those that it saw in place of a version."""

    seen = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, held: Collection[str], data: QueryDict | None, *, set_by: str) -> None:
        now = " ".join(sorted(held))
        self.set_by = set_by
        self.held, self.stale = held, data is not None and data.get("seen", now) != now
        if data is not None:
            data = data.copy()
            data["seen"] = now
        super().__init__(data, initial={"roles": held, "seen": now})

    def clean(self) -> None:
        if self.stale and set(self.cleaned_data.get("roles", ())) != set(self.held):
            said = (
                _("%(name)s changed these roles meanwhile, to: %(roles)s. Save again to replace them.")
                if self.set_by
                else _("These roles were changed meanwhile, to: %(roles)s. Save again to replace them.")
            )
            roles = ", ".join(str(Role(each).label) for each in self.held)
            raise forms.ValidationError(said % {"name": self.set_by, "roles": roles})


class InviteForm(RolesForm):
    email = EmailField()
    field_order = ["email", "roles"]

    def __init__(self, home: Home, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.home = home

    def clean_email(self) -> str:
        email: str = self.cleaned_data["email"]
        if self.home.memberships.filter(user__email=email).exists():
            raise forms.ValidationError(_("This person is already in the team. Change their roles instead."))
        return email


class SettingsForm(forms.ModelForm):  # type: ignore[type-arg]
    time_zone = ZoneField(help_text=_("Changing it works out every resident's days again."))

    class Meta:
        model = Home
        fields = [
            "name",
            "time_zone",
            "language",
            "valid_hours",
            "valid_from_hour",
            "valid_until_hour",
            "card_interval_days",
            "idle_minutes",
            "require_totp",
        ]
        field_classes = dict.fromkeys(["valid_hours", "card_interval_days", "idle_minutes"], WholeNumberField)
        labels = {"valid_hours": _("Hours worn")}
        widgets = {
            "language": LanguageSelect,
            "valid_from_hour": forms.Select(choices=[(hour, f"{hour:02}:00") for hour in range(24)]),
            "valid_until_hour": forms.Select(choices=[(hour, f"{hour:02}:00") for hour in range(1, 25)]),
        }
        help_texts = {
            "language": _("For the team and relatives, unless they choose another for their own account."),
            "card_interval_days": _("A card shows as due once this many days have passed without data."),
            "idle_minutes": _("From 5 to 720. A running upload keeps its session open."),
            "require_totp": _("Everyone in the team must type a code from an authenticator app."),
        }
