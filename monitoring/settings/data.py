"""Where things are kept: the database, the originals and the secret key."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from environ import Env
from pyrage import IdentityError, x25519

from monitoring.data_folder import DATABASE_NAME
from monitoring.settings import environment
from monitoring.settings.environment import text

DATA_DIR = environment.DATA_DIR
SECRET_KEY = text("AUTONOMY_SECRET_KEY") or environment.secret_key(DATA_DIR)
if len(SECRET_KEY) < 32:
    raise ImproperlyConfigured(
        "AUTONOMY_SECRET_KEY, or else the file secret-key, needs 32 characters or more."
    )


def _require(module: str, *, variable: str, extra: str) -> None:
    if find_spec(module) is None:
        raise ImproperlyConfigured(f"{variable} is set: install Autonomy Monitor with its [{extra}] extra.")


def _database() -> dict[str, Any]:
    example = "postgres://user:password@host/database, or be left unset for SQLite"
    url = environment.url("DATABASE_URL", "postgres", "postgresql", like=example)
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / DATABASE_NAME,
            "OPTIONS": {
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
                # A transaction that reads first and writes later cannot wait for the lock; this kind can.
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
            },
        }
    _require("psycopg", variable="DATABASE_URL", extra="postgres")
    database: dict[str, Any] = Env.db_url_config(url)
    if not database.get("NAME"):
        raise environment.malformed_url("DATABASE_URL", like=example)
    database["OPTIONS"] = {"connect_timeout": 5, **database.get("OPTIONS", {})}
    return database


def _originals(bucket: str) -> dict[str, Any]:
    if not bucket:
        return {
            "BACKEND": "django.core.files.storage.FileSystemStorage",
            "OPTIONS": {"file_permissions_mode": 0o600, "directory_permissions_mode": 0o700},
        }
    _require("storages", variable="AUTONOMY_S3_BUCKET", extra="s3")
    return {
        "BACKEND": "monitoring.operations.s3.Storage",
        "OPTIONS": {
            "bucket_name": bucket,
            "endpoint_url": text("AUTONOMY_S3_ENDPOINT_URL") or None,
            "region_name": text("AUTONOMY_S3_REGION") or None,
            "file_overwrite": False,
            # Guessed from a name, it could come with an encoding that a store undoes on the way out.
            "object_parameters": {"ContentType": "application/octet-stream"},
            # Without a limit, django-storages holds a whole download in memory.
            "max_memory_size": 8 << 20,
        },
    }


def _backup_key() -> str:
    key = text("AUTONOMY_BACKUP_KEY")
    if key or text("AUTONOMY_BACKUP_DIR"):
        try:
            x25519.Identity.from_str(key)
        except IdentityError:
            raise ImproperlyConfigured(
                "AUTONOMY_BACKUP_KEY must be a key from `autonomy backup-key`. AUTONOMY_BACKUP_DIR needs one."
            ) from None
    return key


def _whole_path(name: str, *, like: str) -> Path | None:
    given = text(name)
    if given and not Path(given).is_absolute():
        raise ImproperlyConfigured(f"{name} must be a whole path, such as {like}.")
    return Path(given) if given else None


BACKUP_DIR = _whole_path("AUTONOMY_BACKUP_DIR", like="/backups/autonomy")
BACKUP_KEY = _backup_key()
BACKUPS_KEPT = environment.whole_number("AUTONOMY_BACKUPS_KEPT", 14)

WATCH_DIR = _whole_path("AUTONOMY_WATCH_DIR", like="/mnt/share/cards")
WATCH_HOME = text("AUTONOMY_WATCH_HOME")
WATCH_SETTLE_S = environment.number("AUTONOMY_WATCH_SETTLE_S", 10)

DATABASES = {
    # A new PostgreSQL connection is slow over its first query of each table, so each is kept a while.
    "default": {**_database(), "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True},
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

MEDIA_ROOT = DATA_DIR / "files"
STORAGES = {
    "default": _originals(text("AUTONOMY_S3_BUCKET")),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Working files of an analysis. The system's temporary folder is often held in memory.
SCRATCH_DIR = DATA_DIR / "scratch"
FILE_UPLOAD_TEMP_DIR = SCRATCH_DIR
for _folder in (MEDIA_ROOT, SCRATCH_DIR):
    _folder.mkdir(mode=0o700, exist_ok=True)
