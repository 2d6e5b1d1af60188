# SPDX-License-Identifier: GPL-2.0-only
"""Measure the figures of docs/test-voltage.md. Exits with 1 if one misses its target."""
import csv
import io
import math
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import (RELEASE, SHARED, markdown_rows, read_csv, rows, run,  # noqa: E402
                     scan_oracle as oracle)
from support.markdown_rows import heading  # noqa: E402

# Table I: vectors, cycles, power limit in mW, nominal MHz and us, best V, MHz and us.
PAPER = {
    "s298": (33, 498, 1.2, 187, 2.66, 1.04, 500, 0.996),
    "s382": (31, 704, 2.9, 300, 2.34, 1.35, 563, 1.25),
    "s713": (44, 809, 2.7, 136, 5.89, 1.45, 263, 3.07),
    "s1423": (62, 4649, 4.5, 141, 33.00, 1.70, 158, 29.42),
    "s13207": (121, 41266, 21.3, 110, 375.00, 1.45, 165, 250.00),
    "s15850": (125, 67624, 178.1, 182, 371.56, 1.65, 222, 304.61),
    "s38417": (123, 181536, 73.7, 121.8, 1491.90, 1.50, 175, 1036.10),
    "s38584": (144, 186159, 110.6, 129, 1443.09, 1.30, 187, 995.50),
}
PAPER_LAW = ["--vdd", 1.8, "--vth", 0.39, "--alpha", 2]
LIBRARIES = {"n130": ("n130/*_100c.lib", 1.8), "SG13G2": ("public/*_typ_*.lib", 1.5)}
TEST_VOLTAGE = ["vfcal-design", "test-voltage"]
BUDGET_S = 60
show = partial(markdown_rows.show, digits=4)


def corners(library):
    return sorted((SHARED / "liberty").glob(LIBRARIES[library][0]))


def bench(name):
    return SHARED / f"netlists/iscas89/{name}.bench"


def measure(*command):
    """The output, the processor seconds and the peak memory in MB, child processes included."""
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE,
                             stderr=subprocess.DEVNULL, text=True)
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, child.args
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def study(netlist, libraries, vdd, *options):
    """The rows as numbers, and their cost as measure() gives it."""
    output, *cost = measure(RELEASE / TEST_VOLTAGE[0], TEST_VOLTAGE[1], netlist, "--liberty",
                            *libraries, "--vdd", vdd, "--format", "csv", *options)
    return [{name: float(text) for name, text in row.items() if text[-1].isdigit()}
            for row in csv.DictReader(io.StringIO(output))], *cost


def gap(row):
    """The power-limited period over the critical path, at the nominal voltage."""
    return row["energy_pj"] / (row["power_mw"] - row["leakage_mw"]) / row["delay_ns"]


def implied_gap(best_v):
    """The gap at which the paper's law has its optimum at @best_v."""
    _, vdd, _, vth_v, _, alpha = PAPER_LAW
    return vdd / best_v * ((vdd - vth_v) / (best_v - vth_v)) ** alpha


def table_one():
    heading("Circuit", "Library", "Vectors", "Cycles", "Limit, mW", "Gap", "Nominal MHz",
            "Nominal µs", "Best V", "MHz", "µs", "Saved, %", "With two clocks, %")
    results = {}
    for name, (*first, mhz, us, best_v, best_mhz, best_us) in PAPER.items():
        show(name, "published", *first, f"({implied_gap(best_v):.2f})", mhz, us, f"{best_v:.2f}",
             best_mhz, best_us, f"{100 * (1 - best_us / us):.1f}", "")
        for library, (_, vdd) in LIBRARIES.items():
            results[name, library] = study(bench(name), corners(library), vdd, "--one-supply")
            row, *phases = results[name, library][0]
            split_us = sum(phase["test_time_us"] for phase in phases)
            show("", library, int(row["vectors"]), int(row["cycles"]), row["power_mw"],
                 f"{gap(row):.2f}", row["nominal_mhz"], row["nominal_time_us"],
                 f"{row['voltage_v']:.2f}", row["frequency_mhz"], row["test_time_us"],
                 f"{row['reduction_pct']:.1f}",
                 f"{100 * (1 - split_us / row['nominal_time_us']):.1f}")
    return results


def differences(results):
    row = results["s298", "n130"][0][0]
    print("\ns298 saves, in %:")
    for label, law in [("the paper's law", PAPER_LAW), ("n130's law", [
            "--vdd", 1.8, "--vth", row["vth_v"], "--alpha", row["alpha"]])]:
        delay_ns = 1.8 / (1.8 - law[3]) ** law[5]
        saved = [rows(*TEST_VOLTAGE, *law, "--k", 1, "--test-period-ns", delay_ns * ratio,
                      "--cycles", 1, build=RELEASE)[0]["reduction_pct"]
                 for ratio in (gap(row), 2.69, 5.38 / (0.85 * 1.8 / 1.41 ** 2))]
        print(f"  under {label}, with our gap and with gaps of 2.69 and 6.99: {', '.join(saved)}")
    for name in ("s298", "s1423"):
        saved = [study(bench(name), corners("n130"), 1.8, "--seed", seed)[0][0]["reduction_pct"]
                 for seed in range(1, 11)]
        print(f"{name} on n130 saves {min(saved):.0f} to {max(saved):.0f} % over ten seeds")


