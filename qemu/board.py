# SPDX-License-Identifier: GPL-2.0-only
"""Prepare the emulated board for one chip and lot: its profile, stock table and device tree."""
import csv
import io
import json
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
VFCAL = TOP / "build/vfcal"
RAIL_STEP_UV = 6250

Rows = list[dict[str, str]]


class Failure(Exception):
    """One line for the user."""


def output_of(*command: object, stdin: str | None = None) -> str:
    done = subprocess.run([str(word) for word in command], input=stdin, capture_output=True,
                          text=True)
    if done.returncode:
        raise Failure(done.stderr.strip())
    return done.stdout


def table_of(text: str) -> Rows:
    return list(csv.DictReader(io.StringIO(text)))


def microvolts(text: str) -> int:
    return round(float(text) * 1e6)


def compile_tree(source: str, path: Path) -> Path:
    output_of("dtc", "-q", "-@", "-i", TOP / "dts", "-o", path, stdin=source)
    return path


@dataclass
class Board:
    chip: Path
    profile: Path
    stock_uv: dict[int, int]  # by kHz, rising
    floor_uv: int
    ceiling_uv: int
    nominal_v: float
    nominal_c: float
    temperatures_c: list[float]

    def top_uv(self) -> int:
        """The regulator's highest step."""
        steps = math.ceil((self.ceiling_uv - self.floor_uv) / RAIL_STEP_UV)
        return self.floor_uv + steps * RAIL_STEP_UV

    def tree_source(self) -> str:
        """dts/vfcal-virt.dts, with this board's table and range."""
        opps = "".join(f"opp-{khz}000 {{ opp-hz = /bits/ 64 <{khz}000>; "
                       f"opp-microvolt = <{uv} {uv} {self.top_uv()}>; }};\n"
                       for khz, uv in self.stock_uv.items())
        return f"""/include/ "vfcal-virt.dts"
            /delete-node/ &opps0;
            / {{ opps0: opp-table-0 {{ compatible = "operating-points-v2"; opp-shared;
                {opps} }}; }};
            &vdd0 {{ regulator-min-microvolt = <{self.floor_uv}>;
                regulator-max-microvolt = <{self.top_uv()}>; }};
            &monitor0 {{ vfcal,floor-microvolt = <{self.floor_uv}>;
                vfcal,ceiling-microvolt = <{self.top_uv()}>; }};
            """

    def device_options(self) -> list[str]:
        values = {"monitor.nominal-uv": round(self.nominal_v * 1e6),
                  "monitor.nominal-mc": round(self.nominal_c * 1e3)}
        return [word for name, value in values.items()
                for word in ("-global", f"vfcal-{name}={value}")]


def fit_profile(lot: Path, folder: Path, *options: object) -> Path:
    output_of(VFCAL, "fit", lot, "-o", folder / "profile.json", *options)
    return folder / "profile.json"


def board_of(chip: Path, profile: Path, stock_uv: dict[int, int], floor_uv: int,
             ceiling_uv: int) -> Board:
    learnt = json.loads(profile.read_text())
    return Board(chip, profile, stock_uv, floor_uv, ceiling_uv, learnt["nominal_voltage_v"],
                 learnt["nominal_temperature_c"], learnt["temperature_c"])


def make_board(chip: Path, lot: Path, folder: Path, opp: Path | None = None) -> Board:
    """The stock table is opp.csv beside the lot, or else near the chip. vfcal reads each file."""
    profile = fit_profile(lot, folder)
    if opp is None and (lot.parent / "opp.csv").exists():
        opp = lot.parent / "opp.csv"
    rows = table_of(output_of(VFCAL, "status", f"--device=sim:{chip}", "--profile", profile,
                              "--years=0", "--format=csv", *(["--opp", opp] if opp else [])))
    return board_of(chip, profile,
                    {round(float(row["frequency_mhz"]) * 1e3): microvolts(row["stock_v"])
                     for row in rows},
                    microvolts(rows[0]["floor_v"]), microvolts(rows[0]["ceiling_v"]))
