"""Lets nights pass for real processes."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path


class Clock:
    """Give an installation its `variables`. It starts at 20:00 UTC, so that no night begins by chance."""

    def __init__(self, folder):
        self._file = folder / "clock"
        paths = [str(Path(__file__).with_name("shifted_clock")), os.environ.get("PYTHONPATH")]
        self.variables = {"TEST_CLOCK": str(self._file), "PYTHONPATH": os.pathsep.join(filter(None, paths))}
        self._shift_s = 0
        self.move(
            seconds=(self.now.replace(hour=20, minute=0) + timedelta(days=1) - self.now).total_seconds()
        )

    @property
    def now(self):
        return datetime.now(UTC) + timedelta(seconds=self._shift_s)

    def move(self, **time):
        self._shift_s += timedelta(**time).total_seconds()
        draft = self._file.with_suffix(".new")
        draft.write_text(str(self._shift_s))
        draft.replace(self._file)
