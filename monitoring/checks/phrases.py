"""This app's lines in the audit log."""

from analysis.messages import phrase

VIEWED_AGREEMENT = phrase("audit.viewed_agreement", "Viewed the agreement with bedside checks")
VIEWED_CHECKS = phrase("audit.viewed_checks", "Viewed the bedside checks")
VIEWED_CHECK = phrase("audit.viewed_check", "Viewed a bedside check")
OPENED_CHECK = phrase("audit.opened_check", "Opened a bedside check")
ADDED_CHECK = phrase("audit.added_check", "Added a bedside check")
CHANGED_CHECK = phrase("audit.changed_check", "Changed a bedside check")
REMOVED_CHECK = phrase("audit.removed_check", "Removed a bedside check")
