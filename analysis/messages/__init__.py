"""What people are told, as a code with values, so that it can be stored and worded in any language."""

from analysis.messages.message import Message, from_plain, to_plain
from analysis.messages.wording import PHRASES, Phrase, Wording, phrase, sentences

__all__ = ["PHRASES", "Message", "Phrase", "Wording", "from_plain", "phrase", "sentences", "to_plain"]
