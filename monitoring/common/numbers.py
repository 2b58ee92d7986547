"""Numbers as the reader writes them, and as people type them whatever the language of their browser."""

import re
from functools import cache
from typing import Any

from django import forms
from django.utils.formats import get_format
from django.utils.translation import get_language


def number_words(value: float, spec: str) -> str:
    """Python's `format`, with the reader's marks for decimals and thousands."""
    return format(value, spec).translate(_marks(get_language()))


@cache
def _marks(language: str) -> dict[int, str]:
    names = {".": "DECIMAL_SEPARATOR", ",": "THOUSAND_SEPARATOR"}
    return {ord(mark): get_format(name, language) for mark, name in names.items()}


def _as_python(typed: object) -> object:
    """A comma is a decimal mark unless it is the language's own mark between thousands, in that place."""
    if not isinstance(typed, str):
        return typed
    digits = re.sub(r"(?<=\d)\s(?=\d{3}(\D|$))", "", typed.strip())
    thousands = get_format("THOUSAND_SEPARATOR")
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}({re.escape(thousands)}\d{{3}})+([.,]\d*)?", digits):
        digits = digits.replace(thousands, "")
    return digits.replace(",", ".")


class _Typed(forms.Field):
    """A text box, since a browser's number box takes only the decimal mark of the browser's language."""

    keyboard = "numeric"
    widget = forms.TextInput

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": self.keyboard, "autocomplete": "off", "size": 8}

    def to_python(self, value: Any) -> Any:
        return super().to_python(_as_python(value))

    def prepare_value(self, value: Any) -> Any:
        return (
            f"{value:.15g}".replace(".", get_format("DECIMAL_SEPARATOR")) if type(value) is float else value
        )


class WholeNumberField(_Typed, forms.IntegerField):
    pass


class DecimalNumberField(_Typed, forms.FloatField):
    keyboard = "decimal"
