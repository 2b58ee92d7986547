"""A sentence that keeps its code and its values, and the form in which it is stored."""

from typing import Any

_STORED_KEYS = {"code", "values", "text"}


class Message(str):
    """As a string it is the English sentence. Slicing or joining it gives English that cannot be reworded."""

    code: str
    values: dict[str, Any]

    def __new__(cls, text: str, code: str, values: dict[str, Any]) -> "Message":
        message = super().__new__(cls, text)
        message.code, message.values = code, values
        return message

    def __reduce__(self) -> tuple[type["Message"], tuple[str, str, dict[str, Any]]]:
        return Message, (str(self), self.code, self.values)


def to_plain(value: Any) -> Any:
    """As JSON holds it. Each message inside keeps its English, for a release that does not know its code."""
    if isinstance(value, Message):
        return {"code": value.code, "values": to_plain(value.values), "text": str(value)}
    if isinstance(value, dict):
        return {key: to_plain(each) for key, each in value.items()}
    return [to_plain(each) for each in value] if isinstance(value, list | tuple) else value


def from_plain(value: Any) -> Any:
    if isinstance(value, dict):
        if value.keys() == _STORED_KEYS:
            return Message(value["text"], value["code"], from_plain(value["values"]))
        return {key: from_plain(each) for key, each in value.items()}
    return [from_plain(each) for each in value] if isinstance(value, list) else value
