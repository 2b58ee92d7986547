"""This app's part of a resident's record, for `privacy.whole_record`."""

from monitoring.history.models import Version

TABLES = {Version: "patient"}
