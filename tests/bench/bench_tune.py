# SPDX-License-Identifier: GPL-2.0-only
"""Measure the figures in docs/tuning-results.md. Exits with 1 if one misses its target.

Arguments name the parts to run; with none, all run.
"""
import csv
import functools
import io
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support import EXAMPLES, RELEASE, SHARED, read_csv, run  # noqa: E402
from support.referee import Chip, column, stock_v  # noqa: E402
from support.tuning_chips import STEP_V, Node, missing_more  # noqa: E402

HAS_DATA = (SHARED / "lots/n45").exists()
LOT = SHARED / "lots/n45" if HAS_DATA else EXAMPLES / "n45"
SCENARIOS = {name: (SHARED if HAS_DATA else EXAMPLES) / f"scenarios/{name}.csv"
             for name in ("indoors", "lifetime", "shock")}
CHIPS = sorted((LOT / "chips").iterdir())
RING = "--ring", "ro_tv0a_mhz"
RETUNE = "--retune-days", 182
# The guard's constants were chosen with seed 0.
FIRST_SEED = 100
MISS_V = 0.015
# The voltages between which each node's OPPs lie, on its worst chip when new.
NODES = {"n45": (0.9, 1.15), "n65": (1.1, 1.3), "n130": (0.8, 1.4)}
N_OF_A_NODE = 12
N_TUNED_BOARDS = 30
missed = []


def report(name, value, holds=True):
    print(f"| {name} | {value} |{'' if holds else ' MISSED'}", flush=True)
    if not holds:
        missed.append(name)


def simulate(chip, scenario, *options, opp=LOT / "opp.csv"):
    """The trace and the summary. A violation is counted, so it does not end the benchmark."""
    done = subprocess.run([RELEASE / "vfcal", "sim", chip, "--opp", opp, "--scenario", scenario,
                           "--format=csv", *map(str, options)], capture_output=True, text=True)
    summary = done.stderr[done.stderr.index("violations  "):].split("vfcal:")[0].split()
    return (list(csv.DictReader(io.StringIO(done.stdout))),
            dict(zip(summary[::2], map(float, summary[1::2]))))


@functools.cache
def limits_v(chip, scenario):
    """Stock, and the least voltage that the second referee accepts, at each row."""
    rows = [dict(row, age_years=0.02 + float(row["time_s"]) / 31557600)
            for row in read_csv(scenario)]
    return stock_v(rows, LOT / "opp.csv"), Chip(chip).least_v(rows)


def score(lives):
    """The margin won over lives of (chip, scenario, voltages), and how many of them break."""
    won = winnable = broken = 0
    for chip, scenario, voltage_v in lives:
        stock, least = limits_v(chip, scenario)
        won += (stock - voltage_v).sum()
        winnable += (stock - least).sum()
        broken += (voltage_v < least).any()
    return 100 * won / winnable, broken


def won_pct(name, options, n_seeds, least_pct=0, chips=CHIPS):
    scenario = SCENARIOS[name.split(",")[0]]
    won, broken = score(
        (chip, scenario, column(simulate(chip, scenario, *options, "--seed", seed)[0], "voltage_v"))
        for chip in chips for seed in range(FIRST_SEED, FIRST_SEED + n_seeds))
    report(f"Margin won, {name}", f"{won:.1f} %, {broken} broken",
           not broken and (won >= least_pct or not HAS_DATA))
    return won


def margins(folder):
    won_pct("indoors, tuned once", ["--tune"], 3, 49)
    won_pct("indoors, every 182 days", ["--tune", *RETUNE], 3, 68)
    won_pct("lifetime, every 182 days", ["--tune", *RETUNE], 1)
    blind_pct = won_pct("lifetime, tuned once", ["--tune"], 1)
    won_pct("lifetime, tuned once, with one TV ring", ["--tune", *RING], 1, blind_pct + 0.1)


def fixed_offsets(folder):
    """With hindsight: the deepest offset for each of the three least numbers of broken chips."""
    def tried(name, offset_v):
        scenario = SCENARIOS[name]
        return score((chip, scenario, limits_v(chip, scenario)[0] - offset_v) for chip in CHIPS)

    for name, other in ("indoors", "lifetime"), ("lifetime", "indoors"):
        deepest = {tried(name, offset_v)[1]: offset_v for offset_v in STEP_V * np.arange(25)}
        for broken, offset_v in sorted(deepest.items())[:3]:
            report(f"Fixed offset of {1e3 * offset_v:g} mV, {name}",
                   f"{tried(name, offset_v)[0]:.1f} %, {broken} of {len(CHIPS)} broken; "
                   f"{other}, {tried(other, offset_v)[1]}")