def assumptions(folder):
    netlist, patterns = folder / "s1423.v", folder / "patterns.txt"
    for library, low_v, high_v in ("SG13G2", 1.2, 1.5), ("n130", 1.0, 1.5):
        run("vfcal-design", "map", bench("s1423"), "--liberty", *corners(library), "-o", netlist,
            build=RELEASE)
        high = study(netlist, corners(library), high_v, "--write-patterns", patterns)[0][0]
        low = study(netlist, corners(library), low_v, "--patterns", patterns)[0][0]
        power = math.log(high["energy_pj"] / low["energy_pj"]) / math.log(high_v / low_v)
        print(f"s1423 on {library}: peak energy goes as V^{power:.2f}")
    two = [path for path in corners("n130") if "_1p2v" in path.name or "_1p5v" in path.name]
    fit = study(netlist, two, 1.5, "--patterns", patterns)[0][0]
    guess_ns = fit["k"] / (1 - fit["vth_v"]) ** fit["alpha"]
    print("from 1.2 and 1.5 V with alpha fixed, its delay at 1.0 V is off by "
          f"{100 * (guess_ns / low['delay_ns'] - 1):+.1f} %")
    return netlist, patterns


def against_icarus(folder, netlist, patterns):
    circuit = oracle.Circuit(netlist, corners("n130")[0])
    oracle.icarus_test(circuit, oracle.read_patterns(patterns), folder)
    (row, *_), seconds, _ = study(netlist, corners("n130"), 1.5, "--patterns", patterns)
    ratio = measure("vvp", folder / "bench")[1] / seconds
    print(f"s1423, given its patterns: Icarus takes {ratio:.0f} times as long as the whole command")
    detected = circuit.detected_by(oracle.read_patterns(patterns).vectors)
    print(f"a plain fault simulator detects {sum(detected.values())} of {len(detected)} with them")
    assert (sum(detected.values()), len(detected)) == (row["detected"], row["faults"])


def silicon(folder):
    heading("Lot", "Asked, %", "Field chips that keep up, at the worst voltage, %",
            "Period over their slowest chip's, mean")
    for node, nominal_v, nominal_c in ("n45", 1.1, 40), ("n130", 1.2, 100):
        run("vfcal", "fit", SHARED / f"lots/{node}/lot.csv", "--nominal-voltage", nominal_v,
            "--nominal-temperature", nominal_c, "-o", folder / "profile.json", build=RELEASE)
        periods = defaultdict(lambda: defaultdict(float))
        for row in read_csv(SHARED / f"lots/{node}/field-truth.csv"):
            chips = periods[float(row["voltage_v"])]
            chips[row["chip"]] = max(chips[row["chip"]], 1e3 / float(row["fmax_mhz"]))
        for share in 90, 99:
            curve = {float(row["voltage_v"]): float(row["delay_period_ns"]) for row in rows(
                *TEST_VOLTAGE, "--profile", folder / "profile.json", "--yield-pct", share,
                "--test-period-ns", 1, "--cycles", 1, "--max-voltage", 9, "--curve", "-",
                build=RELEASE)}
            kept = min(sum(ns <= curve[v] for ns in chips.values()) / len(chips)
                       for v, chips in periods.items())
            spare = sum(curve[v] / max(chips.values()) for v, chips in periods.items())
            show(f"{node}, {len(chips)} chips", share, 100 * kept, f"{spare / len(periods):.2f}")


def main():
    if not (SHARED / "netlists/iscas89").exists():
        print("test-voltage: skipped; needs the data set in ../shared")
        return 0
    results = table_one()
    differences(results)
    with tempfile.TemporaryDirectory() as folder:
        against_icarus(Path(folder), *assumptions(Path(folder)))
        silicon(Path(folder))
    heading("s38584", "Faults", "Redundant", "Coverage, %", "CPU seconds", "Share of the budget",
            "MB")
    for library in LIBRARIES:
        (row, *_), seconds, megabytes = results["s38584", library]
        show(library, int(row["faults"]), int(row["redundant"]), row["coverage_pct"],
             f"{seconds:.1f}", f"{seconds / BUDGET_S:.2f}", f"{megabytes:.0f}")
    return int(any(table[0]["coverage_pct"] < 100 or seconds > BUDGET_S
                   for table, seconds, _ in results.values()))


if __name__ == "__main__":
    sys.exit(main())
