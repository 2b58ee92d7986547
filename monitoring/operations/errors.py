"""Faults of the surroundings, in one sentence."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError

from analysis.errors import InputError
from monitoring.operations import phrases


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turns a fault of the settings, the disk, the database or the bucket into one sentence."""
    try:
        yield
    except ImproperlyConfigured as error:
        raise InputError(str(error)) from error
    except BrokenPipeError:
        raise
    except OSError as error:
        why, path = error.strerror or error, error.filename
        said = phrases.NAMED_FILE_FAULT(why=why, path=path) if path else phrases.FILE_FAULT(why=why)
        raise InputError(said) from error
    except DatabaseError as error:
        raise InputError(phrases.DATABASE_FAULT(why=str(error).splitlines()[0])) from error
    except Exception as error:
        # By name, because these packages are optional.
        if type(error).__module__.startswith(("boto3.", "botocore.")):
            raise InputError(phrases.BUCKET_FAULT(why=error)) from error
        raise
