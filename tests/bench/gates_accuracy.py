# SPDX-License-Identifier: GPL-2.0-only
"""How near characterise comes: the reference dies, the paper's tables, and plan's worth."""
from pathlib import Path

import numpy as np

from support import RELEASE, SHARED, read_csv
from support.gates_bench import LIBRARY, design, netlist, planned, verdict
from support.gates_oracle import REFERENCE, Suite, coverage, error_pct
from support.markdown_rows import heading, show
from support.path_oracle import Timed, arc_law, gate_law

METHODS = {"l1": ("--method", "l1", "--keep-outliers"),
           "l2": ("--method", "l2", "--keep-outliers"), "default": ()}
NOISES = 3, 6, 9
DIES = 8
# Table 2: gates, measurements, the N/4-th singular value over the first; then, within the top
# N/8 and N/4 directions, the l1 and l2 errors at each noise.
PAPER = {
    "c432": (206, 309, 0.035, (3.76, 6.82, 4.34, 12.86, 5.23, 17.25),
             (6.57, 12.58, 7.75, 21.22, 9.5, 30.846)),
    "c499": (532, 798, 0.045, (4.05, 4.78, 4.74, 6.91, 5.70, 9.35),
             (11.52, 12.28, 12.48, 15.11, 13.80, 18.60)),
    "c880": (353, 529, 0.043, (2.65, 5.45, 4.27, 10.61, 5.99, 22.49),
             (5.34, 11.56, 7.93, 21.71, 10.9, 36.5)),
    "c1355": (517, 775, 0.038, (2.55, 4.11, 4.17, 7.87, 5.90, 11.69),
              (5.22, 7.10, 8.21, 13.19, 11.41, 19.47)),
    "c1908": (615, 992, 0.052, (2.56, 2.77, 4.05, 71.61, 5.68, 100),
              (4.78, 5.25, 7.57, 70.94, 10.58, 97.21)),
    "c2670": (900, 1350, 0.019, (2.26, 3.03, 3.48, 5.54, 4.84, 8.17),
              (5.22, 7.27, 7.66, 13.29, 10.51, 19.60)),
    "alu2": (360, 540, 0.0519, (2.54, 10.69, 3.74, 21.30, 5.17, 38.78),
             (4.88, 25.70, 7.89, 51.28, 11.28, 78.55)),
    "alu4": (733, 1099, 0.036, (3.63, 12.79, 6.01, 100, 9.76, 100),
             (6.42, 20.41, 10.22, 102.93, 15.76, 102.93)),
    "comp": (163, 244, 0.061, (1.16, 1.78, 1.71, 3.11, 2.34, 4.51),
             (2.63, 4.43, 3.81, 8.05, 5.19, 11.87)),
    "cordic": (102, 153, 0.099, (3.37, 5.11, 5.04, 9.41, 6.93, 13.90),
               (8.38, 15.93, 13.10, 29.89, 16.91, 44.17)),
    "b9": (113, 169, 0.15, (1.62, 11.19, 2.13, 22.34, 2.75, 33.50),
           (3.17, 13.13, 4.11, 25.48, 5.24, 38.01)),
    "c8": (165, 247, 0.22, (2.32, 9.43, 4.12, 18.72, 5.85, 28.03),
           (5.10, 14.09, 9.33, 27.95, 13.10, 41.84)),
}


def estimate(suite, excess, method="default"):
    return suite.characterise(suite.write(suite.folder / "delays.csv", excess), *METHODS[method],
                              build=RELEASE)


def joined(values, digits=1):
    return " / ".join(f"{value:.{digits}f}" for value in values)


def reference(_):
    heading("Circuit", "Noise, %", "l2", "l1", "Default", "Covered, %", "Target")
    for (circuit, noise), (_, l1, most) in REFERENCE.items():
        suite = Suite(SHARED / "gates" / circuit)
        truth = suite.by_gate(read_csv(suite.folder / "truth.csv"))
        tables = [suite.characterise(suite.folder / f"delays-{noise}.csv", *METHODS[method],
                                     build=RELEASE) for method in ("l2", "l1", "default")]
        errors = [error_pct(suite.by_gate(table), truth) for table in tables]
        covered = 100 * coverage(suite, tables[2], truth)
        show(circuit, noise, *(f"{value:.1f}" for value in (*errors, covered)),
             verdict(abs(errors[1] / l1 - 1) <= 0.2 and errors[2] <= most and 90 <= covered <= 99))


