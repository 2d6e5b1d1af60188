# SPDX-License-Identifier: GPL-2.0-only
"""Measure the speed and memory in docs/accuracy.md. Exits with 1 if one misses its target."""
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import EXAMPLES, RELEASE, cost_of, read_csv, write_csv  # noqa: E402

LOT = EXAMPLES / "n45/lot.csv"
CHIPS = 100000
FIT_BUDGET_S = 1
MOST_MB = 50
LARGE_LOT = 10000
MOST_FIT_MB = 400
MOST_PROFILE_BYTES = 1e6
COPY = "import pandas, sys; pandas.read_csv(sys.argv[1]).to_csv(sys.stdout, index=False)"


def cost(work, *command):
    """Processor seconds and peak MB of the quickest of three runs, as system time can double."""
    runs = []
    for _ in range(3):
        with open(work / "out", "w") as out:
            runs.append(cost_of(*command, stdout=out))
    quickest = min(runs)
    return quickest.cpu_s, quickest.peak_mb


def write_field(path, n_chips):
    """The lot's chips, over and over, as production reads them."""
    kept = ("chip", "voltage_v", "temperature_c", "ro_path")
    write_csv(path, [{**{name: text for name, text in row.items() if name.startswith(kept)},
                      "fmax_mhz": row["fmax_mhz"] * (
                          (row["voltage_v"], row["temperature_c"]) == ("1.1", "40"))}
                     for row in read_csv(LOT)])
    header, *lines = path.read_text().splitlines(keepends=True)
    with open(path, "w") as file:
        file.write(header)
        for copy in range(n_chips // len({line.split(",")[0] for line in lines})):
            file.writelines(f"{copy}{line}" for line in lines)
    return path


def write_lot(path, n_chips):
    """Each chip is a random blend of three of the lot's."""
    lot, rng = pd.read_csv(LOT), np.random.default_rng(1)
    readings = list(lot)[3:]
    logs = np.log(lot[readings].values).reshape(lot.chip.nunique(), -1)
    first, second, third = (logs[rng.integers(len(logs), size=n_chips)] for _ in range(3))
    mixed = first + rng.uniform(0.2, 0.5, (n_chips, 1)) * (second - third)
    n_points = len(lot) // len(logs)
    made = lot.iloc[np.tile(np.arange(n_points), n_chips), :3].assign(
        chip=np.repeat(np.arange(n_chips), n_points))
    made[readings] = np.exp(mixed).reshape(-1, len(readings)).round(3)
    made.to_csv(path, index=False)
    return path


def large_lots(work):
    """Print the rows for two large lots, and return whether they miss a target."""
    costs = []
    for n in LARGE_LOT // 10, LARGE_LOT:
        costs.append(cost(work, RELEASE / "vfcal", "fit", write_lot(work / "large.csv", n), "-o",
                          work / "large.json"))
        print(f"| `fit`, {n} chips | {costs[-1][0]:.2f} | {costs[-1][1]:.0f} |")
    size = (work / "large.json").stat().st_size
    print(f"\nThe profile of {LARGE_LOT} chips has {size / 1e6:.2f} MB")
    return costs[1][0] > 12 * costs[0][0] or costs[1][1] > MOST_FIT_MB or size > MOST_PROFILE_BYTES


def main(work):
    vfcal, profile = RELEASE / "vfcal", work / "profile.json"
    fit = cost(work, vfcal, "fit", LOT, "--nominal-voltage", "1.1", "--nominal-temperature", "40",
               "-o", profile)
    tenth, whole = (cost(work, vfcal, "table", write_field(work / "field.csv", n), "--profile",
                         profile, "--format", "csv") for n in (CHIPS // 10, CHIPS))
    pandas = cost(work, sys.executable, "-c", COPY, work / "field.csv")

    print("\n| Job | Processor seconds | Peak MB |\n| --- | --- | --- |")
    for job, (seconds, mb) in [("`fit`, 100 chips", fit), (f"`table`, {CHIPS // 10} chips", tenth),
                               (f"`table`, {CHIPS} chips", whole),
                               ("pandas, reading and writing that file", pandas)]:
        print(f"| {job} | {seconds:.2f} | {mb:.0f} |")
    missed = large_lots(work)
    print(f"\ntable takes {whole[0] / pandas[0]:.2f} of pandas' time, and "
          f"{whole[0] / tenth[0]:.1f} times as long for ten times the chips")
    return int(missed or fit[0] > FIT_BUDGET_S or whole[1] > MOST_MB
               or whole[0] > pandas[0] / 5 or whole[0] > 15 * tenth[0])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
