"""Whether two residents with the same name are one person."""

import re

from analysis.spreadsheets.table import column_key
from monitoring.accounts.models import Home
from monitoring.patients.models import Patient


def may_be_registered_as(home: Home, newcomer: Patient) -> list[Patient]:
    """Residents of that name, archived or not, unless they were born in another year."""
    name = any_order(newcomer.name)
    ids = [key for key, other in home.patients.values_list("id", "name") if any_order(other) == name]
    return [
        each for each in home.patients.filter(id__in=ids).order_by("code") if not _born_apart(newcomer, each)
    ]


def alike(one: Patient, namesake: Patient) -> bool:
    """Names in a different order match only if the room or the year of birth matches too."""
    if (one.code and namesake.code) or _born_apart(one, namesake):
        return False
    return _words(one.name) == _words(namesake.name) or share_a_detail(one, namesake)


def share_a_detail(one: Patient, other: Patient) -> bool:
    same_room = bool(one.room) and one.room.casefold() == other.room.casefold()
    same_year = one.birth_year is not None and one.birth_year == other.birth_year
    return same_year or (same_room and not _born_apart(one, other))


def _born_apart(one: Patient, other: Patient) -> bool:
    return len({one.birth_year, other.birth_year} - {None}) == 2


def _words(name: str) -> list[str]:
    """Whatever the capitals, accents and apostrophes. "Roux, Hélène" is "Hélène Roux"."""
    name = " ".join(reversed(name.split(",", 1)))
    name = re.sub(r"['\u2019]|(?<=[\u3040-\u9fff])\s+(?=[\u3040-\u9fff])", "", name)
    return column_key(name).replace("\N{LATIN SMALL LETTER DOTLESS I}", "i").split("_")


def any_order(name: str) -> str:
    return " ".join(sorted(_words(name)))
