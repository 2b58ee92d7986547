from typing import Any

from django import template
from django.conf import settings

from monitoring.accounts.models import AccessReview, Home
from monitoring.common.wording import worded
from monitoring.operations import health
from monitoring.operations.models import Backup

register = template.Library()


@register.inclusion_tag("operations/_status.html")
def worker_status(home: Home, *, reassure: bool = False) -> dict[str, Any]:
    """For managers: what needs their attention. With `reassure`, also a line when nothing does."""
    return {
        "home": home,
        "problems": health.notices(home),
        "restored": AccessReview.objects.filter(home=home).exists(),
        "reassure": reassure,
    }


@register.inclusion_tag("operations/_last_backup.html")
def last_backup() -> dict[str, Any]:
    backup = Backup.objects.good().last()
    return {"backup": backup, "scheduled": bool(settings.BACKUP_DIR), "mailing": settings.EMAIL_ENABLED}


@register.simple_tag
def disk_outlook() -> str:
    return worded(health.disk_outlook())
