"""Finding residents by what was typed in a search box. Every list uses this one rule."""

import re
from functools import lru_cache
from uuid import UUID

from django.utils.translation import gettext as _

from analysis.spreadsheets.table import column_key
from monitoring.accounts.models import Home


@lru_cache(maxsize=8192)
def _searchable(name: str, code: str, room: str) -> tuple[str, str, str]:
    """O'Neill is found with its apostrophe or without. Cached, since each search reads the whole home."""
    return column_key(re.sub(r"['\u2019]", "", name)), column_key(code), column_key(room)


def matching(home: Home, text: str) -> list[UUID]:
    """Those for whom each word is part of their name, or is their code or room. "Room 14" is room 14.

    The order of the words, their case and their accents do not matter.
    """
    typed = column_key(text)
    if not typed:
        return []
    room_word = column_key(_("Room"))
    before, says_room, after = f"_{typed}_".partition(f"_{room_word}_")
    sought_room = after.strip("_") if says_room else None

    def fits(name: str, code: str, room: str) -> bool:
        name, code, room = _searchable(name, code, room)
        if sought_room and sought_room == room.removeprefix(f"{room_word}_"):
            return all(word in name for word in before.split("_"))
        labels = set() if sought_room else {code, *room.split("_")}
        return typed == code or all(word in name or word in labels for word in typed.split("_"))

    return [
        key for key, *details in home.patients.values_list("id", "name", "code", "room") if fits(*details)
    ]
