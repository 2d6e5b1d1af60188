# SPDX-License-Identifier: GPL-2.0-only
"""Check that 'vfcal aging' takes time in proportion to the length of a ring log."""
import resource
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from support import RELEASE, cpu_s_of, rows  # noqa: E402
from support.ring_year import DRIFT, year  # noqa: E402

MOST_RATIO = 12
RUNS = 3


def cost_s(log, n):
    """The least of a few runs, since other work on the machine only ever adds to it."""
    with open(log, "w") as file:
        file.write("chip,time_s,voltage_v,temperature_c,ro_path0_mhz\n")
        file.writelines("pi,%r,%r,%r,%r\n" % reading for reading in year(1, DRIFT, n))
    costs = []
    for _ in range(RUNS):
        spent_s, (found,) = cpu_s_of(rows, "vfcal", "aging", log, "--summary", build=RELEASE)
        costs.append(spent_s)
    assert found["verdict"] == "aging" and abs(float(found["aging_pct"]) - 100 * DRIFT) < 0.1, found
    return min(costs)


with tempfile.TemporaryDirectory() as folder:
    short_s, long_s = (cost_s(Path(folder) / "log.csv", n) for n in (100_000, 1_000_000))
peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
print(f"aging: 100,000 rows in {short_s:.2f} s of CPU, a million in {long_s:.2f} s and "
      f"{peak_mb:.0f} MB: {long_s / short_s:.1f} times as long")
if long_s > MOST_RATIO * short_s:
    sys.exit(f"that is over {MOST_RATIO} times")
