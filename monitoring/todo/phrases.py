"""This app's lines in the audit log."""

from analysis.messages import phrase

VIEWED_TO_DO = phrase("audit.viewed_to_do", "Viewed the to-do list")
