# SPDX-License-Identifier: GPL-2.0-only
"""Give the emulated board a Rockchip SoC's PVTM, through the overlay that an owner would use."""
from dataclasses import dataclass
from pathlib import Path

from board import TOP, compile_tree, output_of

PVTM = "/machine/peripheral/pvtm"


@dataclass
class Soc:
    cru_base: int
    cru_size: int
    cpu_labels: dict[str, str]  # the overlay's, and the CPUs of the board that stand for them
    nodes: str = ""
    options: tuple[str, ...] = ()


def clusters(n_big: int) -> dict[str, str]:
    return {**{f"cpu_l{i}": "cpu0" for i in range(4)},
            **{f"cpu_b{i}": "cpu1" for i in range(n_big)}}


SOCS = {
    # Its clock driver calls firmware with SMC, which QEMU answers only if the CPUs have EL2.
    "rk3399": Soc(0xff760000, 0x1000, clusters(2), """grf: syscon@ff770000 {
        compatible = "rockchip,rk3399-grf", "syscon", "simple-mfd";
        reg = <0 0xff770000 0 0x10000>; };""", ("-machine", "virtualization=on")),
    "rk3568": Soc(0xfdd20000, 0x1000, {"cpu2": "cpu1", "cpu3": "cpu1"}),
    # The board has no third die.
    "rk3588": Soc(0xfd7c0000, 0x5c000, clusters(4), 'pvtm@fda50000 { status = "disabled"; };'),
}


def with_pvtm(source: str, folder: Path, name: str = "rk3568") -> tuple[Path, list[str]]:
    """The tree, and further words for QEMU. A SoC with a big cluster needs the second chip."""
    soc = SOCS[name]
    labels = "".join(f"{label}: &{cpu} {{}};\n" for label, cpu in soc.cpu_labels.items())
    base = compile_tree(f"""{source}
        {labels}
        / {{
            xin24m {{ compatible = "fixed-clock"; #clock-cells = <0>;
                clock-frequency = <24000000>; clock-output-names = "xin24m"; }};
            cru: clock-controller@{soc.cru_base:x} {{ compatible = "rockchip,{name}-cru";
                reg = <0 {soc.cru_base:#x} 0 {soc.cru_size:#x}>;
                #clock-cells = <1>; #reset-cells = <1>; }};
            {soc.nodes}
        }};""", folder / "soc.dtb")
    overlay = compile_tree((TOP / f"dts/overlays/{name}-pvtm.dtso").read_text(),
                           folder / "pvtm.dtbo")
    output_of("fdtoverlay", "-i", base, "-o", folder / "pvtm.dtb", overlay)
    big = ",big-die=/machine/die1" if "cpu_b0" in soc.cpu_labels else ""
    return folder / "pvtm.dtb", [*soc.options, "-device",
                                 f"vfcal-pvtm,id=pvtm,soc={name},die=/machine/die0{big}"]
