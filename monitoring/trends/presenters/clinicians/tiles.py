"""The few figures that lead a page."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from analysis.measures import MEASURES, Measure, Mobility
from monitoring.trends.presenters.figures import Figure

MOST_LEADING = 8
POSTURE = ("lie_s", "sit_s", "stand_s")
_WALKING = ("walk_s", "steps")
ALWAYS = (*_WALKING, "falls", "transitions", *POSTURE)
"""These are shown for every resident."""


@dataclass(frozen=True)
class Tile:
    """One figure, or a few that are read together."""

    figures: list[Figure]

    @property
    def is_posture(self) -> bool:
        return self.figures[0].key in POSTURE


def suited(mobility: Mobility) -> list[str]:
    return [key for key, measure in MEASURES.items() if mobility in measure.leads]


def leading(mobility: Mobility) -> list[str]:
    """Posture counts as one, so these make at most `MOST_LEADING` tiles."""
    keys = list(dict.fromkeys([*suited(mobility), *ALWAYS]))
    spare = [key for key in keys if key not in ALWAYS][MOST_LEADING - (len(ALWAYS) - len(POSTURE) + 1) :]
    return [key for key in keys if key not in spare]


def tiles(
    keys: Sequence[str], figure_of: Callable[[Measure], Figure], room: int = MOST_LEADING
) -> list[Tile]:
    """Posture is one tile. Walking and steps share one where there is too little room."""
    groups = _grouped([[key] for key in keys], POSTURE)
    if len(groups) > room:
        groups = _grouped(groups, _WALKING)
    return [Tile([figure_of(MEASURES[key]) for key in group]) for group in groups]


def _grouped(groups: list[list[str]], together: Collection[str]) -> list[list[str]]:
    joined = [group[0] for group in groups if group[0] in together]
    return [joined if group == joined[:1] else group for group in groups if group[0] not in joined[1:]]
