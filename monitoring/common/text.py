"""Text from files and their names, made fit to store."""

import re
from typing import Any

from analysis.messages import PHRASES, Message

# PostgreSQL stores no NUL, UTF-8 no lone surrogate, and a terminal obeys escapes.
_UNFIT = re.compile("[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff]")
_LONGEST_VALUE, _LONGEST_LIST = 400, 30
_CUT = "\N{HORIZONTAL ELLIPSIS}"


def printable(text: str, length: int = 2000) -> str:
    """A message keeps its code. Its values are cut short one by one, so that its sentence stays whole."""
    if not isinstance(text, Message):
        return _UNFIT.sub("\N{REPLACEMENT CHARACTER}", text.replace("\n", " "))[:length]
    values = {name: _printable_value(value) for name, value in text.values.items()}
    english = PHRASES[text.code](**values) if values != text.values and text.code in PHRASES else text
    return Message(printable(str(english), length), text.code, values)


def _printable_value(value: Any) -> Any:
    if isinstance(value, Message):
        return printable(value)
    if isinstance(value, str):
        return printable(value, _LONGEST_VALUE) + (_CUT if len(value) > _LONGEST_VALUE else "")
    if isinstance(value, list):
        return [*map(_printable_value, value[:_LONGEST_LIST]), *([_CUT] if value[_LONGEST_LIST:] else [])]
    return value
