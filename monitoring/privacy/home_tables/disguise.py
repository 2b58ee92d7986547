"""De-identifying. What is drawn for a resident is never stored, so two exports share no code or shift."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, tzinfo
from random import SystemRandom

from monitoring.patients.models import Patient
from monitoring.privacy.home_tables.columns import PATIENT, Column, Identifying

SHIFT_WEEKS = (1500, 2500)
"""Whole weeks keep the weekdays. From 28 years back, no shifted date can be taken for a true one."""


@dataclass
class Disguise:
    code: str
    shift: timedelta
    numbers: dict[object, str] = field(default_factory=dict)

    def cell(self, column: Column, value: object, zone: tzinfo) -> object:
        if column is PATIENT:
            return self.code
        if column.identifying and value:
            assert column.identifying is Identifying.NUMBER
            return self.numbers.setdefault(value, f"{column.name}-{len(self.numbers) + 1}")
        if isinstance(value, datetime):
            # Without its UTC offset, whose changes would give the true dates away.
            return (value.astimezone(zone).replace(tzinfo=None) - self.shift).isoformat(timespec="seconds")
        return value - self.shift if isinstance(value, date) else value


def disguised(residents: Sequence[Patient]) -> list[tuple[Patient, Disguise]]:
    """In the order of their new codes, which says nothing of the true ones."""
    chance = SystemRandom()
    # Consonants only, so that no code spells a name.
    codes: set[str] = set()
    while len(codes) < len(residents):
        codes.add("".join(chance.choices("bcdfghjklmnpqrstvwxz", k=8)))
    return [
        (resident, Disguise(code, timedelta(weeks=chance.randint(*SHIFT_WEEKS))))
        for resident, code in zip(chance.sample(residents, len(residents)), sorted(codes), strict=True)
    ]
