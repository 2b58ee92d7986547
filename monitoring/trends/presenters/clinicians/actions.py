"""What was done for a resident: instructions with their replies, and interventions with their effects."""

from dataclasses import dataclass
from datetime import timedelta

from monitoring.trends.models import Instruction
from monitoring.trends.presenters.clinicians.effects import Effect
from monitoring.trends.presenters.record import Record

STILL_OF_INTEREST = timedelta(weeks=16)
MOST_EFFECTS, FILLED_TO = 2, 3


@dataclass(frozen=True)
class Done:
    instructions: list[Instruction]
    effects: list[Effect]


def what_was_done(record: Record) -> Done:
    """Every instruction that waits or has an unread reply, and then the latest of the rest.

    Running interventions come before the next that are planned.
    """
    today = record.status.today
    first = today - STILL_OF_INTEREST
    running = [each for each in record.interventions if first <= each.start <= today][:MOST_EFFECTS]
    planned = [each for each in record.interventions[::-1] if each.start > today]
    effects = [Effect(record, each) for each in running + planned[: max(MOST_EFFECTS - len(running), 1)]]
    pressing = [each for each in record.instructions if each.waiting or (each.unread and record.clinical)]
    finished = [
        each
        for each in record.instructions[::-1]
        if each not in pressing and each.done_at and each.done_at.date() >= first
    ]
    return Done(pressing + finished[: max(FILLED_TO - len(effects) - len(pressing), 0)], effects)
