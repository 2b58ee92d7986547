"""How a resident stands today: one sentence, what waits for an answer, and what is missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from uuid import UUID

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from analysis.trends import BASELINE_DAYS, SetupChange
from monitoring.common.dates import day_words
from monitoring.falls.models import Fall
from monitoring.patients.models import Away, DeviceAssignment, Patient
from monitoring.trends.models import Flag, Instruction, Outcome, Review, Summary
from monitoring.trends.presenters.absences import Absences
from monitoring.trends.presenters.caveats import setup_words
from monitoring.trends.presenters.wording import headline

RECENT_RECOVERY = timedelta(days=28)
"""How long a recovery or a change of setup is mentioned."""


@dataclass
class ResidentStatus:
    patient: Patient
    today: date
    summary: Summary
    absences: Absences
    flags: Sequence[Flag] = ()
    possible_falls: int = 0
    gave_sensor_back: bool = False
    recent_falls: Sequence[Fall] = ()
    """Those confirmed in the last 30 days, the latest last."""
    instructions: Sequence[Instruction] = ()
    reference_start: date | None = None
    """The first day of the latest reference period that a clinician set."""
    review_due_since: date | None = None
    """For the list of residents."""

    @cached_property
    def current_flags(self) -> list[Flag]:
        """Those that go on or were never seen, the most pressing first."""
        current = [flag for flag in self.flags if flag.ongoing or flag.needs_review]
        return sorted(
            current,
            key=lambda flag: (
                not flag.upheld,
                not flag.ongoing,
                not flag.needs_review,
                -flag.raised.toordinal(),
            ),
        )

    def _recovered_lately(self, flag: Flag) -> bool:
        recent = flag.ended is not None and self.today - flag.ended <= RECENT_RECOVERY
        return recent and flag.outcome == Outcome.RECOVERED

    @property
    def recoveries(self) -> list[Flag]:
        return [
            flag for flag in self.flags if self._recovered_lately(flag) and flag.review != Review.DISMISSED
        ]

    @cached_property
    def flag(self) -> Flag | None:
        """The finding: never one that was dismissed or is no longer found."""
        return next((flag for flag in self.current_flags if flag.upheld), None)

    @property
    def has_flag_to_review(self) -> bool:
        return not self.stay and any(flag.needs_review for flag in self.current_flags)

    @property
    def replies(self) -> list[Instruction]:
        return [each for each in self.instructions if each.unread]

    @property
    def waiting(self) -> list[Instruction]:
        return [each for each in self.instructions if each.waiting]

    @property
    def late(self) -> list[Instruction]:
        """Nothing can be done for someone who is away."""
        return [] if self.stay else [each for each in self.instructions if each.is_overdue(self.today)]

    @property
    def stay(self) -> Away | None:
        return self.absences.stay

    @property
    def returned_from(self) -> Away | None:
        """The stay after which a new reference period is on offer."""
        if not self.summary.last_day or self.patient.archived:
            return None
        return self.absences.unsettled_return(self.reference_start)

    @property
    def overdue(self) -> bool:
        if self.patient.archived or self.gave_sensor_back:
            return False
        return self.absences.card_is_overdue(self.summary.last_day, self.patient.home.card_interval_days)

    @property
    def seldom_worn(self) -> bool:
        return is_seldom_worn(self.summary.recent_days, self.summary.recent_valid_days)

    @property
    def setup_change(self) -> SetupChange | None:
        """The latest, while it may be hiding a decline or while a flag's usual is carried across it."""
        changes = self.summary.changes
        if changes and changes[-1].carried and any(flag.ongoing for flag in self.flags):
            return changes[-1]
        return changes[-1] if changes and self.today - changes[-1].date <= RECENT_RECOVERY else None

    @property
    def notices(self) -> list[str]:
        """Missing data is said here, and never as a decline."""
        notices = []
        if note := self.absences.note_on(self.today):
            words = (
                _("Away until %(day)s. These days are left out.")
                if note.is_stay
                else _("A note leaves the days until %(day)s out of trends.")
            )
            notices.append(words % {"day": day_words(note.last)})
        if self.setup_change:
            notices.append(setup_words(self.setup_change))
        if self.gave_sensor_back and not self.patient.archived:
            notices.append(_("Has no sensor at present."))
        if self.overdue and self.summary.last_day:
            days = (self.today - self.summary.last_day).days
            notices.append(
                ngettext("Card overdue: no data for %d day.", "Card overdue: no data for %d days.", days)
                % days
            )
        if self.seldom_worn and not self.stay:
            counts = {"valid": self.summary.recent_valid_days, "days": self.summary.recent_days}
            words = ngettext(
                "Worn long enough on only %(valid)d of the last %(days)d days.",
                "Worn long enough on only %(valid)d of the last %(days)d days.",
                counts["valid"],
            )
            notices.append(words % counts)
        return notices

    @property
    def sentence(self) -> str:
        if self.flag:
            return headline(self.flag) + "."
        return f"{self.fall_words}. {self.without_flag}" if self.recent_falls else self.without_flag

    @property
    def is_building(self) -> bool:
        return self.summary.baseline_days < BASELINE_DAYS

    @property
    def building(self) -> str:
        counts = {"days": self.summary.baseline_days, "needed": BASELINE_DAYS}
        words = ngettext(
            "Building a baseline, %(days)d of %(needed)d days.",
            "Building a baseline, %(days)d of %(needed)d days.",
            counts["days"],
        )
        return words % counts

    @property
    def stay_words(self) -> str:
        if self.stay is None:
            return ""
        if self.stay.reason == Away.Reason.HOSPITAL:
            words = _("In hospital since %(day)s. Nothing is flagged until they are back.")
        else:
            words = _("Away from the home since %(day)s. Nothing is flagged until they are back.")
        return words % {"day": day_words(self.stay.start)}

    @property
    def fall_words(self) -> str:
        if not self.recent_falls:
            return ""
        words = {"count": len(self.recent_falls), "day": day_words(self.recent_falls[-1].date)}
        return (
            ngettext(
                "Fell on %(day)s", "%(count)d falls in 30 days, the last on %(day)s", len(self.recent_falls)
            )
            % words
        )

    @property
    def without_flag(self) -> str:
        summary = self.summary
        if self.stay:
            return self.stay_words
        if summary.last_day is None:
            return _("No data yet.")
        if self.is_building or summary.last_valid_day is None:
            return self.building
        if self.seldom_worn:
            return _("No decline found, but there is too little data to be sure.")
        for flag in self.current_flags:
            if flag.ongoing and not flag.upheld:
                words = {"day": day_words(flag.raised)}
                return _("The flag raised on %(day)s was dismissed. No other decline was found.") % words
        for flag in self.recoveries:
            if flag.ended:
                words = {"flag": flag.title, "day": day_words(flag.ended)}
                return _("%(flag)s, recovered by %(day)s. No decline found since.") % words
        words = {"day": day_words(summary.last_valid_day)}
        if self.reference_start:
            words["start"] = day_words(self.reference_start)
            return _("No decline found up to %(day)s, against the new reference from %(start)s.") % words
        if self.recent_falls:
            return _("No decline in activity found up to %(day)s.") % words
        return _("No decline found up to %(day)s.") % words


def is_seldom_worn(days: int, valid_days: int) -> bool:
    return days - valid_days >= 3 and valid_days < 0.6 * days


def without_sensor(assignments: QuerySet[DeviceAssignment]) -> set[UUID]:
    """The residents whose sensors have all been taken back."""
    counted = assignments.values("patient").annotate(held=Count("id", filter=Q(end=None)))
    return set(counted.filter(held=0).values_list("patient", flat=True))


def summary_of(patient: Patient) -> Summary:
    return Summary.objects.filter(patient=patient).first() or Summary(patient_id=patient.id)
