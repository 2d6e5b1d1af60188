# SPDX-License-Identifier: GPL-2.0-only
"""Measure the figures of docs/accuracy.md. Exits with 1 if one misses its target."""
import re
import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import (EXAMPLES, RELEASE, SHARED, markdown_rows, read_csv, rows, run,  # noqa: E402
                     tester_baselines as plain, tester_logs as logs, write_csv)
from support.markdown_rows import heading  # noqa: E402
from support.tester_scores import (NOMINAL, nominal_options, rms, score_rows,  # noqa: E402
                                   score_summary, score_table)

MOST_ERROR_PCT = {"n130": 0.38, "n45": 1}
MOST_GIVEN_AWAY_PCT = {"n130": 3.3, "n45": 7}
HARSH = "version = 1\nthreshold_sd_mv = 25\ndie_share = 0.3\nrandom_share = 0.45\n"
EXTREME = ("version = 1\nthreshold_sd_mv = 100\nlength_sd_um = 0.023\ndie_share = 0.3\n"
           "random_share = 0.45\n")
DESIGNS = [
    ("iscas89/s1423", "n130", (1.2, 100), ""),
    ("iscas89/s5378", "n130", (1.2, 100), ""),
    ("iscas85/c1908", "n130", (1.2, 100), ""),
    ("iscas85/c2670", "n130", (1.2, 100), HARSH),
    ("iscas89/s9234", "n130", (1.2, 100), HARSH),
    ("iscas85/c880", "public", (1.2, 25), ""),
]
misses = []
show = partial(markdown_rows.show, digits=3)


def require(measure, paper, regression, ours, most):
    show(measure, paper, regression, ours, most)
    if not ours <= most:
        misses.append(measure)


def vfcal(*args):
    return rows("vfcal", *args, build=RELEASE)


def fit(lot, nominal, work):
    run("vfcal", "fit", lot, *nominal_options(*nominal), "-q", "-o", work / "profile.json",
        build=RELEASE)
    return ["--profile", work / "profile.json"]


def fmax(node, work):
    folder = SHARED / "lots" / node
    field, truth = folder / "field.csv", read_csv(folder / "field-truth.csv")
    paper, regression, ours = (score_table(table, truth) for table in (
        vfcal("table", field, "--method", "sensitivity"), plain.table(folder, NOMINAL[node]),
        vfcal("table", field, *fit(folder / "lot.csv", NOMINAL[node], work))))
    require(f"Mean Fmax error, {node}, %", paper.error, regression.error, ours.error,
            MOST_ERROR_PCT[node])
    require(f"Rows above the truth, {node}, %", paper.optimistic, regression.unsafe, ours.unsafe,
            0.1)
    require(f"Most above the truth, {node}, %", "", regression.worst, ours.worst, 1)
    require(f"Fmax given away, {node}, %", "", regression.given_away, ours.given_away,
            MOST_GIVEN_AWAY_PCT[node])


def aging(work):
    folder = SHARED / "lots/n65"
    log, truth = read_csv(folder / "log.csv"), read_csv(folder / "log-truth.csv")
    profile = fit(folder / "lot.csv", NOMINAL["n65"], work)
    known = write_csv(work / "known.csv", [
        {**row, **{name: true[name] for name in logs.CONDITIONS}} for row, true in zip(log, truth)])
    paper = [score_rows(vfcal("aging", known, *profile, "--method", method), truth, log).spread_ps
             for method in ("linear", "quadratic")]
    baseline = plain.aging(folder, NOMINAL["n65"])
    regression = score_rows(baseline, truth, log)
    ours = score_rows(vfcal("aging", folder / "log.csv", *profile), truth, log)
    final = score_summary(vfcal("aging", folder / "log.csv", *profile, "--summary"), truth)
    last = [{**row, "verdict": ""} for row in {row["chip"]: row for row in baseline}.values()]

    require("Spread of corrected-delay error, n65, ps",
            "{:.0f} linear, {:.0f} quadratic".format(*paper), regression.spread_ps, ours.spread_ps,
            50)
    require("Error of the final aging, ps", "", score_summary(last, truth).error_ps, final.error_ps,
            12)
    require(f"Of {final.unworn} unworn chips, flagged", "", "", final.false, 1)
    require(f"Of {final.worn} chips past 100 ps, missed", "", "", final.missed, 0)
    require("Temperature from the rings, rms, °C", "", regression.rms_c, ours.rms_c, 1.7)
    require("Voltage from the rings, rms, mV", "", regression.rms_mv, ours.rms_mv, 1.5)
    print(f"\nThe 95 % interval holds the truth on {final.covered} of {final.chips} chips.")


def less_to_go_on(node, work):
    folder = SHARED / "lots" / node
    lot, field = pd.read_csv(folder / "lot.csv"), pd.read_csv(folder / "field.csv")
    rings = list(field.filter(like="ro_path"))
    cases = {
        "No nominal Fmax": (lot, field.drop(columns="fmax_mhz")),
        "One ring": (lot, field.drop(columns=rings[1:])),
        "Nominal Fmax alone": (lot, field.drop(columns=rings)),
        "A lot of 20 chips": (lot[lot.chip.isin(lot.chip.unique()[:20])], field),
        "A quarter of the lot's rows missing": (lot.sample(frac=0.75, random_state=1), field),
        "A lot with every other voltage": (lot[lot.voltage_v.isin(lot.voltage_v.unique()[::2])],
                                           field),
    }
    for case, frames in cases.items():
        for frame, name in zip(frames, ("lot.csv", "field.csv")):
            frame.to_csv(work / name, index=False)
        table = vfcal("table", work / "field.csv", *fit(work / "lot.csv", NOMINAL[node], work))
        score = score_table(table, read_csv(folder / "field-truth.csv"))
        show(case, node, score.error, score.unsafe, score.worst, score.given_away)


