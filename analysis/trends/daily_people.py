"""Tells the people in a table of days apart, although one code may be spelt in several ways."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

from analysis.spreadsheets.table import column_key

_WHOLE_NUMBER = re.compile(r"'?(\d+)(?:[.,]0+)?")
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")
_INVISIBLE = re.compile(r"[\s\u200b-\u200f\u2060\ufeff]")


def same_code(name: str) -> str:
    """Alike for spellings that a spreadsheet or typing gives one code: 144 and 144.00, R07 and r 7."""
    text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).casefold()
    return _LEADING_ZEROS.sub("", found[1] if (found := _WHOLE_NUMBER.fullmatch(text)) else text)


def similar_code(name: str) -> str:
    """Also without accents and punctuation. Such codes may be different people: rooms 1.12 and 11.2."""
    return column_key(same_code(name)).replace("_", "") or name


def alike(names: Sequence[str], key: Callable[[str], str]) -> Iterator[list[int]]:
    """The positions of the names that share a key, for each key that several have."""
    groups: dict[str, list[int]] = {}
    for number, name in enumerate(names):
        groups.setdefault(key(name), []).append(number)
    return (group for group in groups.values() if len(group) > 1)
