"""Works out from the beginning of a table how to read all of it, or what has to be asked."""

import math
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.files import limits
from analysis.messages import Message, about_tables
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.scale import (
    NoGravity,
    Scale,
    Values,
    find_scale,
    has_usual_scale,
    known_scale,
    movement_g,
    shows_gravity,
)
from analysis.readers.sensor_file import no_samples_error, with_offset
from analysis.readers.tables.acceleration import Acceleration
from analysis.readers.tables.clock import Clock, counter_clock, rate_question, time_step
from analysis.readers.tables.clock_choice import best_clock, counted_clock, has_bad_fractions
from analysis.readers.tables.columns import Columns, find_columns, summaries_error
from analysis.readers.tables.dates import DateReader
from analysis.readers.tables.layout import Layout, ambiguous_commas_error, missing_axis_error
from analysis.readers.tables.rows import STAMPS, Lines, Rows, StampColumns, Table, column_marks
from analysis.readers.tables.vendors import Metadata
from analysis.spreadsheets.cells import Mark, Order

_PROBE_ROWS = 40_000
_PROBE_BYTES = 1 << 19
_SURVEY_ROWS = 5_000_000


@dataclass(frozen=True)
class ReadPlan:
    layout: Layout
    marks: dict[int, Mark | None]
    stamps: StampColumns | None
    time_column: int | None
    """None if the rows are simply counted."""
    clock: Clock
    first_s: float
    acceleration: Acceleration
    scale: Scale
    extras: dict[str, tuple[tuple[int, ...], float]]
    """The columns and the factor of each further channel."""
    date_order: Order | None
    warnings: list[Message]