def other_design(seed, design, work):
    netlist, library, nominal, technology = design
    (work / "technology.ini").write_text(technology or "version = 1\n")
    folder = work / "design"
    run("vfcal-design", "simulate", SHARED / f"netlists/{netlist}.bench", "--liberty",
        *sorted((SHARED / "liberty" / library).glob("*.lib")), *nominal_options(*nominal),
        "--technology", work / "technology.ini", "--seed", seed, "-o", folder, build=RELEASE)
    profile = fit(folder / "lot.csv", nominal, work)
    truth = read_csv(folder / "field-truth.csv")
    ours = score_table(vfcal("table", folder / "field.csv", *profile), truth)
    chips = [logs.Chip(path, nominal) for path in sorted(folder.glob("chips/*.csv"))]
    log, log_truth = logs.fleet(chips, seed)
    wear = score_summary(vfcal("aging", write_csv(work / "log.csv", log), *profile, "--summary"),
                         log_truth)
    name = f"{Path(netlist).name}, {library.replace('public', 'SG13G2')}"
    name += ", harsh" * bool(technology)
    show(name, score_table(plain.table(folder, nominal), truth).error, ours.error, ours.unsafe,
         ours.worst, ours.given_away, wear.error_ps, f"{wear.covered} of {wear.chips}",
         f"{wear.false} of {wear.unworn}")
    if ours.unsafe > 0.1 or ours.worst > 1:
        misses.append(name)


def extreme_design(work):
    (work / "technology.ini").write_text(EXTREME)
    folder, nominal = work / "extreme", (1.1, 40)
    run("vfcal-design", "simulate", SHARED / "netlists/iscas89/s5378.bench", "--liberty",
        *sorted(EXAMPLES.glob("design/liberty/*.lib")), *nominal_options(*nominal), "--technology",
        work / "technology.ini", "--seed", 107, "-o", folder, build=RELEASE)
    table = vfcal("table", folder / "field.csv", *fit(folder / "lot.csv", nominal, work))
    ours = score_table(table, read_csv(folder / "field-truth.csv"))
    show("s5378, extreme", ours.error, ours.unsafe, ours.worst, ours.given_away)
    if ours.unsafe > 0.1 or ours.worst > 1:
        misses.append("s5378, extreme")


def silicon(low_c, high_c, work):
    """The twelve rings that most often gave a count stand for four sensors."""
    counts = pd.read_csv(SHARED / "boards/sky130-rings-vs-temperature.csv").query("dout > 1")
    rings = counts.pivot(index=["chip", "temperature_c"], columns=["design", "group", "inst"],
                         values="frequency_khz").sort_index(axis=1)
    rings = rings[rings.count().nlargest(12).index]
    rings.columns = [f"ro_tv{sensor}{ring}_khz" for sensor in range(4) for ring in "abc"]
    rings = rings.query(f"{low_c} <= temperature_c <= {high_c}")
    rings.assign(voltage_v=1.8).to_csv(work / "lot.csv")
    command = ["fit", work / "lot.csv", *nominal_options(1.8, 60), "-o", work / "profile.json"]
    worst = max(vfcal(*command), key=lambda row: float(row["rms_c"] or 0))
    ours, unanswered = re.search(r"and (\S+) C; no answer in (\d+ of \d+)",
                                 run("vfcal", *command, build=RELEASE).stdout).groups()
    show(f"{low_c} to {high_c}", f"{rms(plain.temperature_errors(rings, 60)):.1f}", ours,
         f"{float(worst['rms_c']):.1f} at {worst['temperature_c']} °C", unanswered)


def spartan(work):
    """Each tenth of the FPGAs is estimated from its rings, by a profile of the rest."""
    lot, tables, truths = read_csv(SHARED / "silicon/spartan3e-lot.csv"), [], []
    for fold in range(10):
        rest = [row for i, row in enumerate(lot) if i % 10 != fold]
        field = write_csv(work / "field.csv", [{**row, "fmax_mhz": ""} for row in lot[fold::10]])
        tables += vfcal("table", field, *fit(write_csv(work / "lot.csv", rest), (1.2, 25), work))
        truths += lot[fold::10]
    score = score_table(tables, truths)
    show(len(lot), score.error, score.unsafe, score.given_away)
    if score.unsafe:
        misses.append("Spartan-3E")


def main(work):
    if not (SHARED / "lots").exists():
        print("accuracy: skipped; needs the data set in ../shared")
        return 0
    heading("Measure", "The papers' method", "Plain regression", "vfcal", "Target, at most")
    for node in MOST_ERROR_PCT:
        fmax(node, work)
    aging(work)
    heading("Case", "Lot", "Fmax error, %", "Rows above the truth, %", "Most above, %",
            "Given away, %")
    for node in MOST_ERROR_PCT:
        less_to_go_on(node, work)
    heading("Design", "Plain regression's error, %", "Fmax error, %", "Rows above the truth, %",
            "Most above, %", "Given away, %", "Aging error, ps", "Interval holds", "Unworn flagged")
    for seed, design in enumerate(DESIGNS, 101):
        other_design(seed, design, work)
    heading("Design", "Fmax error, %", "Rows above the truth, %", "Most above, %", "Given away, %")
    extreme_design(work)
    heading("Range, °C", "Plain look-up, rms °C", "vfcal, rms °C", "Its worst point", "No answer")
    for span in (-40, 120), (20, 100):
        silicon(*span, work)
    heading("Chips", "Fmax error, %", "Chips above the truth, %", "Given away, %")
    spartan(work)
    for miss in misses:
        print(f"MISSED: {miss}")
    return int(bool(misses))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