def rerun(suite):
    """Errors by measure, noise and method; the coverage; and the paper's singular value."""
    rng, n = np.random.default_rng(1), len(suite.gates)
    truth = suite.draw(rng, DIES)
    _, values, directions = np.linalg.svd(suite.matrix, full_matrices=False)
    errors, covered = np.zeros((3, len(NOISES), len(METHODS))), []
    for i, noise in enumerate(NOISES):
        excess = suite.measure(rng, truth, noise / 100)
        for j, method in enumerate(METHODS):
            table = estimate(suite, excess, method)
            errors[:, i, j] = [error_pct(suite.by_gate(table), truth, within)
                               for within in (directions[:n // 8], directions[:n // 4], None)]
        covered.append(100 * coverage(suite, table, truth))
    return errors, covered, values[n // 4 - 1] / values[0]


def table_two(folder):
    suites = {name: planned(folder, name) for name in PAPER}
    results = {name: rerun(suite) for name, suite in suites.items()}
    published = {name: np.reshape(row[3:], (2, 3, 2)) for name, row in PAPER.items()}
    ours = {name: result[0] for name, result in results.items()}
    for errors in published, ours:
        errors["mean"] = np.mean(list(errors.values()), axis=0)
    heading("Circuit", "Top", *(f"{noise} %{side}" for noise in NOISES
                                for side in (", published", ", here")))
    for name in ours:
        for k, top in enumerate(("N/8", "N/4")):
            show("" if k else name, top, *(joined(errors[name][k, i]) for i in range(len(NOISES))
                                           for errors in (published, ours)))
    heading("Circuit", "Gates", "Paths", "σ(N/4) / σ(1)", *(f"{noise} %" for noise in NOISES),
            "Covered, %")
    for name, (errors, covered, ratio) in results.items():
        gates, paths, their_ratio = PAPER[name][:3]
        show(name, f"{len(suites[name].gates)} ({gates})", f"{len(suites[name].paths)} ({paths})",
             f"{ratio:.3f} ({their_ratio})", *(joined(row, 0) for row in errors[2]),
             joined(covered, 0))
    show("mean", "", "", "", *(joined(row, 0) for row in ours["mean"][2]), "")
    outside = [(name, noise) for name, (_, covered, _) in results.items()
               for noise, pct in zip(NOISES, covered) if not 90 <= pct <= 99]
    print("\nCoverage from 90 to 99 %:", verdict(not outside, outside == [("b9", 9)]), *outside)


def first_paths(suite, excess, count):
    return np.where(np.arange(len(suite.paths)) < count, excess, np.nan)


def against_count(folder):
    shares = 0.1, 0.25, 0.5, 0.75, 1, 1.5
    heading("Circuit", "Measure", *shares)
    for name in "c432", "c880":
        suite, rng = planned(folder, name), np.random.default_rng(2)
        truth, n = suite.draw(rng, DIES), len(suite.gates)
        excess = suite.measure(rng, truth, 0.03)
        top = np.linalg.svd(suite.matrix)[2][:n // 4]
        found = [[suite.by_gate(estimate(suite, first_paths(suite, excess, share * n), method))
                  for method in METHODS] for share in shares]
        for label, within in ("top N/4", top), ("all gates", None):
            show(name, label, *(joined([error_pct(one, truth, within) for one in each], 0)
                                for each in found))


def error_curve(suite, truth, noise_ps, counts):
    excess = truth @ suite.matrix.T
    excess += noise_ps * np.random.default_rng(4).standard_normal(excess.shape)
    return np.array([error_pct(suite.by_gate(estimate(suite, first_paths(suite, excess, count))),
                               truth) for count in counts])


def against_random(folder):
    """Both get the same dies and the same noise in ps, though the chosen paths are longer."""
    shares = np.array([0.05, 0.1, 0.15, 0.25, 0.35, 0.5, 0.75, 1, 1.25, 1.5])
    marks = np.isin(shares, (0.5, 1, 1.5))
    heading("Circuit", "Random paths", "Error, %", "Chosen paths for that error", "Fewer, %")
    for name in "c432", "c880", "c1355", "alu2", "c2670":
        chosen = planned(folder, name)
        counts = np.ceil(shares * len(chosen.gates))
        truth = chosen.draw(np.random.default_rng(3), 2 * DIES)
        others = [planned(folder, name, "--choose", "random", "--seed", seed) for seed in (1, 2, 3)]
        noise_ps = 0.03 * np.sqrt(np.mean((truth @ others[0].matrix.T) ** 2))
        wanted = np.mean([error_curve(one, truth, noise_ps, counts[marks]) for one in others], 0)
        needed = np.interp(-wanted, -error_curve(chosen, truth, noise_ps, counts), counts,
                           left=np.nan, right=np.nan)
        show(name, joined(counts[marks], 0), joined(wanted), joined(needed, 0),
             joined(100 * (1 - needed / counts[marks]), 0))


def against_events(folder):
    """The vectors go through an event simulation, and Fmax comes from separate static timing."""
    heading("Circuit", "Rates", "Error, %", "Covered, %", "Fmax: spread of dies, %",
            "Rms error, %", "In the interval")
    for name in "c432", "c880", "s1423":
        suite, mapped = planned(folder, name), Path(folder, f"{name}.v")
        design("map", netlist(name), "-o", mapped, table=False)
        timed, rng = Timed(mapped, LIBRARY, folder), np.random.default_rng(5)
        truth = suite.draw(rng, 20)
        noise = suite.measure(rng, truth, 0.03) - truth @ suite.matrix.T
        for label, law in ("by gate", gate_law), ("by arc", arc_law):
            laws = [law(suite, die) for die in truth]
            table = estimate(suite, [timed.measure(suite.folder, one) for one in laws]
                             - suite.nominal + noise)
            true = np.array([1e6 / timed.period_ps(one) for one in laws])
            low, fmax, high = np.array([
                [float(row[key + "_mhz"]) for key in ("low", "fmax", "high")] for row in design(
                    "predict", mapped, *suite.options(suite.folder / "delays.csv"))]).T
            show(name, label, f"{error_pct(suite.by_gate(table), truth):.1f}",
                 f"{100 * coverage(suite, table, truth):.1f}",
                 f"{100 * true.std() / true.mean():.1f}",
                 f"{100 * np.sqrt(np.mean((fmax / true - 1) ** 2)):.2f}",
                 f"{np.sum((low < true) & (true < high))} of {len(true)}")
