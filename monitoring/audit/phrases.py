"""What the audit lines of several apps have in common."""

from analysis.messages import phrase

FIELD = phrase("audit.field", "{label:label}")
