# SPDX-License-Identifier: GPL-2.0-only
"""Measure a board's figures in docs/accuracy.md. Exits with 1 if one misses its target."""
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import EXAMPLES, RELEASE, SHARED, read_csv, run, write_csv  # noqa: E402
from support.referee import Chip  # noqa: E402
from support.spoiled_lots import CHIPS, N45, Bench, aging_ps_at, hiding_wear  # noqa: E402

# These are not among the designs that constants are chosen on.
NETLISTS = "iscas89/s1423", "iscas85/c1908"
# The board, the share of wear that its instruments show, its options, and whether it must be safe.
BOARDS = [("A block with fuses", 1, (), True),
          ("A block with no fuses", 1, ("--no-fuses",), True),
          ("Instruments that show 80 % of the wear", 0.8, (), True),
          ("Instruments that show 70 % of the wear", 0.7, (), False)]


def simulate_design(netlist, folder):
    run("vfcal-design", "simulate", SHARED / f"netlists/{netlist}.bench", "--liberty",
        *sorted((EXAMPLES / "design/liberty").glob("*.lib")), "--nominal-voltage=1.1",
        "--nominal-temperature=40", "--seed=101", "-o", folder, build=RELEASE)
    return folder


def least_margins(design, work):
    """For each board, the least margin of the design's chips, and how many have a violation."""
    bench = Bench(work)
    bench.fit(read_csv(design / "lot.csv"), "-q")
    ours, theirs = ([row["frequency_mhz"] for row in read_csv(folder / "opp.csv")]
                    for folder in (design, N45))
    write_csv(bench.scenario, [{**row, "frequency_mhz": ours[theirs.index(row["frequency_mhz"])]}
                               for row in read_csv(bench.scenario)])
    for _, share, options, _ in BOARDS:
        lives = [bench.live(write_csv(work / "chip.csv", hiding_wear(
            read_csv(chip), ("ro_path", "delay"), share)), *options, opp=design / "opp.csv")
            for chip in sorted((design / "chips").iterdir())]
        yield min(life.least_mv for life in lives), sum(life.violations > 0 for life in lives)


def corrected_delay_spreads_pct(work, years):
    aging_ps = [aging_ps_at(work, CHIPS, degrees, years) for degrees in (-30, 0, 40, 80, 115)]
    new_ps = [1e6 / float(Chip(chip).fmax_mhz(0, 40, 1.1)) for chip in CHIPS]
    spreads = 100 * np.ptp(aging_ps, axis=0) / new_ps
    print(f"At {years} years, the corrected delay spreads by at most {spreads.max():.2f} %, and by "
          f"{spreads.mean():.2f} % on average")
    return spreads


def main(work):
    broken = corrected_delay_spreads_pct(work, 0).max() >= 1
    corrected_delay_spreads_pct(work, 10)
    designs = {"n45": N45, **{Path(name).name: simulate_design(name, work / Path(name).name)
                              for name in NETLISTS
                              if (SHARED / f"netlists/{name}.bench").exists()}}
    columns = [list(least_margins(design, work)) for design in designs.values()]
    print("| The board has |", " | ".join(designs), "|\n| --- |" + " --- |" * len(designs))
    for (name, _, _, promised), cells in zip(BOARDS, zip(*columns)):
        print(f"| {name} |", " | ".join(f"{mv:.1f} mV" + f", on {n} chips" * bool(n)
                                        for mv, n in cells), "|")
        broken |= promised and any(n for _, n in cells)
    return int(broken)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        sys.exit(main(Path(name)))
