from django.contrib.auth.views import LogoutView
from django.urls import include, path

from monitoring.accounts.views import home, profile, sign_in, sign_up
from monitoring.accounts.views.errors import explains_dead_links

_account = [
    path("", profile.profile, name="profile"),
    path("sign-in/", sign_in.SignIn.as_view(), name="sign_in"),
    path("sign-in/code/", sign_in.code, name="code"),
    path("sign-out/", LogoutView.as_view(), name="sign_out"),
    path("session/", sign_in.session, name="session"),
    path("language/", profile.switch_language, name="language"),
    path("password/", profile.password, name="password"),
    path("reset/", sign_in.forgot, name="forgot"),
    path("reset/<uidb64>/<token>/", explains_dead_links(sign_in.Reset.as_view()), name="reset"),
    path("two-step/", profile.turn_two_step_on, name="two_step"),
    path("two-step/off/", profile.turn_two_step_off, name="two_step_off"),
    path("setup/<token>/", sign_up.setup, name="setup"),
    path("join/<token>/", sign_up.join, name="join"),
    path("home/<uuid:home_id>/", profile.switch_home, name="switch_home"),
]
_home = [
    path("new/", home.add, name="add"),
    path("<uuid:home_id>/people/", home.people, name="people"),
    path("<uuid:home_id>/people/<uuid:user_id>/", home.person, name="person"),
    path("<uuid:home_id>/people/<uuid:user_id>/remove/", home.remove, name="remove"),
    path("<uuid:home_id>/people/<uuid:user_id>/password/", home.reset_password, name="reset_password"),
    path("<uuid:home_id>/people/<uuid:user_id>/two-step/", home.reset_two_step, name="reset_two_step"),
    path("<uuid:home_id>/invitations/<uuid:invitation_id>/withdraw/", home.withdraw, name="withdraw"),
    path("<uuid:home_id>/settings/", home.settings, name="settings"),
]

urlpatterns = [
    path("", profile.start, name="start"),
    path("account/", include((_account, "accounts"))),
    path("homes/", include((_home, "home"))),
]
