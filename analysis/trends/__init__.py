"""Baselines, the autonomy index and decline flags, from one person's daily figures."""

from analysis.measures import Kind
from analysis.trends.baseline import Usual
from analysis.trends.detection import BaselineSpan, Declines, detect_declines
from analysis.trends.episodes import Episode, Evidence
from analysis.trends.reference import Period
from analysis.trends.series import BASELINE_DAYS, History
from analysis.trends.setups import SetupChange

__all__ = [
    "BASELINE_DAYS",
    "BaselineSpan",
    "Declines",
    "Episode",
    "Evidence",
    "History",
    "Kind",
    "Period",
    "SetupChange",
    "Usual",
    "detect_declines",
]
