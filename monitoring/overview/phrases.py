"""This app's lines in the audit log."""

from analysis.messages import phrase

VIEWED_OVERVIEW = phrase("audit.viewed_overview", "Viewed the overview")
