"""A resident's time away from the home, and the missing data that it explains."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice

from monitoring.patients.models import Away
from monitoring.trends.models import Note

GRACE_DAYS = 2
OFFER_LASTS = timedelta(weeks=8)
"""How long after a return a new reference period is offered."""


@dataclass(frozen=True)
class Absences:
    today: date
    stays: Sequence[Away] = ()
    """The latest first."""
    notes: Sequence[Note] = ()
    """Those that leave days out. Only one of the retired kinds says that the resident is away."""

    @property
    def stay(self) -> Away | None:
        """The ongoing stay away, if any."""
        return self.stays[0] if self.stays and self.stays[0].end is None else None

    def note_on(self, day: date) -> Note | None:
        return next((note for note in self.notes if note.excluded and note.covers(day)), None)

    def covers(self, day: date) -> bool:
        """Whether they were away."""
        noted = any(note.is_stay and note.covers(day) for note in self.notes)
        return noted or any(stay.covers(day) for stay in self.stays)

    def unsettled_return(self, reference_start: date | None) -> Away | None:
        """The last stay, until a geriatrician has chosen between the old usual and a new one."""
        last = self.stays[0] if self.stays else None
        if last is None or last.end is None or self.today - last.end > OFFER_LASTS:
            return None
        return None if last.reference_kept or (reference_start or date.min) >= last.start else last

    def card_is_overdue(self, last_day: date | None, interval_days: int) -> bool:
        """Only days spent in the home count."""
        allowed_days = interval_days + GRACE_DAYS
        if last_day is None or (self.today - last_day).days <= allowed_days:
            return False
        if not self.stays and not self.notes:
            return True
        if self.stay or any(note.is_stay and note.covers(self.today) for note in self.notes):
            return False
        since = (last_day + timedelta(days=number + 1) for number in range((self.today - last_day).days))
        return any(islice((day for day in since if not self.covers(day)), allowed_days, None))
