"""The errors of single checks as dots along a line, one line for each walking aid."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from django.utils.translation import gettext as _

from analysis.checks.agreement import Agreement, Errors
from monitoring.checks.wording import signed


@dataclass(frozen=True)
class Strip:
    """Places are percentages of the plot's width."""

    name: str
    dots: list[float]
    mean: float | None
    band: tuple[float, float] | None
    """One standard deviation either side of the mean: where it starts, and its width."""


@dataclass(frozen=True)
class Panel:
    title: str
    ends: tuple[str, str]
    strips: list[Strip]


def panels(by_aid: Sequence[tuple[str, Agreement]]) -> list[Panel]:
    steps = [(name, each.steps_percent) for name, each in by_aid if each.steps_percent.values]
    speeds = [(name, each.speed_mps) for name, each in by_aid if each.speed_mps.values]
    both = (
        _panel(_("Error in steps (%)"), steps, unit=25, most=100, decimals=0),
        _panel(_("Error in speed (m/s)"), speeds, unit=0.25, most=1, decimals=2),
    )
    return [panel for panel in both if panel.strips]


def _panel(
    title: str, rows: Sequence[tuple[str, Errors]], *, unit: float, most: float, decimals: int
) -> Panel:
    """The axis reaches a multiple of `unit`, up to `most`. A larger error is drawn at its end."""
    largest = max((abs(value) for _name, errors in rows for value in errors.values), default=0)
    reach = min(max(ceil(largest / unit), 1) * unit, most)

    def place(value: float) -> float:
        return round(100 + 100 * min(max(value / reach, -1), 1)) / 2

    def strip(name: str, errors: Errors) -> Strip:
        dots, mean, spread = sorted(set(map(place, errors.values))), errors.mean, errors.spread
        if mean is None or spread is None:
            return Strip(name, dots, None, None)
        start = place(mean - spread)
        return Strip(name, dots, place(mean), (start, place(mean + spread) - start))

    return Panel(title, (signed(-reach, decimals), signed(reach, decimals)), [strip(*row) for row in rows])