class Planner:
    def __init__(
        self, lines: Lines, layout: Layout, metadata: Metadata, options: ReadOptions, earlier: ReadPlan | None
    ) -> None:
        self._lines, self._layout, self._metadata, self._options = lines, layout, metadata, options
        self._earlier = earlier
        self._same_columns = earlier if earlier and earlier.layout.names == layout.names else None
        self._columns: Columns = find_columns(layout)
        self._marks = column_marks(layout, self._columns.groups())
        settled = earlier.date_order if earlier else None
        self._dates = DateReader(lines, layout, metadata, settled=settled, answered=options.date_order)
        self._warnings: list[Message] = []

    def plan(self) -> ReadPlan:
        reading = self._columns.accelerations[0].columns[0]
        dated = self._dates.stamps(self._columns.stamps, reading) if self._columns.stamps else None
        stamps, stamped = dated or (None, None)
        candidates = [
            Acceleration.among(triple, self._columns.others) for triple in self._columns.accelerations
        ]
        table = self._probe(candidates, stamps)
        time_column, clock = self._clock(table, stamped)
        chosen = self._acceleration(candidates, table, clock.rate_hz if clock else 25.0)
        values = chosen.usable(table)
        if clock is None:
            if not shows_gravity(values, 25.0):
                raise self._no_gravity(chosen)
            raise rate_question(self._layout.preview, has_column=bool(stamps or self._columns.counters))
        limits.check_rate(clock.rate_hz)
        scale = self._scale(chosen, values, clock.rate_hz)
        first = 0.0 if time_column is None else float(table[time_column][np.isfinite(table[time_column])][0])
        if clock.origin is None and self._metadata.start:
            clock = self._dates.started(clock, first)
        if clock.origin and clock.origin.tzinfo is None:
            clock = replace(clock, origin=with_offset(clock.origin, self._metadata.offset_s))
        return ReadPlan(
            layout=self._layout,
            marks=self._marks,
            stamps=stamps if time_column == STAMPS else None,
            time_column=time_column,
            clock=clock,
            first_s=(first - clock.zero) * clock.unit_s,
            acceleration=chosen,
            scale=scale,
            extras=self._extras(table, chosen, values, scale),
            date_order=self._dates.order,
            warnings=self._dates.warnings + self._warnings + ([scale.warning] if scale.warning else []),
        )

    def _rows(self, columns: list[int], stamps: StampColumns | None) -> Rows:
        return Rows(self._lines, self._layout, columns, self._marks, stamps)

    def _probe(self, candidates: list[Acceleration], stamps: StampColumns | None) -> Table:
        """The first rows that hold readings, however many rows of zeros come before them."""
        columns = sorted({column for group in self._columns.groups() for column in group})
        readings = sorted({columns.index(column) for each in candidates for column in each.axes.columns})
        pieces: list[Values] = []
        blank = 0
        # A card can hold hundreds of numbered files, and the first has shown what they are like.
        share = 20 if self._same_columns and self._same_columns.clock.tick_s <= 1 else 1
        for values in self._rows(columns, stamps).read(_PROBE_BYTES // share):
            values[np.abs(values) > 1e20] = np.nan
            blank += int(np.isnan(values).all(axis=0).sum())
            if (filled := np.flatnonzero(np.nan_to_num(values[readings]).any(axis=0))).size:
                pieces.append(values[:, 0 if pieces else filled[0] :])
                if sum(piece.shape[1] for piece in pieces) >= _PROBE_ROWS // share:
                    break
        if self._layout.delimiter == "," and blank > 10 + sum(piece.shape[1] for piece in pieces) / 2:
            raise ambiguous_commas_error()
        if not pieces:
            raise no_samples_error()
        return dict(zip([*columns, STAMPS], np.concatenate(pieces, axis=1)[:, :_PROBE_ROWS], strict=False))

    def _clock(self, table: Table, stamped: Clock | None) -> tuple[int | None, Clock | None]:
        vendor, earlier = self._metadata.vendor, self._same_columns
        zone = None if vendor.local_epoch else self._options.zone
        rate_hz = self._options.rate_hz or self._metadata.rate_hz
        written = {column: column for column in self._columns.counters}
        written |= {STAMPS: self._columns.stamps[-1]} if stamped else {}
        floored = {key for key, column in written.items() if has_bad_fractions(self._layout.column(column))}
        table |= {key: np.floor(table[key]) for key in floored}
        clocks: dict[int, Clock] = {}
        if stamped and (found := time_step(table[STAMPS])):
            clocks[STAMPS] = replace(stamped, rate_hz=1 / found.step, tick_s=found.tick)
        for column in self._columns.counters:
            name = self._layout.names[column]
            if channel_names.counts_rows(name):
                continue
            unit_s = channel_names.seconds_per_unit(name) or (
                vendor.time_unit_s if channel_names.is_time(name) else None
            )
            if earlier and earlier.time_column == column:
                unit_s = earlier.clock.unit_s  # after ten days, milliseconds look like Unix time
            clock = counter_clock(table[column], unit_s=unit_s, said_hz=rate_hz, zone=zone)
            # Numbers that nothing calls a time, and that would be too slow as seconds, may count packets.
            if clock and (channel_names.is_time(name) or clock.origin or clock.rate_hz >= limits.SLOWEST_HZ):
                clocks[column] = clock
        if clocks:
            column, clock = best_clock(clocks, table)
            return column, replace(clock, whole_seconds=column in floored)
        return counted_clock(rate_hz, table, self._columns.counters, stamped) if rate_hz else (None, None)

    def _acceleration(self, candidates: list[Acceleration], table: Table, rate_hz: float) -> Acceleration:
        filled = [each for each in candidates if len(each.usable(table)) > 1]
        if not filled:
            empty = {
                axis
                for axis, column in zip("xyz", candidates[0].axes.columns, strict=True)
                if np.isnan(table[column]).all()
            }
            raise missing_axis_error({"x", "y", "z"} - empty) if 0 < len(empty) < 3 else no_samples_error()
        if len(filled) == 1:
            return filled[0]
        if self._earlier and self._earlier.acceleration in filled:
            return self._earlier.acceleration
        steady = [each for each in filled if shows_gravity(each.usable(table), rate_hz)]
        if not filled[0].axes.label:
            steady.sort(key=lambda each: not has_usual_scale(each.usable(table), rate_hz))
        if len(steady) > 1 and not self._metadata.vendor.two_accelerometers:
            steady = _trunk_first(steady, table, rate_hz)
        chosen = (steady or filled)[0]
        if len(steady) > 1 and not self._metadata.vendor.two_accelerometers:
            self._warnings.append(
                about_tables.CHOSE_BY_LABEL(label=chosen.axes.label[:60])
                if chosen.axes.label
                else about_tables.CHOSE_BY_POSITION(column=chosen.axes.columns[0] + 1)
            )
        return chosen

    def _no_gravity(self, chosen: Acceleration) -> InputError:
        words = channel_names.words(chosen.axes.label)
        return (
            summaries_error()
            if words[:1] == ["axis"] and not channel_names.lone_axes([chosen.axes.label])
            else NoGravity()
        )

    def _scale(self, chosen: Acceleration, values: Values, rate_hz: float) -> Scale:
        vendor, options = self._metadata.vendor, self._options
        if self._earlier:
            earlier = replace(self._earlier.scale, warning=None)
            if 0.8 < np.median(np.linalg.norm(earlier.in_g(values), axis=1)) < 1.25:
                return earlier
        if known := known_scale(values, rate_hz, vendor.counts(self._layout)):
            return known

        def survey() -> Values:
            length, kept, seen = max(round(rate_hz), 1), [], 0
            for rows in self._rows(list(chosen.columns), None).read(_PROBE_BYTES):
                piece = chosen.usable(dict(zip(chosen.columns, rows, strict=True)))
                windows = piece[: len(piece) // length * length].reshape(-1, length, 3)
                kept.append(windows[:: 10 if seen else 1].reshape(-1, 3).copy())
                if (seen := seen + len(piece)) > _SURVEY_ROWS:
                    break
            return np.concatenate(kept) if sum(map(len, kept)) else values

        named = channel_names.acceleration_unit(chosen.axes.label) or vendor.unit
        try:
            return find_scale(
                values, rate_hz, named=named, options=options, preview=self._layout.preview, more=survey
            )
        except NoGravity:
            raise self._no_gravity(chosen) from None

    def _extras(
        self, table: Table, chosen: Acceleration, acceleration: Values, scale: Scale
    ) -> dict[str, tuple[tuple[int, ...], float]]:
        if self._same_columns:
            return self._same_columns.extras
        extras: dict[str, tuple[tuple[int, ...], float]] = {}
        gyroscope, compass = (self._columns.beside(chosen.axes, sensor) for sensor in ("gyr", "mag"))
        if gyroscope and len(turning := Acceleration(gyroscope).usable(table)):
            factor = channel_names.degrees_per_unit(gyroscope.label) or self._metadata.vendor.gyro_dps
            counts = scale.unit == "counts" or (turning == np.round(turning)).all()
            if factor or not counts:  # nothing gives away the scale of a gyroscope's counts
                extras["gyr_dps"] = (
                    gyroscope.columns,
                    factor or _gyroscope_factor(turning, acceleration, scale),
                )
        if compass and len(Acceleration(compass).usable(table)):
            extras["mag"] = compass.columns, 1.0
        if (column := self._columns.thermometer(chosen.axes, self._layout.names)) is not None:
            known = table[column][np.isfinite(table[column])]
            if len(known) and 5 < np.median(known) < 45:  # else not Celsius, or the heat of a chip
                extras["temperature_c"] = (column,), 1.0
        return extras


def _trunk_first(candidates: list[Acceleration], table: Table, rate_hz: float) -> list[Acceleration]:
    """Where no name gives the site, a sensor that moves far more than another is taken to be on a limb."""
    if any(channel_names.site(each.axes.label) for each in candidates):
        return candidates
    readings = [each.usable(table) for each in candidates]
    usual = [
        movement_g(values, rate_hz) if has_usual_scale(values, rate_hz, 0.15) else np.inf
        for values in readings
    ]
    calmest = int(np.argmin(usual))
    on_a_limb = usual[calmest] > 0.05 and max(2 * usual[calmest], 0.3) < usual[0] < np.inf
    return (
        [candidates[calmest], *candidates[:calmest], *candidates[calmest + 1 :]] if on_a_limb else candidates
    )


def _gyroscope_factor(turning: Values, acceleration: Values, scale: Scale) -> float:
    """The factor to degrees a second. Small values from a moving trunk mean that they are in radians."""
    fastest = np.quantile(np.linalg.norm(turning, axis=1), 0.99)
    shaking_g = np.quantile(np.abs(np.linalg.norm(scale.in_g(acceleration), axis=1) - 1), 0.99)
    ceiling = 6.0 if shaking_g > 0.2 else 1.5 if scale.unit == "m/s2" else 0.0
    return math.degrees(1) if fastest < ceiling else 1.0
