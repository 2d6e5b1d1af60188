# SPDX-License-Identifier: GPL-2.0-only
"""What many dies give: the learned model, and fingerprints."""
import numpy as np

from support import RELEASE, rows, run
from support.gates_bench import MODEL, planned, simulate, verdict
from support.markdown_rows import heading, show

ENROLLED = 1000


def learning(folder):
    model = {**MODEL, "systematic_share": 0.1, "correlated_share": 0.5}
    suite = planned(folder, "c880")
    heading("Dies", *(f"`{key}`" for key in model))
    show("given", *model.values())
    for n in 10, 100, 1000:
        measured = simulate(suite, "c880", "--chips", n, model=model)
        learned, = rows("vfcal-design", "learn", *measured, build=RELEASE)
        show(n, *(f"{float(learned[key]):.3g}" for key in model))


def fingerprints(folder):
    """cordic, the smallest of the paper's circuits, shows where the paths run short."""
    heading("Circuit", "Paths", "Wrong matches", "Missed", "Strangers matched",
            "Least evidence of an enrolled die, bits", "Most of a stranger", "Target")
    for name in "cordic", "c432", "c880":
        suite, registry = planned(folder, name), ("--registry", folder / f"{name}.json")
        run("vfcal-design", "enrol", *registry,
            *simulate(suite, name, "--chips", ENROLLED, "--noise-pct", 6), build=RELEASE)
        table = rows("vfcal-design", "identify", *registry, *simulate(
            suite, name, "--chips", 2 * ENROLLED, "--noise-pct", 6, "--noise-seed", 2),
            build=RELEASE)
        known, strangers = table[:ENROLLED], table[ENROLLED:]
        wrong = sum(row["verdict"] == "match" and row["match"] != row["chip"] for row in known)
        missed = sum(row["verdict"] != "match" for row in known)
        fooled = sum(row["verdict"] != "unknown" for row in strangers)
        bits = np.array([float(row["evidence_bits"]) for row in table])
        show(name, len(suite.paths), wrong, missed, fooled, f"{bits[:ENROLLED].min():.0f}",
             f"{bits[ENROLLED:].max():.0f}",
             verdict(not wrong and not fooled and missed < ENROLLED / 100, name == "cordic"))
