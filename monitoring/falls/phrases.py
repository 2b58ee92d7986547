"""This app's lines in the audit log."""

from analysis.messages import phrase

VIEWED_FALLS_LOG = phrase("audit.viewed_falls_log", "Viewed the falls log")
EXPORTED_FALLS_LOG = phrase("audit.exported_falls_log", "Exported the falls log")
VIEWED_FALLS = phrase("audit.viewed_falls", "Viewed the list of falls")
VIEWED_FALL = phrase("audit.viewed_fall", "Viewed a fall")
CONFIRMED_FALL = phrase("audit.confirmed_fall", "Confirmed a fall")
DISMISSED_FALL = phrase("audit.dismissed_fall", "Dismissed a fall")
ADDED_FALL = phrase("audit.added_fall", "Added a fall")
ADDED_FALL_ACCOUNT = phrase("audit.added_fall_account", "Added an account of a fall")
TOLD_FAMILY_OF_FALL = phrase("audit.told_family_of_fall", "Recorded that the family was told of a fall")
