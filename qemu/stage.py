# SPDX-License-Identifier: GPL-2.0-only
"""Choose the emulated machine to boot from the variables of 'make demo' and 'make shell'."""
import argparse
import sys
from dataclasses import dataclass
from pathlib import Path

import scaling
from board import TOP, Failure, board_of, fit_profile, make_board
from machine import BUILT, Machine, make_disk
from power import PATHS, Rail
from pvtm import with_pvtm
from real_tree import RealDomain, find_tree, steerable_domain
from verilog import library_for, verilog_options

MONITORS = ["block", "pvtm", "none", "rtl"]

# With no monitor and no table of the user's, a real board's fastest cluster is tuned.
TUNED_BOARD, TUNED_CPU = "rk3399-rockpro64", "4"


@dataclass
class Stage:
    machine: Machine
    notes: list[str]  # what in it is real, and what is not


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def parse_arguments(description: str | None, folder: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--board", help="a .dtb file, or a tree of the guest kernel's package")
    parser.add_argument("--cpu", help="a CPU of the domain to take from that tree")
    parser.add_argument("--monitor", default="block", help="|".join(MONITORS))
    parser.add_argument("--chip", type=Path)
    parser.add_argument("--lot", type=Path)
    parser.add_argument("--opp", type=Path)
    parser.add_argument("--kernel", default="6.1")
    parser.add_argument("--output", type=Path, default=TOP / folder,
                        help="the folder for the trace and the logs")
    return parser.parse_args()


def check_options(options: argparse.Namespace) -> None:
    if options.monitor not in MONITORS:
        raise Failure(f"no emulated board has MONITOR={options.monitor}; "
                      f"choose {', '.join(MONITORS[:-1])} or {MONITORS[-1]}")
    if options.cpu and not options.board:
        raise Failure("CPU chooses a domain of a tree; give BOARD too")
    if options.cpu and not options.cpu.isdecimal():
        raise Failure(f"CPU={options.cpu} is not the number of one CPU")
    if options.board and options.opp:
        raise Failure("BOARD and OPP each give the stock table; choose one")
    if options.board and options.lot and not options.chip:
        raise Failure("with BOARD, a LOT needs a CHIP of the same design")


def nearest_path(domain: RealDomain, rail: Rail) -> str:
    """A single-valued OPP needs its exact voltage from a PMIC. A PWM regulator takes any."""
    pmics = ["axp806", "tcs4525"] if "x-powers," in domain.regulator else ["tcs4525", "axp806"]
    for name in [] if domain.regulator == "pwm-regulator" else pmics:
        if set(domain.stock_uv().values()) <= set(PATHS[name].voltages_uv(rail)):
            return name
    return "pwm"


def tree_source(domain: RealDomain) -> str:
    """dts/vfcal-virt.dts, with that domain's OPP nodes, and with no floor or ceiling."""
    return f"""/include/ "vfcal-virt.dts"
        /delete-node/ &opps0;
        / {{ opps0: opp-table-0 {{ compatible = "operating-points-v2"; opp-shared;
            {domain.opp_source()} }}; }};
        &monitor0 {{ /delete-property/ vfcal,floor-microvolt;
            /delete-property/ vfcal,ceiling-microvolt; }};
        """


def describe(domain: RealDomain, power: str) -> list[str]:
    masks = " ".join(map(hex, domain.opp_hw))
    selectors = ([f"opp-microvolt-{domain.opp_name}"] * bool(domain.opp_name) +
                 [f"opp-supported-hw <{masks}>"] * bool(masks))
    return [f"Table:  {domain.model()}, CPU{'s' * (not domain.cpus.isdecimal())} {domain.cpus}, "
            "unchanged",
            *[f"Bin:    {' and '.join(selectors)}, its fastest"] * bool(selectors),
            f"Supply: {domain.min_uv / 1e6:g} to {domain.max_uv / 1e6:g} V, like its "
            f"{domain.regulator}, from an emulated "
            + ("PWM regulator" if power == "pwm" else power.upper()),
            f"Floor:  {min(domain.stock_uv().values()) / 1e6:g} V, the lowest stock voltage"]


def stage_domain(domain: RealDomain, folder: Path, kernel: str, chip: Path | None = None,
                 lot: Path | None = None) -> Stage:
    stock_uv = domain.stock_uv()
    rail = Rail(domain.min_uv, domain.max_uv, stock_uv[min(stock_uv)], min(stock_uv))
    power = nearest_path(domain, rail)
    notes = describe(domain, power)
    if chip:
        profile = fit_profile(lot or scaling.LOT, folder)
    else:
        made_up = scaling.make_up(stock_uv, folder)
        chip = made_up.chip
        profile = fit_profile(made_up.lot, folder, "--nominal-voltage", made_up.nominal_v)
        notes.append("Chip:   made up, as is its lot: the example, scaled to this table.\n"
                     "        The figures say nothing of the real SoC.")
    board = board_of(chip, profile, stock_uv, domain.min_uv, domain.max_uv)
    return Stage(Machine(board, folder, kernel, power=power, rails=[rail],
                         source=tree_source(domain), opp_name=domain.opp_name,
                         opp_hw=domain.opp_hw), notes)


def packaged_trees(kernel: str) -> Path:
    return BUILT / kernel / "kernel/dtbs"


def replace_block(machine: Machine, monitor: str) -> None:
    """The temperature then comes from the zone that each power path has."""
    machine.monitor, machine.power = "none", machine.power or "supply"
    if monitor == "pvtm":
        machine.tree, machine.options = with_pvtm(machine.tree_source(), machine.folder)
    machine.files["/etc/vfcal.conf"] = b"[board]\nattach = 0\n" if monitor == "none" else b""


def set_stage(options: argparse.Namespace) -> Stage:
    folder = options.output
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder / "trace.csv", *folder.glob("made-up-*.csv"):
        if stale.resolve() not in [path.resolve() for path in (options.chip, options.lot) if path]:
            stale.unlink(missing_ok=True)
    check_options(options)
    if options.monitor == "none" and not any([options.board, options.chip, options.lot,
                                              options.opp]):
        options.board, options.cpu = TUNED_BOARD, TUNED_CPU
    if options.board:
        tree = find_tree(options.board, packaged_trees(options.kernel))
        domain = steerable_domain(tree, int(options.cpu or 0))
        say(f"Learning a profile for the table of {tree}")
        stage = stage_domain(domain, folder, options.kernel, options.chip, options.lot)
    else:
        lot = options.lot or scaling.LOT
        say(f"Learning a profile from {lot}")
        board = make_board(options.chip or scaling.CHIP, lot, folder, options.opp)
        stage = Stage(Machine(board, folder, options.kernel), [])
    if options.monitor == "rtl":
        say("Building the block's Verilog with Verilator")
        board = stage.machine.board
        stage.machine.options += verilog_options(library_for(board.chip, board.profile))
        stage.notes.append("Block:  the Verilog of rtl/, with stand-ins for its rings, its line "
                           "and the logic")
    elif options.monitor != "block":
        replace_block(stage.machine, options.monitor)
        stage.machine.disk = make_disk(folder / "disk")
    stage.machine.fails = True
    return stage
