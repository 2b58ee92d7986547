"""What the simulated care team has written and reviewed."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from monitoring.accounts.models import User
from monitoring.checks.models import Kind
from monitoring.demo import stories
from monitoring.falls import reviews
from monitoring.falls.models import Fall, Family, Hospital, Injury, Place
from monitoring.family import sharing
from monitoring.family.models import CareMessage
from monitoring.patients import away
from monitoring.patients.models import Away, Patient
from monitoring.trends import entries, flags
from monitoring.trends.models import Flag, Instruction, Intervention, Katz, Note, Observation, Review

# Days ago, the activities in which the resident was dependent, the Barthel total, the weight, and the
# seconds for the 4 m walk and for Timed Up and Go.
_REVIEWS: dict[stories.Story, list[tuple[int, tuple[str, ...], int, float, tuple[float, ...]]]] = {
    stories.STABLE: [(105, (), 95, 63.0, (5.2, 13.1)), (14, (), 95, 63.4, (5.1, 13.4))],
    stories.DECLINING: [
        (104, (), 90, 71.2, (5.6, 14.8)),
        (48, ("bathing",), 80, 69.8, (6.3, 17.5)),
        (9, ("bathing", "dressing"), 70, 67.9, (7.4, 22.0)),
    ],
    stories.ILL: [(96, (), 100, 78.5, (4.7, 11.9))],
    stories.RECOVERED: [
        (100, ("bathing",), 85, 58.1, (6.8, 18.2)),
        (54, ("bathing", "dressing", "transferring"), 55, 56.6, (11.5,)),
        (20, ("bathing",), 80, 57.5, (7.1, 19.6)),
    ],
    stories.IN_WHEELCHAIR: [(68, ("bathing", "dressing", "toileting", "transferring"), 40, 82.3, ())],
    stories.IN_BED: [(40, Katz.ITEMS, 5, 47.8, ())],
    stories.OVERDUE: [(61, ("bathing",), 85, 66.0, (6.0, 15.7))],
}
_NOTES = [
    (stories.DECLINING, Note.Kind.MEDICATION, 66, gettext_noop("Zopiclone 3.75 mg started at night.")),
    (
        stories.IN_WHEELCHAIR,
        Note.Kind.MEDICATION,
        20,
        gettext_noop("Furosemide raised to 40 mg twice a day."),
    ),
    (
        stories.BACK,
        Note.Kind.INFECTION,
        7,
        gettext_noop("Discharge letter: pneumonia, treated. No fracture."),
    ),
]
_STAYS = [
    (stories.STABLE, Away.Reason.OTHER, 47, 44),
    (stories.BACK, Away.Reason.HOSPITAL, *stories.IN_HOSPITAL),
]
_OBSERVATIONS = [
    (stories.ILL, 8, gettext_noop("Off his food, and coughing at night.")),
    (stories.DECLINING, 40, gettext_noop("Drowsy at breakfast most days.")),
    (stories.RECOVERED, 55, gettext_noop("Afraid to walk without someone beside her.")),
    (stories.IN_BED, 14, gettext_noop("Red patch on her left heel. The skin is not broken.")),
]
# The days ago on which it was given and is due, its text, and the day and text of the reply.
_INSTRUCTIONS = [
    (
        stories.RECOVERED, 53, 50,
        gettext_noop("Give paracetamol before she gets up, and walk with her to lunch."),
        (51, gettext_noop("She walked to lunch twice. Less pain, but still unsteady.")),
    ),
    (
        stories.IN_WHEELCHAIR, 5, 2,
        gettext_noop("Note the time of his second furosemide dose."),
        (2, gettext_noop("It is given with the evening round, at about 20:00.")),
    ),
    (
        stories.IN_BED, 13, 12,
        gettext_noop("Turn her every two hours, day and night."),
        (12, gettext_noop("On her chart from today.")),
    ),
    (stories.BACK, 2, -1, gettext_noop("Measure his blood pressure lying and standing."), None),
]  # fmt: skip
_INTERVENTIONS = [
    (stories.RECOVERED, 49, gettext_noop("Physiotherapy, three times a week"), "walk_s"),
    (stories.OVERDUE, 70, gettext_noop("Vitamin D started"), "walk_s"),
    (stories.BACK, 4, gettext_noop("Daily walks with an assistant"), "walk_s"),
]
_FALLS = {
    stories.RECOVERED: (Place.BEDROOM, Injury.MINOR, Hospital.NO, gettext_noop("Found beside her bed.")),
    stories.BACK: (Place.BATHROOM, Injury.MINOR, Hospital.ADMITTED, gettext_noop("Feverish and confused.")),
}
_ACKNOWLEDGED = {
    stories.RECOVERED: gettext_noop(
        "Bruised hip after her fall, no fracture. Pain relief and physiotherapy."
    ),
    stories.IN_WHEELCHAIR: gettext_noop(
        "Follows the diuretic change. Dose to be reviewed with the pharmacist."
    ),
}


def review_flags(story: stories.Story, patient: Patient, *, doctor: User) -> None:
    """After each card, as the doctor would."""
    if story in _ACKNOWLEDGED:
        for flag in Flag.objects.to_review().filter(patient=patient):
            flags.review(flag, Review.ACKNOWLEDGED, by=doctor, note=_(_ACKNOWLEDGED[story]))
            flags.share(flag, story is stories.RECOVERED, by=doctor)
        for flag in patient.flags.filter(shared=True, outcome="recovered"):
            flags.share(flag, True, by=doctor)  # the family hears that it has passed


def add_care_records(
    patients: Mapping[stories.Story, Patient], today: date, *, doctor: User, nurse: User, relative: User
) -> None:
    def ago(days: int) -> date:
        return today - timedelta(days=days)

    def noon(days: int) -> datetime:
        return datetime.combine(ago(days), time(12), patients[stories.STABLE].home.zone)

    for story, periodic in _REVIEWS.items():
        for days, dependent, barthel, weight_kg, times_s in periodic:
            items = {item: item not in dependent for item in Katz.ITEMS}
            review = Katz(
                patient=patients[story], date=ago(days), barthel=barthel, weight_kg=weight_kg, **items
            )
            timed_s = dict(zip((Kind.WALK_4M, Kind.UP_AND_GO), times_s, strict=False))
            entries.save_review(review, timed_s, by=doctor)
    for story, kind, days, text in _NOTES:
        entries.save(Note(patient=patients[story], kind=kind, start=ago(days), text=_(text)), by=doctor)
    for story, reason, first, last in _STAYS:
        kept = reason != Away.Reason.HOSPITAL
        stay = Away(
            patient=patients[story], reason=reason, start=ago(first), end=ago(last), reference_kept=kept
        )
        away.save(stay, by=nurse)
    for story, days, text in _OBSERVATIONS:
        seen = Observation(patient=patients[story], date=ago(days), text=_(text), created_at=noon(days))
        entries.save(seen, by=nurse)
    for story, days, name, measure in _INTERVENTIONS:
        entries.save(
            Intervention(patient=patients[story], start=ago(days), name=_(name), measure=measure), by=doctor
        )
    for story, given, due, text, answer in _INSTRUCTIONS:
        patient = patients[story]
        instruction = Instruction(
            patient=patient, author=doctor, text=_(text), due=ago(due), created_at=noon(given)
        )
        instruction.flag = patient.flags.first()
        if answer:
            days, instruction.reply = answer[0], _(answer[1])
            instruction.done_at, instruction.done_by = noon(days), nurse
            instruction.read_at = noon(days - 1) if days > 7 else None
        instruction.save()
    for story, (place, injury, hospital, note) in _FALLS.items():
        for fall in patients[story].falls.all():
            reviews.confirm(
                fall, by=nurse, note=_(note), outcome=reviews.Outcome(place, injury, hospital, Family.TOLD)
            )
            at = fall.occurred_at + timedelta(hours=1)
            Fall.objects.filter(id=fall.id).update(reviewed_at=at, told_at=at)

    recovered = patients[stories.RECOVERED]
    sharing.grant(recovered, relative, by=doctor, relationship=_("Daughter"))
    message = _("Rosa is walking to the dining room again and has joined the Thursday exercise group.")
    CareMessage.objects.create(patient=recovered, author=doctor, text=message)
