# SPDX-License-Identifier: GPL-2.0-only
"""
Measure the figures of docs/aging.md: how often a ring's drift is found, and how often a steady
chip is flagged. Exits with 1 if one is worse than its limit.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from support import RELEASE  # noqa: E402
from support.ring_year import DRIFT, covered, flagged, judge  # noqa: E402

SEEDS = range(1000, 1400)
# The limits are in percent: found, steady flagged, covered and half-width. Those of the first five
# rows are the figures of the first release, but for one: with 1 mV it flagged 1.8 %, one chip
# fewer. On the seeds from 6000 to 7499, it flags 2.5 % there and this method 1.7 %. The last two
# rows have a thermometer unlike the one that vfcal expects.
KINDS = {
    "2000 readings": ({}, (100, 3.5, 96.5, 0.064)),
    "365 readings": ({"n": 365}, (99, 2.8, 96, 0.107)),
    "52 readings": ({"n": 52}, (62.3, 1.2, 96.2, 0.248)),
    "2000, sensor wanders 0.3 mV": ({"sensor_wander_mv": 0.3}, (95, 3, 94.2, 0.133)),
    "2000, sensor wanders 1 mV": ({"sensor_wander_mv": 1}, (33.8, 2, 94.2, 0.397)),
    "2000, thermometer 0.1 C": ({"thermometer_c": 0.1}, (100, 2.5, 95, 0.064)),
    "2000, thermometer 1 C": ({"thermometer_c": 1}, (95, 2.5, 95, 0.12)),
}


def measure(folder, kind):
    worn, steady = (judge(folder, SEEDS, drift, RELEASE, **kind) for drift in (DRIFT, 0))
    half = np.median([float(row["high_pct"]) - float(row["low_pct"]) for row in worn]) / 2
    shares = flagged(worn), flagged(steady), covered(worn, DRIFT)
    return *(float(f"{100 * share:.1f}") for share in shares), float(f"{half:.3f}")


def main(folder):
    worse = []
    print(f"{len(SEEDS)} seeds each, in %      found  steady flagged  covered  half-width")
    for name, (kind, limits) in KINDS.items():
        found, false, held, half = measure(folder, kind)
        print(f"{name:28}{found:5.1f}{false:16.1f}{held:9.1f}{half:12.3f}", flush=True)
        if found < limits[0] or false > limits[1] or held < limits[2] or half > limits[3]:
            worse.append(f"{name}: worse than {limits}")
    return "\n".join(worse) or 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
