# SPDX-License-Identifier: GPL-2.0-only
"""What the parts of bench_gates.py share."""
from functools import cache

from support import RELEASE, SHARED, rows, run
from support.gates_oracle import Suite

LIBRARY = SHARED / "liberty/n130/n130_1p2v_100c.lib"
# The paper's shares. Its 12 % of 65 nm is the deviation; it gives no correlation length.
MODEL = {"length_sd_um": 0.0078, "die_share": 0.2, "systematic_share": 0, "correlated_share": 0.6,
         "random_share": 0.2, "correlation_length_um": 15, "correlation_smoothness": 1.5}
missed = []


def verdict(met, known_short=False):
    """A shortfall that the docs state is shown, but does not fail the run."""
    missed.append(not met and not known_short)
    return "met" if met else "MISSED"


def netlist(name):
    return next(path for path in SHARED.glob(f"netlists/*/{name}.*") if path.suffix != ".v")


def design(command, source, *args, table=True):
    return (rows if table else run)("vfcal-design", command, source, "--liberty", LIBRARY, *args,
                                    build=RELEASE)


def technology(folder, model=MODEL):
    path = folder / "technology.ini"
    path.write_text("".join(f"{key} = {value}\n" for key, value in model.items()))
    return "--technology", path


@cache
def planned(folder, name, *args):
    out = folder / "_".join(map(str, (name, *args)))
    design("plan", netlist(name), *technology(folder), "-o", out, *args)
    return Suite(out)


def simulate(suite, name, *args, model=MODEL):
    """The options that name the plan and its new measurements."""
    design("simulate", netlist(name), "--plan", suite.folder, "-o", suite.folder,
           *technology(suite.folder, model), *args)
    return suite.options(suite.folder / "delays.csv")
