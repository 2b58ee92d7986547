"""What is raised when the input, not the program, is at fault."""

from collections.abc import Sequence
from typing import Literal

Topic = Literal["start", "rate_hz", "unit", "date_order"]


class InputError(Exception):
    """The input cannot be used. The message names the cause and what to do, in words for care staff.

    `str(error)` is the English sentence. `message` is the same with its code, to be stored or worded.
    """

    @property
    def message(self) -> str:
        said = self.args[0] if self.args else ""
        return said if isinstance(said, str) else str(said)


class Question(InputError):
    """The file can be read once somebody says what it does not.

    `topic` names the field of `ReadOptions` that holds the answer. `choices` pairs each possible
    value with its wording, and is empty for a time or a number. `preview` is the first rows as text.
    """

    def __init__(
        self,
        message: str,
        *,
        topic: Topic,
        choices: Sequence[tuple[str, str]] = (),
        preview: Sequence[str] = (),
    ) -> None:
        super().__init__(message)
        self.topic: Topic = topic
        self.choices = tuple(choices)
        self.preview = tuple(preview)
