# SPDX-License-Identifier: GPL-2.0-only
"""Processor time and peak memory, on one thread."""
import re
import time

import numpy as np
from sklearn.linear_model import Lasso

from support import RELEASE, SHARED, cost_of, read_csv, write_csv
from support.gates_bench import LIBRARY, netlist, technology, verdict
from support.gates_oracle import Suite
from support.markdown_rows import heading, show

BUDGET_S, BUDGET_MB = 10, 2000


def cost(*args):
    return cost_of(RELEASE / "vfcal-design", *args)


def lasso_seconds(matrix, excess, weight, objective):
    """At the loosest tolerance that comes within 0.01 % of @objective; the other tries are free."""
    for tolerance in 10 ** -np.arange(1, 9, 0.25):
        start = time.process_time()
        found = Lasso(weight / 2 / len(excess), fit_intercept=False, tol=tolerance,
                      max_iter=10 ** 6).fit(matrix, excess).coef_
        seconds = time.process_time() - start
        reached = np.sum((matrix @ found - excess) ** 2) + weight * abs(found).sum()
        if reached <= 1.0001 * objective:
            return seconds
    raise AssertionError("scikit-learn finds no objective that low")


def against_lasso(folder):
    heading("Circuit", "l1, s", "scikit-learn, s", "Ratio", "Target")
    for name in "c432", "c880", "c1355":
        suite = Suite(SHARED / "gates" / name)
        excess = suite.excess(suite.folder / "delays-3.csv")[:1]
        command = ("characterise", *suite.options(suite.write(folder / "one.csv", excess)),
                   "--method", "l1", "--keep-outliers")
        weight, objective = map(float, re.search(r"lambda (\S+), objective (\S+),",
                                                 cost(*command).stderr).groups())
        ours = np.mean([cost(*command, "--lambda", weight).cpu_s for _ in range(5)])
        theirs = lasso_seconds(np.asfortranarray(suite.matrix @ suite.wavelet_matrix()), excess[0],
                               weight, objective)
        show(name, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}", verdict(ours <= theirs))


def characterise_costs(label, out, n_dies, budget_s):
    """For the first die of the folder's delays, and for all of them."""
    delays = read_csv(out / "delays.csv")
    write_csv(out / "one.csv", delays[:len(delays) // n_dies])
    files = "--gates", out / "gates.csv", "--paths", out / "paths.csv", "--delays"
    for method in "bayes", "l2", "l1":
        first, every = (cost("characterise", *files, out / name, "--method", method)
                        for name in ("one.csv", "delays.csv"))
        show(label, f"`characterise --method {method}`", f"{first.cpu_s:.2f}",
             f"{every.cpu_s:.1f}", f"{every.peak_mb:.0f}",
             verdict(first.cpu_s < budget_s and every.peak_mb < BUDGET_MB))
        label = ""


def flow_costs(folder, name, source, n_dies, budget_s=np.inf):
    out, design = folder / f"cost_{name}", (source, "--liberty", LIBRARY)
    planning = cost("plan", *design, *technology(folder), "-o", out)
    cost("simulate", *design, *technology(folder), "--plan", out, "--chips", n_dies, "-o", out)
    characterise_costs(f"{name}, {len(read_csv(out / 'gates.csv'))} gates, {n_dies} dies", out,
                       n_dies, budget_s)
    predicting = cost("predict", *design, "--gates", out / "gates.csv", "--paths",
                      out / "paths.csv", "--delays", out / "one.csv")
    for command, (seconds, megabytes, *_) in ("plan", planning), ("predict", predicting):
        show("", f"`{command}`", f"{seconds:.1f}", "", f"{megabytes:.0f}",
             verdict(megabytes < BUDGET_MB))


def small(folder):
    heading("Design", "Command", "One die, s", "All dies, s", "MB", "Target")
    flow_costs(folder, "c7552", netlist("c7552"), 100, BUDGET_S)


def write_structural(out, name, n_dies):
    """A gate for each line of the .bench file, and random walks back from its ends."""
    rng, text = np.random.default_rng(1), netlist(name).read_text()
    cells = re.findall(r"^(\S+) *= *(\w+)\((.*)\)", text, re.M)
    fanin = {net: re.findall(r"[^, ]+", pins) for net, kind, pins in cells if kind != "DFF"}
    ends = [net for net in re.findall(r"(?:OUTPUT|DFF)\((\S+)\)", text) if net in fanin]
    side = len(fanin) ** 0.5
    places = {net: (2 * (i % side), 2 * (i // side)) for i, net in enumerate(fanin)}
    exact = dict(zip(fanin, rng.normal(0, 0.0035, (len(fanin), n_dies))))
    waves, phases = rng.normal(0, 2 / side, (n_dies, 16, 2)), rng.uniform(0, 7, (n_dies, 16))
    for net, place in places.items():
        exact[net] += 0.0025 * np.cos(waves @ place + phases).sum(axis=1)
    rates, paths, excess = {"r": 176.9, "f": 507.7}, [], []
    for p in range(3 * len(fanin) // 2):
        net, stages = ends[rng.integers(len(ends))], []
        while net in fanin:
            stages.insert(0, (net, "rf"[(p + len(stages)) % 2]))
            net = fanin[net][rng.integers(len(fanin[net]))]
        paths.append({"path": f"p{p}", "nominal_ps": 40 * len(stages),
                      "stages": " ".join(map(":".join, stages))})
        excess.append(sum(rates[edge] * exact[net] for net, edge in stages))
    excess = np.transpose(excess)
    excess += 0.03 * np.sqrt(np.mean(excess ** 2, 1, keepdims=True)) * rng.normal(size=excess.shape)
    out.mkdir()
    write_csv(out / "gates.csv", [
        {"gate": net, "x_um": x, "y_um": y, "rise_ps_per_um": rates["r"],
         "fall_ps_per_um": rates["f"]} for net, (x, y) in places.items()])
    write_csv(out / "paths.csv", paths)
    write_csv(out / "delays.csv", [
        {"chip": f"D{die}", "path": path["path"], "delay_ps": f"{path['nominal_ps'] + ps:.3f}"}
        for die, row in enumerate(excess) for path, ps in zip(paths, row)])
    return len(fanin)


def unmapped(folder):
    """Mapping halves these circuits, so take them at their published size too."""
    heading("Design", "Command", "One die, s", "All dies, s", "MB", "Target")
    for name, n_dies, budget_s in ("c7552", 8, BUDGET_S), ("s38417", 2, np.inf):
        n_gates = write_structural(folder / f"raw_{name}", name, n_dies)
        characterise_costs(f"{name} unmapped, {n_gates} gates, {n_dies} dies",
                           folder / f"raw_{name}", n_dies, budget_s)


def large(folder):
    heading("Design", "Command", "One die, s", "All dies, s", "MB", "Target")
    flow_costs(folder, "s38417", netlist("s38417"), 2)
