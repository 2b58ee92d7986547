"""Apps, pages, static files, addresses, e-mail and logs."""

from pathlib import Path
from urllib.parse import urlsplit

from django.conf.locale import LANG_INFO
from django.core.exceptions import ImproperlyConfigured
from django.utils.translation import to_language
from environ import Env

from monitoring.settings import environment
from monitoring.settings.environment import switch, text

DEBUG = switch("AUTONOMY_DEBUG")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "monitoring.common",
    "monitoring.accounts",
    "monitoring.audit",
    "monitoring.history",
    "monitoring.patients",
    "monitoring.recordings",
    "monitoring.falls",
    "monitoring.checks",
    "monitoring.trends",
    "monitoring.family",
    "monitoring.todo",
    "monitoring.privacy",
    "monitoring.demo",
    "monitoring.guides",
    "monitoring.operations",
]
MIDDLEWARE = [
    "monitoring.operations.middleware.health_check",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "monitoring.urls"
WSGI_APPLICATION = "monitoring.wsgi.application"

LANGUAGE_CODE = "en-gb"
LOCALE_PATHS = [Path(__file__).resolve().parent.parent / "locale"]
_translated = sorted(to_language(file.parts[-3]) for file in LOCALE_PATHS[0].glob("*/LC_MESSAGES/django.mo"))
LANGUAGES = [
    (LANGUAGE_CODE, "English"),
    *((code, LANG_INFO.get(code, {}).get("name_local", code)) for code in _translated),
]
TIME_ZONE = "UTC"
USE_TZ = True

# templates/, static/ and docs/ are inside the package in a wheel, and beside it in a checkout.
_package = Path(__file__).resolve().parent.parent
_assets = _package if (_package / "templates").is_dir() else _package.parent
CONTEXT_PROCESSORS = [
    "django.template.context_processors.request",
    "django.contrib.auth.context_processors.auth",
    "django.contrib.messages.context_processors.messages",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": CONTEXT_PROCESSORS,
            "builtins": ["monitoring.common.templatetags.words"],
        },
    }
]
STATIC_URL = "/static/"
DOCS_DIR = _assets / "docs"
STATICFILES_DIRS = [_assets / "static", ("docs/images", DOCS_DIR / "images")]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "monitoring.operations.static.PlotlyFinder",
]
WHITENOISE_USE_FINDERS = True

SITE_URL = environment.SITE_URL
ALLOWED_HOSTS = [
    *{"localhost", "127.0.0.1", "[::1]", urlsplit(SITE_URL).hostname},
    *text("AUTONOMY_ALLOWED_HOSTS").replace(",", " ").split(),
]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
# An https address means a proxy in front, which ends TLS and says so in this header.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if environment.HTTPS else None

_mail_url = environment.url(
    "EMAIL_URL", "smtp", "smtp+tls", "smtp+ssl", "filemail", like="smtp+tls://user:password@host:587"
)
_mail = Env.email_url_config(_mail_url or "dummymail://")
EMAIL_ENABLED = bool(_mail_url)
EMAIL_BACKEND = _mail["EMAIL_BACKEND"]
EMAIL_FILE_PATH = "/" + _mail["EMAIL_FILE_PATH"].lstrip("/")
EMAIL_HOST = _mail["EMAIL_HOST"] or "localhost"
EMAIL_HOST_USER = _mail["EMAIL_HOST_USER"] or ""
EMAIL_HOST_PASSWORD = _mail["EMAIL_HOST_PASSWORD"] or ""
EMAIL_USE_TLS = _mail.get("EMAIL_USE_TLS", False)
EMAIL_USE_SSL = _mail.get("EMAIL_USE_SSL", False)
EMAIL_PORT = _mail["EMAIL_PORT"] or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = text("AUTONOMY_FROM_EMAIL", f"autonomy@{urlsplit(SITE_URL).hostname}")

METRICS_TOKEN = text("AUTONOMY_METRICS_TOKEN")
if 0 < len(METRICS_TOKEN) < 16:
    raise ImproperlyConfigured("AUTONOMY_METRICS_TOKEN needs 16 characters or more.")

LOG_LEVEL = text("AUTONOMY_LOG_LEVEL", "WARNING").upper()
if LOG_LEVEL not in {"DEBUG", "INFO", "WARNING", "ERROR"}:
    raise ImproperlyConfigured(
        f"AUTONOMY_LOG_LEVEL must be debug, info, warning or error, not {LOG_LEVEL!r}."
    )
LOG_FORMAT = text("AUTONOMY_LOG_FORMAT", "text").lower()
if LOG_FORMAT not in {"text", "json"}:
    raise ImproperlyConfigured(f"AUTONOMY_LOG_FORMAT must be text or json, not {LOG_FORMAT!r}.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {"()": "monitoring.common.logs.JsonFormatter"},
    },
    "filters": {"links": {"()": "monitoring.common.logs.HideSecretLinks"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT, "filters": ["links"]}},
    "root": {"handlers": ["stderr"], "level": LOG_LEVEL},
    "loggers": {
        "django": {"handlers": [], "level": LOG_LEVEL},
        # Its warnings repeat the address of each refused request, and some addresses are secret links.
        "django.request": {"level": "ERROR"},
    },
}
