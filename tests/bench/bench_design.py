# SPDX-License-Identifier: GPL-2.0-only
"""The figures of docs/ring-results.md. Exits with 1 if one misses its target.

Give any of the words agreement, accuracy, harder, assumed, overhead and speed to run only those.
"""
import re
import statistics
import sys
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import RELEASE, SHARED, cost_of, cpu_s_of, read_csv, rows, run  # noqa: E402
from support.design_oracles import opensta_ps  # noqa: E402
from support.design_support import mapped, shared_library, written  # noqa: E402
from support.gates_bench import missed, netlist, verdict  # noqa: E402
from support.markdown_rows import heading, show  # noqa: E402
from support.ring_oracles import equivalent, icarus_rings  # noqa: E402

# Paul et al. Table I: worst and mean error at 80, 100 and 120 C.
TABLE_I = {
    "s1196": [(6.920, 3.508), (5.419, 2.634), (6.695, 3.013)],
    "s1423": [(7.241, 3.825), (7.197, 3.456), (6.105, 2.877)],
    "s5378": [(8.482, 3.543), (7.066, 2.771), (6.360, 2.362)],
    "s9234": [(8.391, 3.460), (7.958, 3.279), (8.311, 3.459)],
    "s13207": [(2.583, 1.448), (2.876, 1.572), (2.886, 1.540)],
    "s15850": [(5.374, 2.925), (5.282, 2.955), (5.482, 2.699)],
    "s35932": [(8.493, 4.273), (5.788, 2.662), (7.119, 3.446)],
}
# Table II: paths; area, delay and power in per cent; cycles.
TABLE_II = {
    "s1196": (3, 9.22, 1.79, 0.72, 150), "s1423": (4, 6.53, 0.72, 0.49, 200),
    "s5378": (3, 2.23, 2.13, 0.13, 150), "s9234": (3, 3.77, 1.62, 0.4, 150),
    "s13207": (3, 0.9, 1.30, 0.06, 150), "s15850": (3, 0.85, 1.08, 0.05, 150),
    "s35932": (3, 1.16, 3.20, 0.14, 150),
}
VOLTAGES_V = {0.6, 0.8, 1.0, 1.2, 1.5, 1.8, 2.1}
TEMPERATURES_C = [80, 100, 120]
POINT = ["--nominal-voltage", 1.2, "--nominal-temperature", 100]
GATE_PS = 200000
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)


@cache
def cells_of(source, library="n130"):
    folder = FOLDER / f"{library}{source.suffix}"
    folder.mkdir(exist_ok=True)
    return mapped(source, shared_library(library)[1], folder, build=RELEASE)


def agreement():
    sources = sorted(path for path in SHARED.glob("netlists/*/*")
                     if path.suffix in (".bench", ".blif", ".v"))
    heading("Library", "Netlists", "Corners", "Mean difference, %", "Largest, %", "At", "1 %")
    for library in "n130", "public":
        corners, _, options = shared_library(library)
        differences = []
        for source in sources:
            cells = cells_of(source, library)
            ours = {row["corner"]: float(row["delay_ps"])
                    for row in rows("vfcal-design", "time", cells, *options, build=RELEASE)}
            differences += [(100 * abs(ours[corner.stem] / ps - 1), source.name)
                            for corner, ps in zip(corners, opensta_ps(cells, corners, FOLDER))]
        worst, name = max(differences)
        show(library, len(sources), len(corners),
             f"{statistics.mean(pct for pct, _ in differences):.3f}", f"{worst:.3f}", name,
             verdict(worst <= 1))


def errors_pct(cells, *options, profile=True):
    """By temperature: on the field's 100 chips, at the paper's voltages but the nominal point."""
    lot = FOLDER / "lot"
    run("vfcal-design", "simulate", cells, *shared_library("n130")[2], "-o", lot, *options,
        build=RELEASE)
    method = ["--method", "sensitivity"]
    if profile:
        run("vfcal", "fit", lot / "lot.csv", *POINT, "-o", lot / "profile.json", build=RELEASE)
        method = ["--profile", lot / "profile.json"]
    errors = defaultdict(list)
    for row, truth in zip(rows("vfcal", "table", lot / "field.csv", *method, build=RELEASE),
                          read_csv(lot / "field-truth.csv"), strict=True):
        volts, degrees = float(truth["voltage_v"]), float(truth["temperature_c"])
        if volts in VOLTAGES_V and degrees in TEMPERATURES_C and (volts, degrees) != (1.2, 100):
            errors[degrees].append(100 * abs(float(row["fmax_mhz"]) / float(truth["fmax_mhz"]) - 1))
    return [errors[degrees] for degrees in TEMPERATURES_C]


