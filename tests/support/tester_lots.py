# SPDX-License-Identifier: GPL-2.0-only
"""
This small made-up design has a known truth at any voltage, temperature and age.

Twelve paths compete to be critical. Rings watch three of them, and one more is slow only now and
then, at low voltage: the heavy tail.
"""
import numpy as np

from support import run, write_csv
from support.tester_scores import nominal_options

VOLTS = (0.8, 0.9, 1.0, 1.1, 1.2)
DEGREES = (0, 50, 100)
NOMINAL = (1.0, 50)
GRID = [(v, c) for c in DEGREES for v in VOLTS]
N_PATHS, N_RINGS, N_SENSORS = 12, 3, 3
FMAX_STEP = np.log(1.0025)
COUNT_NOISE = 0.0003


def slowness(point, vth_v, alpha=1.3, mobility=1.0):
    voltage_v, temperature_c = point
    overdrive_v = voltage_v - vth_v + 0.0008 * (temperature_c - 50)
    return ((temperature_c + 273) / 323) ** mobility * voltage_v / overdrive_v ** alpha


class Die:
    def __init__(self, name, rng):
        self.name, self.rng = name, rng
        self.length, self.shift_v = 1 + 0.03 * rng.standard_normal(), rng.normal(0, 0.012)
        design_v = np.linspace(0.42, 0.32, N_PATHS)
        self.vth_v = design_v + self.shift_v + rng.normal(0, 0.003, N_PATHS)
        self.vth_v[N_RINGS] += 0.004 * rng.exponential()
        self.path_ps = 1000 * self.length * rng.normal(1, 0.004, N_PATHS) / slowness(NOMINAL,
                                                                                     design_v)
        self.sensor_gain = rng.normal(1, 0.005, (N_SENSORS, 3))

    def paths_ps(self, point):
        return self.path_ps * slowness(point, self.vth_v)

    def delay_ps(self, point):
        return self.paths_ps(point).max()

    def fmax_mhz(self, point):
        return 1e6 / self.delay_ps(point)

    def tested_mhz(self, point):
        return round(np.exp(np.log(self.fmax_mhz(point)) // FMAX_STEP * FMAX_STEP), 3)

    def count(self, mhz):
        return round(mhz * self.rng.normal(1, COUNT_NOISE), 4)

    def path_rings(self, point):
        return {f"ro_path{ring}_mhz": self.count(5e5 / ps)
                for ring, ps in enumerate(self.paths_ps(point)[:N_RINGS])}

    def tv_rings(self, point):
        kinds = {"a": (0.2, 1.1, 1.5), "b": (0.5, 1.5, 0.6), "c": (0.35, 1.8, 1.0)}
        return {f"ro_tv{sensor}{ring}_mhz": self.count(
                    900 * gain / self.length / slowness(point, vth_v + self.shift_v, *law))
                for sensor, gains in enumerate(self.sensor_gain)
                for gain, (ring, (vth_v, *law)) in zip(gains, kinds.items())}

    def place(self, point):
        return {"chip": self.name, "voltage_v": point[0], "temperature_c": point[1]}


def dies(n, seed, prefix="F"):
    rng = np.random.default_rng(seed)
    return [Die(f"{prefix}{i}", rng) for i in range(n)]


def lot(n=50, seed=1):
    return [{**die.place(point), "fmax_mhz": die.tested_mhz(point),
             "delay_ps": round(die.delay_ps(point) * die.rng.normal(1, 0.001), 2),
             **die.path_rings(point), **die.tv_rings(point)}
            for die in dies(n, seed, "L") for point in GRID]


def field(chips, points=GRID):
    return [{**die.place(point), "fmax_mhz": die.tested_mhz(point) if point == NOMINAL else "",
             **die.path_rings(point)} for die in chips for point in points]


def truth(chips, points=GRID):
    return [{**die.place(point), "fmax_mhz": die.fmax_mhz(point)}
            for die in chips for point in points]


def log(die, wear=lambda years: 0, months=49):
    """Monthly readings under changing conditions, known in the first row only; and the truth."""
    table, true = [], []
    for month in range(months):
        point = (die.rng.uniform(0.92, 1.1), die.rng.uniform(10, 90)) if month else NOMINAL
        slower = 1 + wear(month / 12)
        time = {"time": f"{2020 + month // 12}-{month % 12 + 1:02}-15T00:00:00Z"}
        true.append({**die.place(point), "corrected_ps": die.delay_ps(NOMINAL) * slower,
                     "aging_ps": die.delay_ps(NOMINAL) * (slower - 1)})
        table.append({**die.place(("", "") if month else point), **time,
                      "delay_ps": round(die.delay_ps(point) * slower / 4) * 4,
                      **die.tv_rings(point)})
    return table, true


def fit(folder, table):
    """The options that name a profile of `table`."""
    run("vfcal", "fit", write_csv(folder / "lot.csv", table), *nominal_options(*NOMINAL), "-q",
        "-o", folder / "profile.json")
    return ["--profile", folder / "profile.json"]


def without(table, *prefixes):
    return [{name: cell for name, cell in row.items() if not name.startswith(prefixes)}
            for row in table]


def scaled(table, prefix, times):
    return [{name: cell * times if name.startswith(prefix) and cell != "" else cell
             for name, cell in row.items()} for row in table]
