"""Finds the home that a command or a setting names."""

from analysis.errors import InputError
from monitoring.accounts.models import Home
from monitoring.operations import phrases


def find_homes(name: str | None) -> list[Home]:
    homes = list(Home.objects.order_by("name"))
    named = [
        home for home in homes if name is None or name.casefold() in (home.name.casefold(), str(home.id))
    ]
    if name and not named:
        raise InputError(phrases.NO_SUCH_HOME(name=name))
    return named


def find_home(name: str | None, *, option: str = "--home") -> Home:
    """The one that is named, or the only one. A demo home counts only if there is no other."""
    homes = find_homes(name)
    homes = [home for home in homes if not home.simulated] or homes
    if not homes:
        raise InputError(phrases.NO_HOME())
    if len(homes) > 1:
        raise which_home(homes, option)
    return homes[0]


def which_home(homes: list[Home], option: str = "--home") -> InputError:
    return InputError(phrases.WHICH_HOME(option=option, homes=[f"{home} ({home.id})" for home in homes]))