def report_safety(name, summaries):
    report(f"Violations in {len(summaries)} lives, {name}",
           f"{column(summaries, 'violations').sum():.0f}; least margin "
           f"{column(summaries, 'least_margin_mv').min():.1f} mV; "
           f"{np.mean([life.get('margin_won_pct', 0) for life in summaries]):.0f} % won",
           not column(summaries, "violations").any())


def report_cost(summaries):
    minutes, resets = column(summaries, "longest_tuning_s") / 60, column(summaries, "most_resets")
    report(f"Device time of a tuning, of {column(summaries, 'tunings').sum():.0f}",
           f"at most {minutes.max():.1f} min", minutes.max() < 30)
    report("Resets in one", f"at most {resets.max():.0f}", resets.max() <= 6)


def safety(folder):
    """Each life has a seed of its own. The short scenario can afford more of them."""
    seeds, lives = itertools.count(FIRST_SEED), []
    runs = [("indoors", RETUNE), ("indoors", RING), ("lifetime", (*RETUNE, *RING)),
            ("lifetime", ()), *[("shock", ())] * 4]
    blind = [missing_more(chip, folder / chip.name, MISS_V) for chip in CHIPS]
    for name, chips in ("as the chips are", CHIPS), ("with 15 mV more missed", blind):
        found = [simulate(chip, SCENARIOS[scenario], "--tune",
                          *options, "--hang-share", (0.2, 1)[(i + j) % 2], "--seed", next(seeds))
                 for i, chip in enumerate(chips) for j, (scenario, options) in enumerate(runs)]
        report_safety(name, [summary for _, summary in found])
        lives += [summary for _, summary in found]
    report_cost(lives)


def other_nodes(folder):
    seeds, lives = itertools.count(FIRST_SEED), []
    for name, volts in NODES.items() if HAS_DATA else ():
        node, opp, found = Node(SHARED / f"lots/{name}/lot.csv"), folder / "opp.csv", []
        mhz = node.write_opps(opp, *volts)
        scenarios = {key: node.write_scenario(folder / f"{key}.csv", path, mhz)
                     for key, path in SCENARIOS.items()}
        for number in np.argsort(-node.wear_v)[:N_OF_A_NODE]:
            chip = node.write_chip(folder / "chip.csv", number, MISS_V)
            found += [simulate(chip, scenarios[key], "--tune", *options, "--seed", next(seeds),
                               "--hang-share", (0.2, 1)[number % 2], opp=opp)[1]
                      for key, options in (("indoors", RETUNE), ("shock", ()),
                                           ("lifetime", ("--ring", "ro_path0")))]
        report_safety(f"{name} lot, with 15 mV more missed", found)
        lives += found
    if lives:
        report_cost(lives)


def lot_of_boards(folder):
    """Tune some chips of the lot, and run others from their ring alone."""
    node, rows, profile = Node(LOT / "lot.csv"), [], folder / "profile.json"
    bench = folder / "bench.csv"
    bench.write_text("time_s,temperature_c,frequency_mhz\n0,45,408\n1,45,408\n")
    for number in range(N_TUNED_BOARDS):
        simulate(node.write_chip(folder / "chip.csv", number), bench, "--tune", "--ring",
                 "ro_path0", "--rows", folder / "rows.csv", "--seed", FIRST_SEED + number)
        rows += (folder / "rows.csv").read_text().splitlines(True)[bool(rows):]
    (folder / "lot.csv").write_text("".join(rows))
    run("vfcal", "fit", folder / "lot.csv", "-o", profile, build=RELEASE)
    others = [node.write_chip(folder / f"other{number}.csv", number)
              for number in range(N_TUNED_BOARDS, len(node.chips))]
    name = f"by the profile of {N_TUNED_BOARDS} tuned boards"
    won_pct(f"indoors, {len(CHIPS)} chips {name}", ["--profile", profile, *RING], 1)
    won_pct(f"lifetime, {len(CHIPS)} chips {name}", ["--profile", profile, *RING], 1)
    if others:
        won_pct(f"indoors, {len(others)} other chips of the lot {name}",
                ["--profile", profile, "--ring", "ro_path0"], 1, chips=others)


def main():
    for part in margins, fixed_offsets, safety, other_nodes, lot_of_boards:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder))
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
