"""Columns that keep a message's code and values. Read back, a message is still its English as a string."""

import json
from typing import TYPE_CHECKING, Any

from django.db import models

from analysis.messages import Message, from_plain, to_plain

# The record separator, which starts a JSON text in RFC 7464. `printable` keeps it out of other text.
_CODED = "\x1e"

if TYPE_CHECKING:
    _TextField = models.TextField[str, str]
    _JSONField = models.JSONField[Any, Any]
else:
    _TextField, _JSONField = models.TextField, models.JSONField


class MessageField(_TextField):
    """One message, or plain text."""

    def from_db_value(self, value: str | None, *_: object) -> Any:
        return from_plain(json.loads(value[1:])) if value and value.startswith(_CODED) else value

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, Message):
            return _CODED + json.dumps(to_plain(value))
        return super().get_prep_value(value)


class MessagesField(_JSONField):
    """JSON with messages anywhere inside."""

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return from_plain(super().from_db_value(value, expression, connection))

    def get_prep_value(self, value: Any) -> Any:
        return super().get_prep_value(to_plain(value))
