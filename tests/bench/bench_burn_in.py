# SPDX-License-Identifier: GPL-2.0-only
"""Measure the figures of docs/burn-in.md: how often the projection holds a planted truth."""
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from support import RELEASE  # noqa: E402
from support.burn_in import THREE_STRESSES, score  # noqa: E402

SEEDS = range(1000, 1200)
KINDS = {"20 parts, rates given": {}, "4 parts": {"parts": 4},
         "20 parts, 0.3 % of noise": {"noise": 3e-3},
         "3 stresses of 20 parts, rates fitted": {"stresses": THREE_STRESSES},
         "20 parts, exponents differ": {"exponent_sd": 0.02},
         "20 parts, tester drifts": {"tester": 1e-3},
         "the same, 2 control parts": {"tester": 1e-3, "controls": 2},
         "20 parts, Vmin in steps of 5 mV": {"vmin_step_v": 0.005}}

print(f"{len(SEEDS)} seeds each                          interval holds  guard holds  half-width")
missed = []
with tempfile.TemporaryDirectory() as folder:
    for name, kind in KINDS.items():
        held, guarded, width, _ = score(Path(folder), SEEDS, RELEASE, **kind)
        print(f"{name:40}{held:14.1%}{guarded:13.1%}{width:12.0%}")
        if not 0.9 <= held <= 0.99:
            missed.append(name)
if missed:
    sys.exit(f"the interval holds outside 90 to 99 % with: {'; '.join(missed)}")
