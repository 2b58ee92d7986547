from django.urls import include, path

_APPS = [
    "accounts",
    "patients",
    "todo",
    "family",
    "overview",
    "recordings",
    "falls",
    "checks",
    "trends",
    "privacy",
    "demo",
    "guides",
]

urlpatterns = [path("", include(f"monitoring.{app}.urls")) for app in _APPS]

handler400 = "monitoring.operations.error_pages.bad_request"
handler403 = "monitoring.accounts.views.errors.forbidden"
handler404 = "monitoring.accounts.views.errors.not_found"
handler500 = "monitoring.operations.error_pages.server_error"