def pair(errors):
    return f"{max(errors):.1f} / {statistics.mean(errors):.2f}"


def accuracy():
    heading("Circuit", "Method", *(f"{degrees} °C" for degrees in TEMPERATURES_C))
    theirs, ours = [], []
    for name, published in TABLE_I.items():
        cells = cells_of(netlist(name))
        by_rule = errors_pct(cells, "--method", "sensitivity", profile=False)
        fitted = errors_pct(cells)
        show(name, "published", *(f"{worst:.1f} / {mean:.2f}" for worst, mean in published))
        show("", "paper's, rerun", *map(pair, by_rule))
        show("", "vfcal", *map(pair, fitted))
        theirs += sum(by_rule, [])
        ours += sum(fitted, [])
    print(f"\nWorst / mean: the paper's method {pair(theirs)}; vfcal {pair(ours)},",
          verdict(max(ours) <= 5 and statistics.mean(ours) <= 1))


def harder():
    """Other seeds; and a mapping with both thresholds, which a little leakage makes worthwhile."""
    leaky = re.sub(r"(cell \(\w+_L\) {)", r"\1 cell_leakage_power : 1;",
                   shared_library("n130")[1].read_text())
    even = written(FOLDER / "even.ini", "correlated_share = 0\nsystematic_share = 0\n"
                                        "die_share = 0.75\n")
    heading("Circuit", "Seeds 2 to 4", "Both thresholds", "and 8 rings",
            "and no regional variation")
    for name in TABLE_I:
        mixed = mapped(netlist(name), written(FOLDER / "leaky.lib", leaky), FOLDER, build=RELEASE)
        seeds = sum((errors_pct(cells_of(netlist(name)), "--seed", seed) for seed in (2, 3, 4)), [])
        show(name, *(pair(sum(errors, [])) for errors in (
            seeds, errors_pct(mixed), errors_pct(mixed, "--rings", 8),
            errors_pct(mixed, "--technology", even))))


def assumed():
    """All corners but the nominal one are given the name of another process, which hides them."""
    heading("Library", "Voltage, V", "Temperature, °C", "Assumed delay over the true one, %")
    for library, shown in [("n130", ["1p0v_120c", "1p5v_80c"]), ("public", ["typ_1p50V"])]:
        corners, nominal, options = shared_library(library)
        cells = cells_of(netlist("s1423"), library)
        true_ps = {(row["voltage_v"], row["temperature_c"]): float(row["delay_ps"])
                   for row in rows("vfcal-design", "time", cells, *options, build=RELEASE)}
        hidden = [written(FOLDER / path.name, re.sub(r"library \(\w+", "library (slow",
                                                     path.read_text(), count=1))
                  for path in corners if any(word in path.name for word in shown)]
        run("vfcal-design", "simulate", cells, "--liberty", nominal, *hidden, *options[-4:],
            "--chips", 1, "-o", FOLDER / "lot", build=RELEASE)
        for row in read_csv(FOLDER / "lot/corners.csv"):
            point = row["voltage_v"], row["temperature_c"]
            if row["assumed"] == "1":
                show(library, *point, f"{100 * (float(row['delay_ps']) / true_ps[point] - 1):.1f}")


def inserted(name, library, *options, check=False):
    _, nominal, given = shared_library(library)
    cells, folder = cells_of(netlist(name), library), FOLDER / "rings"
    table = rows("vfcal-design", "insert", cells, *given, "-o", folder, *options, build=RELEASE)
    n_rings = len(read_csv(folder / "rings.csv"))
    if check:
        readings = icarus_rings(folder, nominal, [GATE_PS] * n_rings)
        assert len(readings) == n_rings and all(
            r.edges > 10 and r.shortest_ps == r.longest_ps and
            abs(r.count - GATE_PS / r.longest_ps) < 1.1 for r in readings), (name, readings)
        assert equivalent(cells, folder / "with-rings.v", nominal, folder), name
    return [n_rings] + [float(row["overhead_pct"] or row["after"]) for row in table
                        if row["quantity"] not in ("cells", "leakage_uw", "scan_cycles")]


