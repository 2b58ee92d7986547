"""What the other settings modules share: the environment, the data folder and the public address."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from monitoring import data_folder


def text(name: str, default: str = "") -> str:
    """A variable that is set but empty, as in a half-filled `.env` file, counts as not set."""
    return os.environ.get(name, "").strip() or default


def number(name: str, default: float) -> float:
    given = text(name, str(default))
    try:
        if 0 < float(given) < float("inf"):
            return float(given)
    except ValueError:
        pass
    raise ImproperlyConfigured(f"{name} must be a number above zero, not {given!r}.")


def whole_number(name: str, default: int) -> int:
    given = text(name, str(default))
    if not given.isdecimal() or int(given) < 1:
        raise ImproperlyConfigured(f"{name} must be a whole number, 1 or more, not {given!r}.")
    return int(given)


def switch(name: str) -> bool:
    given = text(name, "no").lower()
    if given not in {"1", "true", "yes", "on", "0", "false", "no", "off"}:
        raise ImproperlyConfigured(f"{name} must be yes or no, not {given!r}.")
    return given in {"1", "true", "yes", "on"}


def url(name: str, *schemes: str, like: str) -> str:
    """Empty if not set. The error does not repeat the value, which may hold a password."""
    given = text(name)
    with suppress(ValueError):
        parts = urlsplit(given)
        # An "@" after the host means that a "/", "?" or "#" in the password has ended the address early.
        cut_short = parts.netloc and "@" not in parts.netloc and "@" in parts.path + parts.fragment
        if not given or (parts.scheme in schemes and parts.port != 0 and not cut_short):
            return given
    raise malformed_url(name, like=like)


def malformed_url(name: str, *, like: str) -> ImproperlyConfigured:
    hint = " In a password, percent-encode all but letters and digits." if "@" in text(name) else ""
    return ImproperlyConfigured(f"{name} must look like {like}.{hint}")


def secret_key(folder: Path) -> str:
    """The folder's key, made on first use. Processes that start together all get the same one."""
    path = folder / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def _data_dir() -> Path:
    folder = data_folder.location()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be made ({error.strerror}). Set AUTONOMY_DATA_DIR to another."
        ) from error
    return folder


def _site_url() -> str:
    example = "https://autonomy.example.org, with no path"
    given = url("AUTONOMY_URL", "http", "https", like=example).rstrip("/").lower()
    if given and (urlsplit(given).path or not urlsplit(given).hostname):
        raise ImproperlyConfigured(f"AUTONOMY_URL must look like {example}.")
    return given or "http://127.0.0.1:8000"


DATA_DIR = _data_dir()
SITE_URL = _site_url()
HTTPS = SITE_URL.startswith("https://")
