"""The acceleration in a table, with gravity put back if the table holds it apart."""

from dataclasses import dataclass

import numpy as np

from analysis.numerics.arrays import Mask
from analysis.readers.channel_names import AxisColumns, Sensor
from analysis.readers.scale import STANDARD_GRAVITY, Values
from analysis.readers.tables.rows import Table


@dataclass(frozen=True)
class Acceleration:
    """Three columns, and those that give back gravity if it was taken out of them."""

    axes: AxisColumns
    gravity_source: AxisColumns | None = None

    @classmethod
    def among(cls, axes: AxisColumns, others: dict[Sensor, AxisColumns]) -> "Acceleration":
        if axes.sensor != "linear":
            return cls(axes)
        turn = others.get("quaternion")
        movella = turn is not None and len(turn.columns) == 4 and "free" in axes.label.lower()
        return cls(axes, turn if movella else others.get("gravity"))

    @property
    def columns(self) -> tuple[int, ...]:
        return self.axes.columns + (self.gravity_source.columns if self.gravity_source else ())

    def of(self, table: Table) -> list[Values]:
        axes = [table[column] for column in self.axes.columns]
        if self.gravity_source is None:
            return axes
        other = np.array([table[column] for column in self.gravity_source.columns])
        if self.gravity_source.sensor == "gravity":
            return list(axes + other)
        # Movella's free acceleration is in the earth's frame: add gravity, and turn it back to the sensor's.
        earth = np.array([axes[0], axes[1], axes[2] + STANDARD_GRAVITY])
        twice = 2 * np.cross(earth, other[:3], axis=0)
        return list(earth + other[3] * twice + np.cross(twice, other[:3], axis=0))

    def usable(self, table: Table) -> Values:
        """The rows that hold three numbers, and not three of 0 or of -1."""
        values = np.column_stack(self.of(table))
        blank: Mask = np.asarray((values == 0).all(axis=1) | (values == -1).all(axis=1))
        return values[~blank & (np.abs(values) < 1e9).all(axis=1)]
