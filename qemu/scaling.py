# SPDX-License-Identifier: GPL-2.0-only
"""
Scale the example chip and lot to fit an OPP table. The result is made up.

A chip keeps its shape: the voltage axis is moved and stretched, and every speed is multiplied by
one factor. So the table's tightest OPP just holds for the slow example chip, as a vendor's would.
"""
import bisect
import csv
import itertools
import math
from dataclasses import dataclass
from pathlib import Path

from board import TOP, Rows, table_of

EXAMPLE = TOP / "examples/n45"
CHIP, LOT = EXAMPLE / "chips/typical.csv", EXAMPLE / "lot.csv"
WORST_CHIP = EXAMPLE / "chips/slow.csv"
# The stock voltages land within these. The example's grid leaves room for wear below them.
LOWEST_V, HIGHEST_V = 0.95, 1.275
STRETCHES = [1, 1.25, 1.5, 2]
SHIFTS = 13
# A stretched grid can reach down to voltages that no chip has.
LEAST_ROW_V = 0.1
# What stock has in hand over the worst chip, droop included.
RESERVE_V = 0.030
# The self-test's period does not scale, so it gets coarser as the chip gets faster.
USUAL_SPEED = 2.0
# The finest delay line whose codes still span one step of that period.
LINE_FACTOR = 1 / 7
# Outside these a ring would overflow the block's counter, or its counts would be coarse.
LEAST_RING_FACTOR, MOST_RING_FACTOR = 0.5, 4.0


@dataclass(frozen=True)
class Scale:
    offset_v: float
    stretch: float
    speed: float

    def value(self, column: str, example: float) -> float:
        if column == "voltage_v":
            return self.offset_v + self.stretch * example
        if column.startswith("ro_"):
            return example * min(max(self.speed, LEAST_RING_FACTOR), MOST_RING_FACTOR)
        return example * {"fmax_mhz": self.speed, "delay_ps": 1 / self.speed,
                          "step_ps": LINE_FACTOR}.get(column, 1)


def read_rows(path: Path) -> Rows:
    return table_of(path.read_text())


def interpolate(xs: list[float], ys: list[float], x: float) -> float:
    high = bisect.bisect(xs, x, 1, len(xs) - 1)
    return ys[high - 1] + (ys[high] - ys[high - 1]) * (x - xs[high - 1]) / (xs[high] - xs[high - 1])


class Envelope:
    """A chip's least Fmax at each voltage, over all its ages and temperatures."""

    def __init__(self, path: Path):
        least: dict[float, float] = {}
        for row in read_rows(path):
            volts, mhz = float(row["voltage_v"]), float(row["fmax_mhz"])
            least[volts] = min(mhz, least.get(volts, mhz))
        self.volts = sorted(least)
        self.logs = [math.log(least[volts]) for volts in self.volts]

    def fmax_mhz(self, volts: float) -> float:
        return math.exp(interpolate(self.volts, self.logs, volts))

    def need_v(self, mhz: float) -> float:
        return interpolate(self.logs, self.volts, math.log(mhz))


def fit_scale(stock_uv: dict[int, int]) -> Scale:
    """Of the scales for which stock is safe, the one that leaves the chip the least margin."""
    chip, worst = Envelope(CHIP), Envelope(WORST_CHIP)
    # Where several OPPs share a voltage, only the fastest says anything of the chip.
    corners = {uv / 1e6: khz / 1e3 for khz, uv in sorted(stock_uv.items())}
    span_v = max(corners) - min(corners)

    def candidate(stretch: float, shift: int) -> Scale:
        stretch = max(stretch, span_v / (HIGHEST_V - LOWEST_V))
        room_v = HIGHEST_V - LOWEST_V - span_v / stretch
        offset_v = min(corners) - stretch * (LOWEST_V + room_v * shift / SHIFTS)
        return Scale(offset_v, stretch,
                     max(mhz / worst.fmax_mhz((volts - offset_v - RESERVE_V) / stretch)
                         for volts, mhz in corners.items()))

    def margin_v(scale: Scale) -> float:
        return sum(volts - scale.value("voltage_v", chip.need_v(mhz / scale.speed))
                   for volts, mhz in corners.items())

    return min(itertools.starmap(candidate, itertools.product(STRETCHES, range(SHIFTS + 1))),
               key=lambda scale: (max(scale.speed, USUAL_SPEED), margin_v(scale)))


def write_scaled(source: Path, scale: Scale, path: Path) -> Path:
    rows = [row for row in read_rows(source)
            if scale.value("voltage_v", float(row["voltage_v"])) >= LEAST_ROW_V]
    with open(path, "w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(rows[0])
        for row in rows:
            writer.writerow(text if column == "chip" else f"{scale.value(column, float(text)):.6g}"
                            for column, text in row.items())
    return path


@dataclass
class MadeUp:
    chip: Path
    lot: Path
    nominal_v: float


def make_up(stock_uv: dict[int, int], folder: Path) -> MadeUp:
    """Write a chip and a lot for which this table, by kHz, is safe."""
    scale = fit_scale(stock_uv)
    # The fuses serve best at a voltage that calibrations visit.
    middle_uv = 1e6 * scale.value("voltage_v", (LOWEST_V + HIGHEST_V) / 2)
    return MadeUp(write_scaled(CHIP, scale, folder / "made-up-chip.csv"),
                  write_scaled(LOT, scale, folder / "made-up-lot.csv"),
                  min(stock_uv.values(), key=lambda uv: abs(uv - middle_uv)) / 1e6)
