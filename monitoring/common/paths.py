"""The address of one row's page, for lists: `reverse` takes as long as the rest of a line."""

from functools import cache
from uuid import UUID

from django.urls import reverse

_ANY_ID = str(UUID(int=0))


def path_to(route: str, row_id: UUID) -> str:
    """For a route that takes one id and nothing else."""
    return _pattern(route).replace(_ANY_ID, str(row_id))


@cache
def _pattern(route: str) -> str:
    return reverse(route, args=[_ANY_ID])
