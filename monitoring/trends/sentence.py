"""A flag in one sentence for the family. It counts no falls, since some may be unconfirmed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.utils.translation import get_language, gettext_lazy
from django.utils.translation import gettext as _

from analysis.trends import Kind
from monitoring.common.dates import day_words

_PATTERNS = {
    Kind.SUDDEN_DROP: gettext_lazy(
        "The care team has noticed clearly less activity than usual since %(day)s."
    ),
    Kind.GRADUAL_DECLINE: gettext_lazy(
        "The care team has noticed activity slowly decreasing since about %(day)s."
    ),
    Kind.REPEATED_FALLS: gettext_lazy(
        "The care team has been paying attention to the risk of falls since %(day)s."
    ),
    Kind.MORE_LYING: gettext_lazy("The care team has noticed more lying down in the daytime since %(day)s."),
    Kind.SLOWER_WALKING: gettext_lazy("The care team has noticed slower walking since about %(day)s."),
    Kind.SLOWER_RISING: gettext_lazy(
        "The care team has noticed that standing up has taken longer since about %(day)s."
    ),
    Kind.RESTLESS_NIGHTS: gettext_lazy("The care team has noticed more restless nights since about %(day)s."),
}


@dataclass(frozen=True)
class Sentence:
    """The words that a doctor saw, with the code and the values that give their meaning in any language."""

    kind: Kind
    since: date
    passed: date | None = None
    text: str = ""
    language: str = ""

    @classmethod
    def from_plain(cls, stored: Mapping[str, Any]) -> "Sentence":
        passed = date.fromisoformat(stored["passed"]) if stored["passed"] else None
        since = date.fromisoformat(stored["since"])
        return cls(Kind(stored["kind"]), since, passed, stored["text"], stored["language"])

    def plain(self) -> dict[str, Any]:
        """As JSON holds it."""
        dates = {"since": self.since.isoformat(), "passed": self.passed.isoformat() if self.passed else None}
        return {"kind": self.kind.value, **dates, "text": self.text, "language": self.language}

    @property
    def meaning(self) -> str:
        """Equal for two sentences that say the same, in whatever language."""
        return f"{self.kind.value}/{self.since}/{self.passed or ''}"

    def worded(self) -> "Sentence":
        """In the language of the request."""
        sentences = [_PATTERNS[self.kind] % {"day": day_words(self.since)}]
        if self.passed:
            sentences.append(_("This had passed by %(day)s.") % {"day": day_words(self.passed)})
        return replace(self, text=" ".join(sentences), language=get_language() or "")

    def in_reader_language(self) -> str:
        return self.text if self.text and self.language == get_language() else self.worded().text
