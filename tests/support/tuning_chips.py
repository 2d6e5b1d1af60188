# SPDX-License-Identifier: GPL-2.0-only
"""Make chips that are harder to tune: ones whose workloads miss more, and ones of other nodes."""
import numpy as np
from scipy.interpolate import interp1d

from support import read_csv, write_csv
from support.referee import DROOP_V, column

AGES_YEARS = 0, 1, 10
STEP_V = 0.00625
# On a coarser grid, a curve that is shifted across a bend moves by up to twice as much.
GRID_V = 0.025
# The spread of the n45 chips' wear in ten years, cut off where the default guard ends.
MEDIAN_WEAR_V, WEAR_SPREAD, MOST_WEAR_V = 0.04, 0.5, 0.1


def at_voltages(curve, values, volts):
    """@values, which belong to the rows of @curve, at other voltages."""
    known_v = column(curve, "voltage_v")
    return np.exp(interp1d(known_v, np.log(values), fill_value="extrapolate")(volts))


def curves(table, *names):
    found = {}
    for row in table:
        found.setdefault(tuple(row[name] for name in names), []).append(row)
    return found


def missing_more(source, path, more_v):
    """The chip of @source, but its workloads pass @more_v further down."""
    table = read_csv(source)
    for curve in curves(table, "age_years", "temperature_c").values():
        seen = at_voltages(curve, column(curve, "delay_ps"), column(curve, "voltage_v") + more_v)
        for row, delay_ps in zip(curve, seen):
            row["delay_ps"] = f"{delay_ps:.6g}"
    return write_csv(path, table)


def speed_mhz(curve):
    return column(curve, "fmax_mhz") if "fmax_mhz" in curve[0] else 1e6 / column(curve, "delay_ps")


class Node:
    """A lot's chips as chip files. The lot has no ages, so each gets a wear of its own."""

    def __init__(self, lot_path):
        table = read_csv(lot_path)
        self.chips = [list(curves(rows, "temperature_c").values())
                      for rows in curves(table, "chip").values()]
        self.low_c, self.high_c = np.sort(column(table, "temperature_c"))[[0, -1]]
        self.ring = next(name for name in ("ro_tv0a_mhz", "ro_path0_mhz") if name in table[0])
        rng = np.random.default_rng(len(table))
        self.wear_v = np.minimum(MOST_WEAR_V,
                                 MEDIAN_WEAR_V * rng.lognormal(0, WEAR_SPREAD, len(self.chips)))

    def write_chip(self, path, number, miss_v=0):
        table = []
        for age in AGES_YEARS:
            worn_v = self.wear_v[number] * (age / 10) ** 0.2
            for curve in self.chips[number]:
                volts = np.arange(float(curve[0]["voltage_v"]),
                                  float(curve[-1]["voltage_v"]) + GRID_V / 2, GRID_V)
                fmax, seen = (at_voltages(curve, speed_mhz(curve), volts + shift_v - worn_v)
                              for shift_v in (0, miss_v))
                ring = at_voltages(curve, column(curve, self.ring), volts)
                table += [{"age_years": age, "temperature_c": curve[0]["temperature_c"],
                           "voltage_v": f"{v:.3f}", "fmax_mhz": f"{fmax[i]:.6g}",
                           "delay_ps": f"{1e6 / seen[i]:.6g}", "step_ps": 20,
                           "ro_path0_mhz": f"{ring[i]:.6g}"} for i, v in enumerate(volts)]
        return write_csv(path, table)

    def write_opps(self, path, low_v, high_v):
        """Five OPPs that the worst chip runs from @low_v to @high_v when new; and their MHz."""
        every = [curve for chip in self.chips for curve in chip]
        worst = np.min([np.log(speed_mhz(curve)) for curve in every], axis=0)
        volts = column(every[0], "voltage_v")
        mhz = np.linspace(*np.exp(np.interp([low_v, high_v], volts, worst)), 5).round()
        stock_v = np.interp(np.log(mhz), worst, volts) + MOST_WEAR_V + DROOP_V
        write_csv(path, [{"frequency_mhz": f, "voltage_v": f"{np.ceil(v / STEP_V) * STEP_V:.5f}"}
                         for f, v in zip(mhz, stock_v)])
        return mhz

    def write_scenario(self, path, source, mhz):
        """@source, stretched over the lot's temperatures and onto these OPPs."""
        table = read_csv(source)
        celsius, asked = column(table, "temperature_c"), column(table, "frequency_mhz")
        celsius = np.interp(celsius, [celsius.min(), celsius.max()], [self.low_c, self.high_c])
        opps = np.unique(asked, return_inverse=True)[1]
        return write_csv(path, [{"time_s": row["time_s"], "temperature_c": f"{c:.1f}",
                                 "frequency_mhz": mhz[opp]}
                                for row, c, opp in zip(table, celsius, opps)])
