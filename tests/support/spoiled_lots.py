# SPDX-License-Identifier: GPL-2.0-only
"""Spoil the example lot as testers do, and judge what vfcal then makes of sound chips."""
import csv
import io
import random
import subprocess
from types import SimpleNamespace

import numpy as np

from support import (EXAMPLES, RELEASE, SHARED, read_csv, rows, run, tester_logs as logs,
                     write_csv)
from support.tester_scores import NOMINAL, by_chip, column, nominal_options

N45 = SHARED / "lots/n45" if (SHARED / "lots/n45").exists() else EXAMPLES / "n45"
CHIPS = sorted((N45 / "chips").iterdir())
LOT = read_csv(EXAMPLES / "n45/lot.csv")
VOLTS = sorted({float(row["voltage_v"]) for row in LOT})
READINGS = [name for name in LOT[0] if name.endswith(("_mhz", "_ps"))]


def point(row):
    return float(row["voltage_v"]), float(row["temperature_c"])


def some_chips(lot, n, seed=0):
    return sum(random.Random(seed).sample(list(by_chip(lot).values()), n), [])


def cut_corner(lot, below_v=0.95, up_to_c=0):
    return [row for row in lot if point(row)[0] >= below_v or point(row)[1] > up_to_c]


def search_ends_at(lot, mhz, cell=""):
    return [{**row, "fmax_mhz": cell} if float(row["fmax_mhz"] or "inf") < mhz else row
            for row in lot]


def at_voltages(lot, volts):
    return [row for row in lot if point(row)[0] in volts]


def repeated(lot, times, noise=0.0, seed=0):
    rng = random.Random(seed)
    return [{**row, "chip": f"{row['chip']}-{copy}",
             **{name: row[name] and round(float(row[name]) * rng.gauss(1, noise), 4)
                for name in READINGS}} for copy in range(times) for row in lot]


def hiding_wear(chip, prefixes, share):
    """A chip's rows, with the instruments of these prefixes showing only a share of their wear."""
    new = {point(row): row for row in chip if not float(row["age_years"])}
    return [{name: float(text) ** share * float(new[point(row)][name]) ** (1 - share)
             if name.startswith(prefixes) else text for name, text in row.items()} for row in chip]


def spoil(seed):
    """A lot with a random choice of defects, and their names."""
    rng = random.Random(seed)
    n = rng.choice([100, rng.randint(5, 100), rng.randint(5, 30)])
    lot, done = some_chips(LOT, n, seed), [f"{n} chips"]

    def maybe(chance, function, *args):
        nonlocal lot
        if rng.random() < chance:
            lot = function(lot, *args)
            done.append(f"{function.__name__}{args}")

    maybe(0.4, cut_corner, rng.choice(VOLTS[1:6]), rng.choice([-40, 0, 40]))
    maybe(0.4, search_ends_at, rng.randrange(250, 800, 50))
    maybe(0.4, at_voltages, sorted({rng.choice(VOLTS[:4]), rng.choice(VOLTS[7:]),
                                    *rng.sample(VOLTS, rng.randint(0, 3))}))
    maybe(0.3 * (n <= 50), repeated, rng.randint(2, 3), rng.choice([0, 0.0005]), seed)
    return lot, ", ".join(done)


def aging_ps_at(folder, chips, degrees, years=0):
    """A simulated chip idles at 40 C, so its temperatures and its lot's are relabelled."""
    def relabelled(table):
        return [{**row, "temperature_c": float(row["temperature_c"]) + 40 - degrees}
                for row in table]

    def aging_ps(chip):
        path = write_csv(folder / "chip.csv", relabelled(read_csv(chip)))
        return float(rows("vfcal", "status", f"--device=sim:{path}", f"--years={years}",
                          "--profile", folder / "p.json", "--opp", N45 / "opp.csv",
                          build=RELEASE)[0]["aging_ps"])

    run("vfcal", "fit", write_csv(folder / "lot.csv", relabelled(LOT)), "-qo", folder / "p.json",
        *nominal_options(1.1, 80 - degrees), build=RELEASE)
    return [aging_ps(chip) for chip in chips]


class Bench:
    """Ten years go by in every eighth row of lifetime.csv, with a calibration each week."""

    def __init__(self, folder):
        self.folder, self.profile = folder, folder / "profile.json"
        self.scenario = write_csv(folder / "life.csv",
                                  read_csv(EXAMPLES / "scenarios/lifetime.csv")[::8])
        self.config = folder / "weekly.conf"
        self.config.write_text("[calibration]\ninterval_s = 604800\n")
        self.field, self.truth = N45 / "field.csv", N45 / "field-truth.csv"
        if not self.truth.exists():
            field, truth = logs.field([logs.Chip(path, NOMINAL["n45"]) for path in CHIPS])
            self.field = write_csv(folder / "field.csv", field)
            self.truth = write_csv(folder / "truth.csv", truth)
        self.true_mhz = column(read_csv(self.truth), "fmax_mhz")

    def fit(self, lot, *options, build=RELEASE):
        return run("vfcal", "fit", write_csv(self.folder / "lot.csv", lot), "-o", self.profile,
                   *nominal_options(*NOMINAL["n45"]), *options, build=build)

    def safe_shares(self):
        """Each row's safe frequency over the truth; NaN where there is none."""
        table = rows("vfcal", "table", self.field, "--profile", self.profile, build=RELEASE)
        return column(table, "safe_mhz") / self.true_mhz

    def live(self, chip, *options, opp=N45 / "opp.csv"):
        done = subprocess.run(
            [RELEASE / "vfcal", "sim", chip, "--profile", self.profile, "--scenario", self.scenario,
             "--opp", opp, "--config", self.config, "--summary", "--format=csv", *options],
            capture_output=True, text=True)
        summary, = csv.DictReader(io.StringIO(done.stdout))
        return SimpleNamespace(violations=int(summary["violations"]), log=done.stderr,
                               capped=int(summary["rows_capped"]),
                               won_pct=float(summary["margin_won_pct"]),
                               least_mv=float(summary["least_margin_mv"]))

    def won_pct(self, chips):
        return np.mean([self.live(chip).won_pct for chip in chips])
