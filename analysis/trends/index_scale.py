"""What the index counts as 100 once a clinician has set a new reference period.

Flags use the new reference. If the index did too, accepting a loss would send it back up to 100, which
reads as a recovery. So it takes up a new reference only when that is no lower than the one before.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from analysis.trends.detection import BaselineSpan
from analysis.trends.index import NON_WALKER_PARTS, PARTS, WALKER_PARTS


@dataclass(frozen=True)
class IndexScale:
    spans: dict[str, list[BaselineSpan]]
    """For `autonomy_index`."""
    kept: list[date]
    """The starts of the periods through which the earlier usual stays 100."""
    renewed: list[date]
    """The starts of those whose own usual is 100: the index cannot be read across them."""

    def kept_since(self, day: date) -> date | None:
        """The day on which a new reference period replaced the one that the index still uses."""
        since = max((start for start in self.renewed if start <= day), default=date.min)
        return min((start for start in self.kept if since < start <= day), default=None)


def index_scale(spans: Mapping[str, Sequence[BaselineSpan]], period_starts: Iterable[date]) -> IndexScale:
    scale = IndexScale({name: list(spans[name]) for name in PARTS if name in spans}, [], [])
    for start, end in pairwise([*sorted(period_starts), date.max]):
        earlier = {name: [span for span in own if span.start < start] for name, own in scale.spans.items()}
        old = {name: own[-1] for name, own in earlier.items() if own}
        new = {
            name: inside[0]
            for name, own in scale.spans.items()
            if (inside := [span for span in own if start <= span.start < end])
        }
        if not _is_lower(new, old):
            scale.renewed.append(start)
            continue
        scale.kept.append(start)
        for name, own in scale.spans.items():
            carried = [replace(old[name], start=start, end=end)] if name in old else []
            scale.spans[name] = [*earlier[name], *carried, *(span for span in own if span.start >= end)]
    return scale


def _is_lower(new: Mapping[str, BaselineSpan], old: Mapping[str, BaselineSpan]) -> bool:
    """Whether the mean of the old index's parts is lower. A baseline still being built counts as lower."""
    measurable = [name for name, span in old.items() if span.measurable]
    walked = "steps" in measurable or "walk_s" in measurable
    parts = [name for name in measurable if name in (WALKER_PARTS if walked else NON_WALKER_PARTS)]
    ratios = [new[name].usual.median / old[name].usual.median for name in parts if name in new]
    return sum(ratios) < len(ratios) if ratios else bool(parts)
