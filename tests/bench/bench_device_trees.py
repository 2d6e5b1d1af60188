# SPDX-License-Identifier: GPL-2.0-only
"""
Measure the figures of docs/device-trees.md: the verdicts on every tree of the guest's kernels.

Give folders of VENDOR/NAME.dtb to count those instead.
"""
import csv
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from support import RELEASE, TOP, run  # noqa: E402
from support.markdown_rows import heading, show  # noqa: E402

LEAST_SHARE = 0.9  # of the trees of 6.1


def fdtget(*args):
    return subprocess.run(["fdtget", *args], capture_output=True, text=True).stdout.split()


def names_supplies(path, domains):
    """Whether a CPU of each domain has a NAME-supply. fdtget tells, and not the code under test."""
    cpus = [name for name in fdtget("-l", path, "/cpus") if name.split("@")[0] == "cpu"]

    def nodes(cpulist):
        for span in cpulist.split(","):
            ends = [int(number) for number in span.split("-")]
            yield from (f"/cpus/{name}" for name in cpus[ends[0]:ends[-1] + 1])

    return all(any(name.endswith("-supply") for name in fdtget("-p", path, *nodes(row["cpus"])))
               for row in domains)


def causes(verdicts):
    return ", ".join(f"{n} `{name}`" for name, n in verdicts.most_common() if name) or "none"


def count(title, folder):
    """A tree is steerable if all of its domains are. Else it counts under the first refusal."""
    paths, vendors, unsupplied = sorted(folder.rglob("*.dtb")), defaultdict(Counter), Counter()
    for path in paths:
        # A tree with no OPP table has no row.
        printed = run("vfcal", "doctor", "--dtb", path, "--format", "csv", build=RELEASE).stdout
        if domains := list(csv.DictReader(printed.splitlines())):
            verdict = next((row["refusal"] for row in domains if row["refusal"]), "")
            verdicts = vendors[path.parent.name] if names_supplies(path, domains) else unsupplied
            verdicts[verdict] += 1
    total = sum(vendors.values(), Counter())
    print(f"\n{title}: {len(paths)} trees, {total.total() + unsupplied.total()} with CPU OPPs")
    heading("Vendor", "Trees", "Steerable", "Refused")
    for vendor, verdicts in [*vendors.items(), ("All", total)]:
        show(vendor, verdicts.total(), verdicts[""], causes(verdicts))
    print(f"\nWith a domain that names no supply: {causes(unsupplied)}")
    return total[""] / max(total.total(), 1)


def kernel_trees(series):
    return Path(subprocess.run([TOP / "qemu/fetch/kernel.sh", series], stdout=subprocess.PIPE,
                               text=True, check=True).stdout.strip(), "dtbs")


if sys.argv[1:]:
    for name in sys.argv[1:]:
        count(name, Path(name))
else:
    shares = [count(f"Linux {series}", kernel_trees(series)) for series in ("6.1", "6.12")]
    if shares[0] < LEAST_SHARE:
        sys.exit(f"only {shares[0]:.0%} of the trees of 6.1 are steerable")
