"""What the apps above this one follow.

Receivers run inside the transaction that made the change, with the home locked, so what they write
is committed with it or not at all.
"""

from django.dispatch import Signal

days_derived = Signal()
"""A `patient`'s days in a `span` were written. With the falls `found` there, and their `recordings`."""

days_changed = Signal()
"""A `patient`'s days or falls have changed, and agree with each other again."""

clock_corrected = Signal()
"""A counted `recording` moves in time by `shift`. Its days are derived afterwards."""

recording_moving = Signal()
"""A `recording` has left its resident's days, and is about to go to another `patient`.

Somebody, `by`, has said that the falls whose ids are in `staying` are the first resident's all the same.
"""

time_zone_changed = Signal()
"""A `home` has been saved with another time zone than the one that it `was` in.

Its recordings have moved in time by their `shifts`, which are by id. Those without one have not moved.
"""
