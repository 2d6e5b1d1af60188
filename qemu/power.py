# SPDX-License-Identifier: GPL-2.0-only
"""
Describe the board's power paths: their device-tree nodes, their drivers and their voltages.

The addresses are those of qemu/device/machine.c.
"""
from dataclasses import dataclass
from typing import Callable

from board import RAIL_STEP_UV

PARKING_MHZ = 24
SOC_MODULES = ["i2c-mv64xxx", "lm75", "sbsa_gwdt", "vfcal-load"]
RAMP_UV_PER_US = 2500
PASSIVE_TRIP_MC = 120000


@dataclass(frozen=True)
class Rail:
    min_uv: int
    max_uv: int
    boot_uv: int
    boot_khz: int


@dataclass(frozen=True)
class Output:
    """A regulator of the board. Those of the CPUs are numbered as their domains."""
    number: int
    label: str
    min_uv: int
    max_uv: int

    def constraints(self, ramp_uv_per_us: int = RAMP_UV_PER_US) -> str:
        # axp20x-regulator refuses a ramp on the other load's output, which needs none.
        ramp = "" if self is OTHER else f"regulator-ramp-delay = <{ramp_uv_per_us}>;"
        return f"""regulator-name = "{self.label}"; regulator-always-on;
            regulator-min-microvolt = <{self.min_uv}>; regulator-max-microvolt = <{self.max_uv}>;
            {ramp}"""


OTHER = Output(2, "vdd_other", 1000000, 1200000)


def supply_node(output: Output) -> str:
    if output is OTHER:  # it has one output, which the other load shares
        return f"{OTHER.label}: &vdd0 {{ }};"
    return f"""&supply{output.number} {{
        {output.label}: regulator {{ {output.constraints()} }}; }};"""


def pwm_node(output: Output) -> str:
    base = 0x0b015000 + 0x10 * output.number
    return f"""/ {{
        pwm{output.number}: pwm@{base:x} {{ compatible = "rockchip,rk3328-pwm";
            reg = <0 {base:#x} 0 0x10>; #pwm-cells = <3>;
            clocks = <&pwm_clock>, <&pwm_clock>; clock-names = "pwm", "pclk"; }};
        {output.label}: regulator-{output.number} {{ compatible = "pwm-regulator";
            pwms = <&pwm{output.number} 0 5000 1>; {output.constraints()} }}; }};"""


def axp806_node(output: Output) -> str:
    name = ["dcdca", "dcdcc", "dcdcb"][output.number]
    return f"""&i2c0 {{ pmic@36 {{ compatible = "x-powers,axp806"; reg = <0x36>;
        x-powers,master-mode;
        regulators {{ {output.label}: {name} {{ {output.constraints()} }}; }}; }}; }};"""


def tcs4525_node(output: Output) -> str:
    address = 0x1c + output.number
    # 2300 is the nearest of the chip's own slew rates.
    return f"""&i2c0 {{ {output.label}: regulator@{address:x} {{ compatible = "tcs,tcs4525";
        reg = <{address:#x}>; fcs,suspend-voltage-selector = <1>;
        {output.constraints(2300)} }}; }};"""


def pwm_steps_uv(rail: Rail) -> list[int]:
    return [rail.min_uv + ((rail.max_uv - rail.min_uv) * percent + 50) // 100
            for percent in range(101)]


@dataclass(frozen=True)
class PowerPath:
    node: Callable[[Output], str]
    modules: list[str]
    steps_uv: Callable[[Rail], list[int]]

    def voltages_uv(self, rail: Rail) -> list[int]:
        return [uv for uv in self.steps_uv(rail) if rail.min_uv <= uv <= rail.max_uv]


PATHS = {
    "supply": PowerPath(supply_node, [],
                        lambda rail: [*range(rail.min_uv, rail.max_uv + 1, RAIL_STEP_UV)]),
    "pwm": PowerPath(pwm_node, ["pwm-rockchip", "pwm-regulator"], pwm_steps_uv),
    "axp806": PowerPath(axp806_node, ["axp20x-i2c", "axp20x-regulator"],
                        lambda _: [*range(600000, 1100001, 10000),
                                   *range(1120000, 1520001, 20000)]),
    "tcs4525": PowerPath(tcs4525_node, ["fan53555"], lambda _: [*range(600000, 1393751, 6250)]),
}


def load_node(name: str, label: str) -> str:
    return f'/ {{ {name} {{ compatible = "vfcal,emulated-load"; vdd-supply = <&{label}>; }}; }};'


def thermal_nodes(n: int) -> str:
    address = 0x48 + n
    return f"""&cpu{n} {{ #cooling-cells = <2>; }};
        &i2c0 {{ sensor{n}: sensor@{address:x} {{ compatible = "ti,tmp105"; reg = <{address:#x}>;
            #thermal-sensor-cells = <0>; }}; }};
        / {{ thermal-zones {{ zone{n}: cpu{n}-thermal {{ thermal-sensors = <&sensor{n}>;
            polling-delay = <1000>; polling-delay-passive = <100>;
            trips {{ hot{n}: hot {{ type = "passive"; temperature = <{PASSIVE_TRIP_MC}>;
                hysteresis = <2000>; }}; }};
            cooling-maps {{ map0 {{ trip = <&hot{n}>;
                cooling-device = <&cpu{n} 0xffffffff 0xffffffff>; }}; }}; }}; }}; }};"""


def power_nodes(path: PowerPath, rails: list[Rail]) -> str:
    """What puts vfcal-virt.dts, or with two rails vfcal-virt-dual.dts, on that path."""
    parts = ['/include/ "vfcal-virt-soc.dtsi"']
    for n, rail in enumerate(rails):
        parts += [f"/delete-node/ &vdd{n};", f"&supply{n} {{ clocks = <&osc24m>; }};",
                  path.node(Output(n, f"vdd{n}", rail.min_uv, rail.max_uv)),
                  load_node(f"neighbour{n}", f"vdd{n}"), thermal_nodes(n)]
    return "\n".join([*parts, path.node(OTHER), load_node("other-load", OTHER.label)])
