"""A file's size in the decimal units that the upload's script also shows."""

from django import template
from django.utils.translation import gettext as _

from monitoring.common.templatetags.display import number

register = template.Library()


@register.filter
def file_size(size: int) -> str:
    if size >= 1e9:
        return _("%(size)s GB") % {"size": number(size / 1e9, 2)}
    if size >= 1e6:
        return _("%(size)s MB") % {"size": number(size / 1e6, 1)}
    return _("%(size)s kB") % {"size": number(size and max(size / 1e3, 0.1), 1)}
