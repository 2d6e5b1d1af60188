# SPDX-License-Identifier: GPL-2.0-only
"""Put the Verilog of rtl/ in place of the emulated board's C model of the block."""
import fcntl
import re
from pathlib import Path

from board import TOP, VFCAL, output_of, table_of

BUILT = TOP / "build/rtl"


def library(form: str, path_rings: int, sensors: int) -> Path:
    """mk/rtl.mk names the forms. The lock lets several tests ask at once."""
    path = BUILT / f"{form}-{path_rings}-{sensors}.so"
    BUILT.mkdir(parents=True, exist_ok=True)
    with open(BUILT / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        output_of("make", "-C", TOP, "-f", "mk/rtl.mk", path.relative_to(TOP))
    return path


def library_for(chip: Path, profile: Path) -> Path:
    """The whole block, with as many rings as vfcal finds in the chip's file."""
    columns = table_of(output_of(VFCAL, "measure", f"--device=sim:{chip}", "--profile", profile,
                                 "--format=csv"))[0]
    path_rings, sensors = (sum(bool(re.fullmatch(pattern, name)) for name in columns)
                           for pattern in (r"ro_path\d+_mhz", r"ro_tv\d+a_mhz"))
    return library("whole", path_rings, sensors)


def verilog_options(built: Path, wishbone: bool = False) -> list[str]:
    return ["-global", f"vfcal-monitor.verilog={built}",
            "-global", f"vfcal-monitor.wishbone={'on' if wishbone else 'off'}"]
