"""When a resident's next periodic review is due."""

from calendar import monthrange
from datetime import date, datetime, timedelta

from monitoring.accounts.models import Home
from monitoring.common.months import month_after

FIRST_REVIEW_WITHIN = timedelta(days=30)


def review_due_on(home: Home, last: date | None, admitted_on: date | None, entered_at: datetime) -> date:
    """The first is due 30 days after admission, or else after the entry in the register."""
    if last is None:
        return (admitted_on or entered_at.astimezone(home.zone).date()) + FIRST_REVIEW_WITHIN
    month = month_after(last, home.review_months)
    return month.replace(day=min(last.day, monthrange(month.year, month.month)[1]))
