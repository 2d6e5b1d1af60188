# SPDX-License-Identifier: GPL-2.0-only
"""
Measure the figures of docs/aging.md: how often a ring's drift is found, and how often a steady
chip is flagged.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from support import RELEASE  # noqa: E402
from support.ring_year import DRIFT, covered, flagged, judge  # noqa: E402

SEEDS = range(1000, 1400)
KINDS = {"2000 readings": {}, "365 readings": {"n": 365}, "52 readings": {"n": 52},
         "2000, sensor wanders 0.3 mV": {"sensor_wander_mv": 0.3},
         "2000, sensor wanders 1 mV": {"sensor_wander_mv": 1}}

print(f"{len(SEEDS)} seeds each            found  steady flagged  covered  half-width")
with tempfile.TemporaryDirectory() as folder:
    for name, kind in KINDS.items():
        worn, steady = (judge(Path(folder), SEEDS, drift, RELEASE, **kind) for drift in (DRIFT, 0))
        half = np.median([float(row["high_pct"]) - float(row["low_pct"]) for row in worn]) / 2
        print(f"{name:28}{flagged(worn):7.1%}{flagged(steady):13.1%}"
              f"{covered(worn, DRIFT):9.1%}{half:10.3f} %")
