# SPDX-License-Identifier: GPL-2.0-only
"""The laid-out designs of docs/timing.md, against OpenSTA. Exits with 1 if one is 1 % off.

Given a SKY130 library and netlists, it compares those instead, each with the SPEF beside it.
"""
import csv
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import RELEASE, SHARED  # noqa: E402
from support.markdown_rows import heading, show  # noqa: E402
from support.signoff_oracle import PLAIN_SDC, least_period_ps  # noqa: E402


def compare(netlist, library, spef, folder):
    """The difference in per cent, or None; and words for the table."""
    done = subprocess.run([RELEASE / "vfcal-design", "time", netlist, "--liberty", library,
                           "--format", "csv", *(["--spef", spef] if spef else [])],
                          capture_output=True, text=True)
    if done.returncode:
        return None, done.stderr.split(": ", 2)[-1].split(";")[0]
    row = next(csv.DictReader(done.stdout.splitlines()))
    sdc = PLAIN_SDC.replace("{clk}", f"{{{row['clock']}}}")
    theirs_ps = least_period_ps(netlist, [library], folder, sdc, spef)
    pct = 100 * (float(row["delay_ps"]) / theirs_ps - 1)
    return pct, f"{float(row['delay_ps']):.0f} ({theirs_ps:.0f}), {pct:+.2f} %"


def main():
    given = [Path(word) for word in sys.argv[1:]]
    laid_out = SHARED / "netlists/post-layout"
    if not given and not laid_out.exists():
        print("timing: skipped; needs the data set in ../shared")
        return 0
    library, *netlists = given or [laid_out / "sky130hd_tt.lib.gz",
                                   *sorted(laid_out.glob("*.v.gz"))]
    differences = {"No wires": [], "With SPEF": []}
    heading("Design", *(f"{kind}: ps (OpenSTA's)" for kind in differences))
    with tempfile.TemporaryDirectory() as folder:
        for netlist in netlists:
            spef = netlist.with_name(".spef".join(netlist.name.rsplit(".v", 1)))
            results = [compare(netlist, library, wires, Path(folder))
                       if wires is None or wires.exists() else (None, "no SPEF")
                       for wires in (None, spef)]
            show(netlist.name.split(".")[0], *(words for _, words in results))
            for found, (pct, _) in zip(differences.values(), results):
                found += [] if pct is None else [abs(pct)]
    for kind, found in differences.items():
        print(f"{kind}: {len(found)} timed, {sum(pct <= 1 for pct in found)} within 1 %, "
              f"median {statistics.median(found or [0]):.2f} %")
    return int(not given and any(len(found) < len(netlists) or max(found) > 1
                                 for found in differences.values()))


if __name__ == "__main__":
    sys.exit(main())
