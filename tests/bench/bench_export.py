# SPDX-License-Identifier: GPL-2.0-only
"""Measure the figures of docs/export.md: what an overlay saves, and its margin after ten years."""
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import EXAMPLES, RELEASE, SHARED, TOP, rows, run  # noqa: E402
from support.referee import Chip  # noqa: E402

N45 = SHARED / "lots/n45" if (SHARED / "lots/n45").exists() else EXAMPLES / "n45"
LIFE_YEARS, START_YEARS = 10, 0.02


def spare_mv(chip, table, age_years):
    points = [{**row, "age_years": age_years, "temperature_c": celsius}
              for row in table if row["voltage_v"] for celsius in np.linspace(-40, 125, 34)]
    return 1e3 * Chip(chip).margins_v(points).min()


def export(folder, chip, years):
    try:
        return rows("vfcal", "export", "overlay", "--dtb", folder / "base", "-o", folder / "out",
                    f"--device=sim:{chip}", "--profile", folder / "profile", "--years", years,
                    build=RELEASE)
    except AssertionError as error:
        assert "more than stock" in str(error)
        return None


def measure(folder, years):
    chips = sorted((N45 / "chips").iterdir())
    tables = {chip: table for chip in chips if (table := export(folder, chip, years))}
    opps = [row for table in tables.values() for row in table]
    spare = [spare_mv(chip, table, START_YEARS + years + LIFE_YEARS)
             for chip, table in tables.items()]
    saved = np.mean([float(row["saved_pct"]) for row in opps if row["voltage_v"]])
    print(f"watched {years:3} years: {len(tables)} of {len(chips)} chips, "
          f"{sum(row['change'] == 'disabled' for row in opps)} OPPs disabled, "
          f"{saved:.1f} % saved, at least {min(spare):.0f} mV to spare")
    return min(spare)


with tempfile.TemporaryDirectory() as name:
    subprocess.run(["dtc", "-q", "-o", f"{name}/base", TOP / "dts/vfcal-virt.dts"], check=True)
    run("vfcal", "fit", N45 / "lot.csv", "-o", f"{name}/profile", build=RELEASE)
    sys.exit(int(min([measure(Path(name), years) for years in (0, 0.1, 1)]) < 0))
