import stat
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from django.core.exceptions import ImproperlyConfigured

from monitoring.settings.environment import secret_key


def test_a_new_installation_is_private_and_has_a_key_of_its_own(load, tmp_path):
    first = load()
    assert first.DEBUG is False
    assert stat.S_IMODE(first.DATA_DIR.stat().st_mode) == 0o700
    assert stat.S_IMODE((first.DATA_DIR / "secret-key").stat().st_mode) == 0o600
    assert len(first.SECRET_KEY) >= 50
    assert load().SECRET_KEY == first.SECRET_KEY
    assert load(AUTONOMY_DATA_DIR=str(tmp_path / "other")).SECRET_KEY != first.SECRET_KEY


def test_starts_at_the_same_moment_agree_on_the_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(secret_key, [tmp_path] * 8))) == 1


def test_empty_variables_count_as_unset(load):
    settings = load(DATABASE_URL="", REDIS_URL=" ", EMAIL_URL="", AUTONOMY_SECRET_KEY="")
    assert settings.DATABASES["default"]["ENGINE"].endswith("sqlite3")
    assert "sqlite" in settings.CELERY_BROKER_URL
    assert not settings.EMAIL_ENABLED
    assert settings.SECRET_KEY


def test_only_an_https_address_makes_the_proxy_header_trusted(load):
    assert load().SECURE_PROXY_SSL_HEADER is None
    settings = load(AUTONOMY_URL="https://care.example.org/")
    assert settings.SECURE_PROXY_SSL_HEADER == ("HTTP_X_FORWARDED_PROTO", "https")
    assert "care.example.org" in settings.ALLOWED_HOSTS
    assert settings.CSRF_TRUSTED_ORIGINS == ["https://care.example.org"]


def test_a_mail_address_gives_its_host_account_and_encryption(load):
    settings = load(EMAIL_URL="smtp+tls://me%40example.org:p%2Fw@mail.example.org:587")
    assert (settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS) == (
        "mail.example.org",
        587,
        True,
    )
    assert (settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD) == ("me@example.org", "p/w")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DATABASE_URL", "mysql://localhost/care"),
        ("DATABASE_URL", "postgres://localhost:port/care"),
        ("DATABASE_URL", "postgres://localhost"),
        ("REDIS_URL", "localhost:6379"),
        ("EMAIL_URL", "mail.example.org"),
        ("EMAIL_URL", "smtp://mail.example.org:port"),
        ("AUTONOMY_URL", "care.example.org"),
        ("AUTONOMY_URL", "https://example.org/care"),
        ("AUTONOMY_URL", "http://[care"),
        ("AUTONOMY_SECRET_KEY", "secret"),
        ("AUTONOMY_LEASE_S", "0"),
        ("AUTONOMY_DEBUG", "perhaps"),
        ("AUTONOMY_LOG_LEVEL", "loud"),
        ("AUTONOMY_LOG_FORMAT", "xml"),
        ("AUTONOMY_METRICS_TOKEN", "short"),
        ("AUTONOMY_BACKUP_DIR", "/backups/without/a/key"),
        ("AUTONOMY_BACKUP_DIR", "relative"),
        ("AUTONOMY_BACKUP_KEY", "a passphrase"),
        ("AUTONOMY_BACKUPS_KEPT", "0"),
        ("AUTONOMY_DATA_DIR", "/dev/null/data"),
    ],
)
def test_a_wrong_setting_is_named(load, name, value):
    with pytest.raises(ImproperlyConfigured, match=name):
        load(**{name: value})


@pytest.mark.parametrize("password", ["what?", "12?3", "12/3", "12#3", "[a]b"])
def test_a_password_that_breaks_the_address_is_explained_and_not_shown(load, password):
    with pytest.raises(ImproperlyConfigured, match="percent-encode") as refusal:
        load(DATABASE_URL=f"postgres://care:{password}@db/care")
    assert password not in str(refusal.value)


def test_any_password_can_be_percent_encoded(load):
    password = "%41?[a]/@:#+ é"
    database = load(DATABASE_URL=f"postgres://care:{quote(password, safe='')}@db/care").DATABASES["default"]
    assert (database["PASSWORD"], database["HOST"], database["NAME"]) == (password, "db", "care")
