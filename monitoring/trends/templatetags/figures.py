"""Shows a figure's name, value and marks. Each name and mark is a button that opens its explanation."""

from collections.abc import Iterable

from django import template
from django.template import Context
from django.template.loader import render_to_string
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from monitoring.trends.presenters.figures import Figure, Mark
from monitoring.trends.presenters.labels import Label

register = template.Library()

Terms = dict[tuple[str, tuple[str, ...]], str]


def _terms(context: Context) -> Terms:
    """The explanations that this page has used so far, each with its element's id."""
    terms: Terms = vars(context["request"]).setdefault("explained_terms", {})
    return terms


@register.simple_tag(takes_context=True)
def term(context: Context, words: str, *sentences: str, kind: str = "term") -> SafeString:
    terms = _terms(context)
    target = terms.setdefault((str(words), tuple(map(str, sentences))), f"term-{len(terms)}")
    return format_html('<button type="button" class="{}" popovertarget="{}">{}</button>', kind, target, words)


@register.simple_tag(takes_context=True)
def name_of(context: Context, label: Label) -> SafeString:
    return term(context, label.title, *label.explanation)


@register.simple_tag(takes_context=True)
def value_of(context: Context, figure: Figure) -> SafeString:
    value = format_html('<span data-figure="{}">{}</span>', figure.key, figure.text)
    return mark_safe(f"{value} {badges(context, figure.marks)}") if figure.marks else value


@register.simple_tag(takes_context=True)
def badges(context: Context, marks: Iterable[Mark]) -> SafeString:
    """For a sentence that holds a figure."""
    terms = (term(context, str(mark.badge), str(mark.sentence), kind="badge mark") for mark in marks)
    return mark_safe(" ".join(terms))


@register.simple_tag(takes_context=True)
def usually(context: Context, words: str) -> SafeString:
    """`words` are shown, and open the definition of the usual."""
    explanation = (
        _("The median of the resident's reference days, with the range that holds their middle half."),
        _("The days' CSV names each figure's reference days under reference_for."),
    )
    target = _terms(context).setdefault((_("Usually"), explanation), "term-usual")
    return format_html('<button type="button" class="term" popovertarget="{}">{}</button>', target, words)


@register.simple_tag(takes_context=True)
def explanations(context: Context) -> str:
    """Goes after everything else on a page."""
    terms = _terms(context) if "request" in context else {}
    return render_to_string("trends/_explanations.html", {"terms": terms.items()}) if terms else ""
