"""This app's part of a resident's record, for `privacy.whole_record`."""

from monitoring.checks.models import Check, Comparison

TABLES = {Check: "patient", Comparison: "bedside__patient"}
