# SPDX-License-Identifier: GPL-2.0-only
"""This second referee shares no code with vfcal. It checks a trace against the chip file alone."""
import numpy as np
from scipy.interpolate import RegularGridInterpolator

from support import read_csv

DROOP_V = 0.010
AXES = "age_years", "temperature_c", "voltage_v"


def column(table, name):
    return np.array([float(row[name]) for row in table])


class Chip:
    def __init__(self, path):
        table = sorted(read_csv(path), key=lambda row: [float(row[name]) for name in AXES])
        age, celsius, volts = (np.unique(column(table, name)) for name in AXES)
        logs = np.log(column(table, "fmax_mhz")).reshape(len(age), len(celsius), len(volts))
        self.log_mhz = RegularGridInterpolator((age ** 0.2, celsius, volts), logs,
                                               bounds_error=False, fill_value=None)

    def fmax_mhz(self, age_years, temperature_c, voltage_v):
        return np.exp(self.log_mhz((np.power(age_years, 0.2), temperature_c, voltage_v)))

    def least_v(self, trace):
        """For each row, the least voltage that the referee accepts."""
        age, celsius, mhz = (column(trace, name) for name in (*AXES[:2], "frequency_mhz"))
        low, high = np.full(len(trace), 0.3), np.full(len(trace), 2.5)
        for _ in range(22):
            middle = (low + high) / 2
            short = self.fmax_mhz(age, celsius, middle) < mhz
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high + DROOP_V

    def margins_v(self, trace):
        return column(trace, "voltage_v") - self.least_v(trace)


def stock_v(trace, opp_path):
    table = {float(row["frequency_mhz"]): float(row["voltage_v"]) for row in read_csv(opp_path)}
    return np.array([table[mhz] for mhz in column(trace, "frequency_mhz")])
