# SPDX-License-Identifier: GPL-2.0-only
"""
Score the estimator on the simulated designs that its constants are chosen on.

To weigh a change, pass the build folders from before and after it. No design here gives a figure
of bench_tester.py.
"""
import io
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

TOP = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(TOP / "tests"), str(TOP / "examples/design")]

import make_library  # noqa: E402
from support import RELEASE, SHARED, run  # noqa: E402
from support.markdown_rows import heading, show  # noqa: E402
from support.tester_scores import nominal_options  # noqa: E402

N_CHIPS = 400
LOTS = {100: 4, 20: 12}
# For each library: netlist, sd of the threshold in mV, and each gate's own share of the variance.
DESIGNS = {
    "n130": [("s298", 15, 0.25), ("s382", 25, 0.45), ("s1196", 35, 0.45), ("c432", 20, 0.65),
             ("c499", 30, 0.25), ("s713", 35, 0.65)],
    "example": [("s298", 35, 0.65), ("s382", 30, 0.25), ("s713", 15, 0.45), ("s1196", 25, 0.65),
                ("c432", 35, 0.45), ("c1355", 20, 0.45)],
    "higher": [("s298", 30, 0.45), ("s382", 40, 0.65), ("s713", 35, 0.45), ("s1196", 45, 0.45),
               ("c432", 30, 0.65), ("c499", 40, 0.45)],
    "mixed": [("alu2", 40, 0.25), ("b9", 45, 0.25), ("c8", 40, 0.45), ("comp", 45, 0.15),
              ("cordic", 40, 0.25), ("s382", 50, 0.15)],
}
# The last three are the example's cells, with these thresholds in place of their own.
THRESHOLDS = {"example": lambda v: v, "higher": lambda v: v + 0.12,
              "mixed": lambda v: 0.42 + 2 * (v - 0.38)}
OWN_THRESHOLDS_V = [cell.threshold_v for cell in make_library.CELLS]


def corners(library, work):
    if library == "n130":
        return sorted((SHARED / "liberty/n130").glob("*.lib"))
    for cell, own_v in zip(make_library.CELLS, OWN_THRESHOLDS_V):
        cell.threshold_v = THRESHOLDS[library](own_v)
    for voltage_v in make_library.VOLTAGES_V:
        for temperature_c in make_library.TEMPERATURES_C:
            corner = make_library.Corner(voltage_v, temperature_c)
            (work / f"{corner.name()}.lib").write_text(corner.library())
    return sorted(work.glob("*.lib"))


def simulate(seed, library, design, nominal, work):
    """The lot, the field and its truth, at every other temperature and with no TV rings."""
    name, threshold_sd_mv, random_share = design
    netlist, = (path for path in SHARED.glob(f"netlists/*/{name}.*") if path.suffix != ".v")
    (work / "technology.ini").write_text(
        f"threshold_sd_mv = {threshold_sd_mv}\nrandom_share = {random_share}\n"
        f"die_share = {0.75 - random_share:.2f}\nstock_chips = 20\n")
    run("vfcal-design", "simulate", netlist, "--liberty", *corners(library, work), *nominal,
        "--technology", work / "technology.ini", "--chips", N_CHIPS, "--seed", seed, "-o",
        work / "design", build=RELEASE)
    for file in "lot", "field", "field-truth":
        frame = pd.read_csv(work / f"design/{file}.csv", usecols=lambda name: "_tv" not in name)
        yield frame[frame.temperature_c.isin(sorted(set(frame.temperature_c))[::2])]


def score(build, nominal, truth, work):
    """In per cent: the mean error, what is given away, and the most that each chip is overrated."""
    profile = work / "profile.json"
    run("vfcal", "fit", work / "lot.csv", *nominal, "-qo", profile, build=build)
    table = pd.read_csv(io.StringIO(run("vfcal", "table", work / "field.csv", "--profile", profile,
                                        "--format=csv", build=build).stdout))
    true_mhz = truth.fmax_mhz.values
    excess = 100 * (table.safe_mhz.fillna(0) / true_mhz - 1)
    return (100 * (table.fmax_mhz / true_mhz - 1).abs().mean(), (-excess).clip(lower=0).mean(),
            excess.groupby(table.chip).max().values)


def main(builds, work):
    scores = defaultdict(list)
    designs = [(library, design) for library in DESIGNS for design in DESIGNS[library]]
    for seed, (library, design) in enumerate(designs, 1):
        nominal = nominal_options(*((1.2, 100) if library == "n130" else (1.1, 40)))
        chips, field, truth = simulate(seed, library, design, nominal, work)
        field.to_csv(work / "field.csv", index=False)
        for size, n_lots in LOTS.items():
            for names in chips.chip.unique().reshape(-1, size)[:n_lots]:
                chips[chips.chip.isin(names)].to_csv(work / "lot.csv", index=False)
                for build in builds:
                    scores[size, build].append(score(build, nominal, truth, work))
    heading("Build", "Chips in the lot", "Fmax error, %", "Given away, %", "Tables",
            "Above the truth", "By over 1 %", "Most above, %")
    for (size, build), lots in scores.items():
        errors, given_away, excess = map(np.array, zip(*lots))
        show(build, size, errors.mean(), given_away.mean(), excess.size, (excess > 0).sum(),
             (excess > 1).sum(), excess.max(), digits=3)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main([Path(folder) for folder in sys.argv[1:]] or [RELEASE], Path(scratch))