def overhead():
    def cells(published, ours, full, public):
        return [*(f"{ours[i]:.{places}f} ({published[i]:.{places}f})"
                  for i, places in enumerate([0, 1, 1, 2, 0])),
                f"{full[2]:.1f}", f"{public[1]:.1f}, {public[2]:.1f}, {public[3]:.2f}"]

    heading("Circuit", "Rings", "Area, %", "Delay, %", "Power, %", "Cycles",
            "Delay with full multiplexers, %", "SG13G2: area, delay, power, %")
    results = []
    for name, published in TABLE_II.items():
        results.append([published, inserted(name, "n130", check=True),
                        inserted(name, "n130", "--full-multiplexers"),
                        inserted(name, "public", check=True)])
        show(name, *cells(*results[-1]))
    show("mean", *cells(*([statistics.mean(column) for column in zip(*kind)]
                          for kind in zip(*results))))
    print("\nIn both libraries every ring oscillated and was counted, and ABC proved equivalence.")


def measured(*args):
    return cost_of(RELEASE / "vfcal-design", *args)


def copies(cells, n):
    """One flat module with @n copies of the logic, each with ports of its own."""
    text = cells.read_text()
    ports, body = re.search(r"\((.*?)\);(.*)endmodule", text, re.S).groups()

    def renamed(part, i):
        return re.sub(r"(?<![\w.'\\])(?!(?:input|output|wire|assign|\w+_[LH])\b)([A-Za-z_]\w*)",
                      rf"\1_c{i}", re.sub(r"\\(\S+) ", rf"\\\1_c{i} ", part))

    return written(FOLDER / "copies.v",
                   f"module copies ({','.join(renamed(ports, i) for i in range(n))});"
                   f"{''.join(renamed(body, i) for i in range(n))}endmodule\n")


def speed():
    corners, _, options = shared_library("n130")
    cells = cells_of(netlist("s38584"))
    ratios = []
    for _ in range(3):
        theirs_s, _ = cpu_s_of(opensta_ps, cells, corners, FOLDER)
        ours_s, _ = cpu_s_of(measured, "time", cells, *options)
        ratios.append(ours_s / theirs_s)
    print(f"\nTiming s38584 at 21 corners takes {statistics.median(ratios):.3f} of OpenSTA's CPU:",
          verdict(statistics.median(ratios) <= 0.05))
    heading("Command", "s38584: s", "CPU s", "MB", "Ten copies: times the CPU", "MB", "Targets")
    tenfold = copies(cells, 10)
    for command, *more in [["time"], ["select"], ["insert", "-o", FOLDER / "rings"],
                           ["simulate", "--chips", 100, "-o", FOLDER / "lot"]]:
        cpu_s, peak_mb, wall_s, _ = measured(command, cells, *options, *more)
        large_s, large_mb, *_ = measured(command, tenfold, *options, *more)
        show(f"`{command}`", f"{wall_s:.1f}", f"{cpu_s:.2f}", f"{peak_mb:.0f}",
             f"{large_s / cpu_s:.1f}", f"{large_mb:.0f}",
             verdict(wall_s < 30 and peak_mb < 1024 and large_s / cpu_s < 15))
    cpu_s, _, wall_s, _ = measured("select", cells_of(netlist("c6288")), *options)
    print(f"\nSelection on c6288 takes {wall_s:.1f} s, {cpu_s:.1f} s of CPU:", verdict(wall_s < 30))


def main():
    parts = {part.__name__: part
             for part in (agreement, accuracy, harder, assumed, overhead, speed)}
    if not (SHARED / "netlists/iscas89").exists():
        print("design: skipped; needs the data set in ../shared")
        return 0
    for name in sys.argv[1:] or parts:
        parts[name]()
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main())
