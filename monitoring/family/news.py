"""What the care team has told a family, and what waits until somebody has spoken to them."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import QuerySet

from monitoring.falls.models import Fall, Hospital, Injury
from monitoring.family.models import CareMessage
from monitoring.patients.models import Away, Patient


@dataclass(frozen=True)
class Untold:
    """The confirmed falls that the family has still to be told of. Their page must not break the news."""

    falls: list[Fall]

    @classmethod
    def of(cls, patient: Patient) -> "Untold":
        return cls(list(patient.falls.family_to_tell().defer("signal")))

    @property
    def serious(self) -> list[Fall]:
        to_hospital = (Hospital.SEEN, Hospital.ADMITTED)
        return [fall for fall in self.falls if fall.injury == Injury.SERIOUS or fall.hospital in to_hospital]

    def hides(self, stay: Away) -> bool:
        """A stay in hospital after a serious fall, or that began on the day of any fall or the next."""
        if stay.reason != Away.Reason.HOSPITAL:
            return False
        soon_after = (fall.date <= stay.start <= fall.date + timedelta(days=1) for fall in self.falls)
        return any(soon_after) or any(fall.date <= stay.start for fall in self.serious)

    def messages(self, patient: Patient) -> QuerySet[CareMessage]:
        """The newest first, less those written before a serious fall was confirmed."""
        messages = patient.care_messages.select_related("author").order_by("-written_at")
        confirmed = [fall.reviewed_at or fall.occurred_at for fall in self.serious]
        return messages.filter(written_at__gt=max(confirmed)) if confirmed else messages


def latest_news(patient: Patient) -> datetime | None:
    """When the newest message or shared flag on the family's page was put there."""
    moments = [flag.shared_at for flag in patient.flags.filter(shared=True) if flag.upheld]
    moments += [message.written_at for message in Untold.of(patient).messages(patient)[:1]]
    return max(filter(None, moments), default=None)
