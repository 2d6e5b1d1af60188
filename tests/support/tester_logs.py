# SPDX-License-Identifier: GPL-2.0-only
"""Draw field files and logs, with their truth, from the exact files of whole chips."""
import numpy as np

from support import read_csv

COUNT_NOISE = 0.0003
MONTHS = 61
CONDITIONS = ("voltage_v", "temperature_c")


class Chip:
    def __init__(self, path, nominal):
        self.name, self.nominal = path.stem, nominal
        table = [{name: float(text) for name, text in row.items()} for row in read_csv(path)]
        self.ages = sorted({row["age_years"] for row in table})
        self.rows = {(row["age_years"], row["voltage_v"], row["temperature_c"]): row
                     for row in table}
        self.points = [key[1:] for key in self.rows if key[0] == 0]

    def at(self, point, age_years=0):
        """Between the file's ages, logarithms are linear in age^0.2."""
        rows = [self.rows[(age, *point)] for age in self.ages]
        return {name: float(np.exp(np.interp(age_years ** 0.2, np.power(self.ages, 0.2),
                                             np.log([row[name] for row in rows]))))
                for name in rows[0] if name.endswith(("_mhz", "_ps"))}


def counted(values, prefix, rng):
    return {name: round(value * (1 + COUNT_NOISE * rng.standard_normal()), 3)
            for name, value in values.items() if name.startswith(prefix)}


def field(chips, seed=1):
    """Path rings at every point of the chips' files, and Fmax at the nominal one."""
    rng = np.random.default_rng(seed)
    table, truth = [], []
    for chip in chips:
        for point in chip.points:
            values = chip.rows[(0, *point)]
            place = {"chip": chip.name, **dict(zip(CONDITIONS, point))}
            truth.append({**place, "fmax_mhz": values["fmax_mhz"]})
            table.append({**place, "fmax_mhz": values["fmax_mhz"] if point == chip.nominal else "",
                          **counted(values, "ro_path", rng)})
    return table, truth


def log(chip, points, rng, name=None, age=lambda years: years, slowing=lambda years: 0,
        step=0.004):
    """Five years of monthly readings at any of `points`, known only in the first row.

    The chip is as old as `age` says, and its logic is slower still by the share `slowing`.
    Delay is read in whole steps, each the share `step` of the new chip's delay there.
    """
    table, truth = [], []
    phase = rng.random()
    for month in range(MONTHS):
        years = month / 12
        point = points[rng.integers(len(points))] if month else chip.nominal
        values = chip.at(point, age(years))
        step_ps = step * chip.rows[(0, *chip.nominal)]["delay_ps"] * (
            chip.rows[(0, *point)]["step_ps"] / chip.rows[(0, *chip.nominal)]["step_ps"])
        steps = np.ceil(values["delay_ps"] * (1 + slowing(years)) / step_ps - phase) + phase
        place = {"chip": name or chip.name, "time_years": round(years, 5)}
        true_ps = chip.at(chip.nominal, age(years))["delay_ps"] * (1 + slowing(years))
        truth.append({**place, **dict(zip(CONDITIONS, point)), "corrected_ps": true_ps,
                      "aging_ps": true_ps - truth[0]["corrected_ps"] if month else 0})
        table.append({**place, **dict(zip(CONDITIONS, ("", "") if month else point)),
                      "delay_ps": round(steps * step_ps, 2), **counted(values, "ro_tv", rng)})
    return table, truth


def near_nominal(chip, share=0.13):
    """The points of a chip in service: its supply is within `share` of nominal."""
    return [point for point in chip.points if abs(point[0] / chip.nominal[0] - 1) <= share]


def fleet(chips, seed=1, **options):
    """Each chip's log twice: as it wears, and as if it did not."""
    rng = np.random.default_rng(seed)
    logs = [log(chip, near_nominal(chip), rng, f"{chip.name}-{label}", age, **options)
            for chip in chips
            for label, age in (("worn", lambda years: years), ("unworn", lambda years: 0))]
    return [row for table, _ in logs for row in table], [row for _, truth in logs for row in truth]
