# SPDX-License-Identifier: GPL-2.0-only
"""Take one CPU domain from a real board's device tree, as 'vfcal doctor --dtb' reads it."""
import difflib
import itertools
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from board import VFCAL, Failure, Rows, output_of, table_of


@dataclass
class RealDomain:
    tree: Path
    cpus: str
    opps: Rows  # of one speed bin
    regulator: str  # its compatible, or its PMIC's
    min_uv: int
    max_uv: int
    # The speed bin: what an SoC's driver tells the OPP core, having read the chip's fuses.
    opp_name: str
    opp_hw: list[int]

    def model(self) -> str:
        return output_of("fdtget", "-d", self.tree.stem, "--", self.tree, "/", "model").strip()

    def stock_uv(self) -> dict[int, int]:
        """What the rail gets, by kHz. For a target that is too high, the OPP core takes the min."""
        return {int(opp["frequency_hz"]) // 1000:
                max(self.min_uv, int(opp["target_uv" if int(opp["target_uv"]) <= self.max_uv
                                         else "min_uv"]))
                for opp in self.opps if opp["in_reach"] == "1"}

    def opp_source(self) -> str:
        """Every OPP node of the table, of whatever bin. The older binding has only a list."""
        if not self.opps[0]["node"]:
            return "".join(f"opp-{opp['frequency_hz']} {{ opp-microvolt = <{opp['target_uv']}>; "
                           f"opp-hz = /bits/ 64 <{opp['frequency_hz']}>; }};\n"
                           for opp in self.opps)
        table = PurePosixPath(self.opps[0]["node"]).parent
        return "".join(node_source(self.tree, table / name)
                       for name in output_of("fdtget", "-l", "--", self.tree, table).split())


def node_source(tree: Path, node: PurePosixPath) -> str:
    """Byte for byte, but for its handle, which means nothing in another tree."""
    source = ""
    for name in output_of("fdtget", "-p", "--", tree, node).split():
        if name not in ("phandle", "linux,phandle"):
            data = bytes(map(int, output_of("fdtget", "-tbu", "--", tree, node, name).split()))
            source += f"{name} = [{data.hex()}];\n"
    return f"{node.name} {{\n{source}}};\n"


def ask_doctor(tree: Path, *options: str) -> Rows:
    return table_of(output_of(VFCAL, "doctor", f"--dtb={tree}", "--format=csv", *options))


def cpus_of(cpulist: str) -> list[int]:
    ranges = [part.split("-") for part in re.findall(r"[\d-]+", cpulist)]
    return [cpu for ends in ranges for cpu in range(int(ends[0]), int(ends[-1]) + 1)]


def verdict(tree: Path, cpu: int) -> dict[str, str]:
    rows = ask_doctor(tree)
    for row in rows:
        if cpu in cpus_of(row["cpus"]):
            return row
    if not rows:
        raise Failure(f"{tree.name}: no CPU has an OPP table")
    raise Failure(f"{tree.name}: CPU {cpu} has no OPP table; the domains are "
                  + " and ".join(row["cpus"] for row in rows))


def speed_bins(tree: Path, cpus: str) -> list[RealDomain]:
    rows = [row for row in ask_doctor(tree, "--opps") if row["cpus"] == cpus]
    tables = [list(opps) for _, opps in itertools.groupby(rows, lambda row: row["table"])]
    return [RealDomain(tree, cpus, opps, opps[0]["regulator"], int(opps[0]["regulator_min_uv"]),
                       int(opps[0]["regulator_max_uv"]), opps[0]["name"],
                       [int(mask, 16) for mask in opps[0]["supported_hw"].split()])
            for opps in tables]


def fastest_bin(tree: Path, cpus: str) -> RealDomain:
    def merit(domain: RealDomain) -> tuple[int, int, bool]:
        return max(domain.stock_uv(), default=0), len(domain.stock_uv()), bool(domain.opp_name)

    return max(speed_bins(tree, cpus), key=merit)


def steerable_domain(tree: Path, cpu: int) -> RealDomain:
    row = verdict(tree, cpu)
    if row["steerable"] != "1":
        raise Failure(f"{tree.name}: CPU {cpu} cannot be steered ({row['refusal']}): "
                      f"{row['cause']}; {row['remedy']}")
    return fastest_bin(tree, row["cpus"])


def find_tree(name: str, packaged: Path) -> Path:
    """A file, or else one of the trees in that folder, with or without its vendor and '.dtb'."""
    if Path(name).is_file():
        return Path(name)
    trees = {alias: path for path in sorted(packaged.rglob("*.dtb"))
             for alias in (path.stem, str(path.relative_to(packaged).with_suffix("")))}
    wanted = name.removesuffix(".dtb")
    if wanted in trees:
        return trees[wanted]
    stem, stems = Path(wanted).name, [alias for alias in trees if "/" not in alias]
    near = [alias for alias in stems if stem in alias] or difflib.get_close_matches(stem, stems)
    raise Failure(f"{name} is neither a file nor a tree of the guest's kernel; " +
                  (f"did you mean {' or '.join(near[:3])}?" if near else f"see {packaged}"))
