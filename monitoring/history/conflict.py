"""A form that was filled in against a version which is no longer the latest."""

from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import BooleanField, Field, FloatField, IntegerField, Model, TextField
from django.http import QueryDict

from monitoring.common.numbers import DecimalNumberField, WholeNumberField
from monitoring.history.changes import Change, Line, changes, differences
from monitoring.history.models import Version, plain

_NOT_TYPED = ("csrfmiddlewaretoken", "version")


@dataclass(frozen=True)
class Text:
    name: str
    label: str
    value: str
    max_length: int | None


@dataclass(frozen=True)
class Conflict:
    latest: Version
    theirs: list[Change]
    """Since the version that the form saw."""
    mine: list[Line]
    """What sending the form again would change, apart from `texts`."""
    texts: list[Text]
    """Typed text, which can be edited before it is sent again."""
    hidden: list[tuple[str, str]]
    """The rest of the form."""


def conflict(
    history: Sequence[Version],
    sent: QueryDict,
    *,
    asked_afresh: Collection[str],
    tick_boxes: Collection[str],
    aliases: Mapping[str, str],
) -> Conflict:
    """A field that only the colleague changed takes their value, unless it is `asked_afresh`.

    `tick_boxes` names the form's boxes, since a browser sends nothing for one that is not ticked.
    `aliases` gives the field that a button of another name sets.
    """
    latest, model = history[-1], history[-1].model
    known = [at for at, version in enumerate(history[:-1]) if version.digest == sent.get("version")]
    seen_at = known[-1] if known else 0
    seen, data = history[seen_at], sent.copy()
    proposed, texts = copy(latest), []
    proposed.values, proposed.names = dict(latest.values), dict(latest.names)
    for name, label in model.WRITTEN.items():
        field = model.written_field(name)
        if name not in sent and name not in tick_boxes:
            continue
        value, linked = _read(latest, name, sent.get(name, ""))
        if field and value == seen.values.get(name) and name not in asked_afresh:
            value, linked = latest.values.get(name), None
            if value != seen.values.get(name):
                data[name] = "" if value is None or value is False else str(value)
        if field is None or isinstance(field, TextField):
            texts.append(Text(name, str(label), str(data.pop(name)[-1]), field.max_length if field else None))
        else:
            proposed.values[name] = value
            proposed.names |= {name: str(linked)} if linked else {}
    proposed.values |= {
        name: _read(latest, name, str(sent[key]))[0] for key, name in aliases.items() if key in sent
    }
    hidden = [(name, each) for name in data if name not in _NOT_TYPED for each in data.getlist(name)]
    theirs = changes(history[seen_at:])
    return Conflict(latest, theirs[1:] or theirs, differences(latest, proposed), texts, hidden)


def _form_field(field: "Field[Any, Any]") -> forms.Field | None:
    if isinstance(field, FloatField):
        return DecimalNumberField(required=False)
    if isinstance(field, IntegerField) and not field.choices:
        return WholeNumberField(required=False)
    return field.formfield(required=False)


def _read(latest: Version, name: str, typed: str) -> tuple[Any, Model | None]:
    """The value that an answer would store, and the row that it names. An invalid one changes nothing."""
    field = latest.model.written_field(name)
    form_field = _form_field(field) if field else None
    if form_field is None:
        return typed, None
    try:
        value = form_field.to_python("" if typed == "no" and isinstance(field, BooleanField) else typed)
        if isinstance(value, Model):
            same_home = getattr(value, "home_id", None) == latest.home_id
            return (plain(value.pk), value) if same_home else (latest.values.get(name), None)
        return plain(value), None
    except ValidationError:
        return latest.values.get(name), None
