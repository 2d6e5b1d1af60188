# SPDX-License-Identifier: GPL-2.0-only
"""Write the example's Liberty files into a folder.

The process is made up. Delays follow the alpha-power law and logical effort. Mobility and the
threshold both fall with temperature, so cells are slowest cold at low voltage and hot at high.
"""
import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

VOLTAGES_V = [0.8, 0.9, 1.1, 1.3]
TEMPERATURES_C = [-40, 40, 125]
SLEWS_PS = [5, 40, 300]
LOADS_FF = [1, 6, 40]
ALPHA = 1.3
Entry = Callable[[float, float], float]  # of slew and load


@dataclass
class Cell:
    name: str
    function: str  # of A, B and C; or IQ for a flip-flop
    area: float
    pin_ff: float
    parasitic: float  # delay with no load, in units of an inverter's
    threshold_v: float
    sense: str = "negative_unate"
    rise: float = 1.1  # the rising edge's delay over the mean of both
    drive: float = 1


CELLS = [
    Cell("INV", "!A", 0.6, 1.0, 1, 0.36),
    Cell("INV_X3", "!A", 1.2, 2.8, 1, 0.36, drive=3),
    Cell("BUF", "A", 1.4, 1.0, 5, 0.36, "positive_unate", drive=3),
    Cell("NAND2", "!(A&B)", 0.9, 1.3, 2, 0.38, rise=1.0),
    Cell("NAND3", "!(A&B&C)", 1.2, 1.6, 3, 0.40, rise=0.9),
    Cell("NOR2", "!(A|B)", 0.9, 1.6, 2, 0.44, rise=1.25),
    Cell("AOI21", "!((A&B)|C)", 1.2, 1.8, 3, 0.46, rise=1.2),
    Cell("XOR2", "A^B", 1.9, 2.4, 5, 0.30, "non_unate"),
    Cell("MUX2", "(A&!C)|(B&C)", 2.2, 1.2, 8, 0.42, "positive_unate"),
    Cell("DFFR", "IQ", 5.4, 1.1, 14, 0.40),
]


def table(name: str, entry: Entry) -> str:
    rows = ('"' + ", ".join(f"{entry(slew, load):.4g}" for load in LOADS_FF) + '"'
            for slew in SLEWS_PS)
    return f"        {name} ({'energy' if 'power' in name else 'delay'}) " \
           f"{{ values ({', '.join(rows)}); }}\n"


@dataclass
class Corner:
    voltage_v: float
    temperature_c: int

    def name(self) -> str:
        return f"example_{self.voltage_v}v_{self.temperature_c}c".replace(".", "p").replace(
            "-", "m")

    def threshold_v(self, cell: Cell) -> float:
        return cell.threshold_v - 0.0009 * (self.temperature_c - 40)

    def unit_ps(self, cell: Cell) -> float:
        mobility = math.pow((self.temperature_c + 273) / 313, -0.62)
        overdrive_v = self.voltage_v - self.threshold_v(cell)
        return 2.0 * self.voltage_v / math.pow(overdrive_v, ALPHA) / mobility

    def edge(self, cell: Cell, edge: str) -> str:
        unit_ps = self.unit_ps(cell) * (cell.rise if edge == "rise" else 2 - cell.rise)
        lag = 0.3 * self.threshold_v(cell) / self.voltage_v

        def own_ps(load_ff: float) -> float:
            return unit_ps * (cell.parasitic + load_ff / cell.drive)

        return (table(f"cell_{edge}", lambda slew, load: own_ps(load) + lag * slew) +
                table(f"{edge}_transition",
                      lambda slew, load: math.hypot(1.4 * own_ps(load), 0.25 * slew)))

    def output(self, cell: Cell, name: str, arcs: dict[str, str]) -> str:
        def energy_fj(slew_ps: float, _: float) -> float:
            return self.voltage_v ** 2 * (0.25 * cell.parasitic * cell.drive + slew_ps / 400)

        text = f'    pin ({name}) {{\n      direction : output;\n' \
               f'      function : "{cell.function}";\n'
        for pins, kind in arcs.items():
            text += (f'      timing () {{\n        related_pin : "{pins}";\n        {kind};\n'
                     f'{self.edge(cell, "rise")}{self.edge(cell, "fall")}      }}\n')
        return (f'{text}      internal_power () {{\n        related_pin : "{" ".join(arcs)}";\n'
                f'{table("power", energy_fj)}      }}\n    }}\n')

    def cell(self, cell: Cell) -> str:
        def pin(name: str, extra: str = "") -> str:
            return f"    pin ({name}) {{ direction : input; capacitance : {cell.pin_ff};" \
                   f"{extra} }}\n"

        swing_v = 0.04 * (self.temperature_c + 273) / 313
        leakage_nw = 4e4 * cell.area * self.voltage_v * math.exp(-self.threshold_v(cell) / swing_v)
        text = (f"  cell ({cell.name}) {{\n    area : {cell.area};\n"
                f"    cell_leakage_power : {leakage_nw:.4g};\n")
        if cell.function == "IQ":
            setup = f'(scalar) {{ values ("{8 * self.unit_ps(cell):.4g}"); }}'
            return (text +
                    '    ff (IQ, IQN) { clocked_on : "CK"; next_state : "D"; clear : "!RN"; }\n' +
                    pin("CK", " clock : true;") + pin("RN") +
                    pin("D", '\n      timing () { related_pin : "CK"; timing_type : setup_rising;'
                        f"\n        rise_constraint {setup} fall_constraint {setup} }}") +
                    self.output(cell, "Q", {"CK": "timing_type : rising_edge"}) + "  }\n")
        pins = [name for name in "ABC" if name in cell.function]
        arcs = {" ".join(pins): f"timing_sense : {cell.sense}"}
        if cell.name == "MUX2":
            arcs = {"A B": "timing_sense : positive_unate", "C": "timing_sense : non_unate"}
        return text + "".join(map(pin, pins)) + self.output(cell, "Y", arcs) + "  }\n"

    def library(self) -> str:
        def template(kind: str, name: str, slew: str) -> str:
            return (f"  {kind}_template ({name}) {{\n    variable_1 : {slew};\n"
                    "    variable_2 : total_output_net_capacitance;\n"
                    f'    index_1 ("{str(SLEWS_PS)[1:-1]}");\n'
                    f'    index_2 ("{str(LOADS_FF)[1:-1]}");\n  }}\n')

        thresholds = "".join(f"  {name}_threshold_pct_{edge} : {pct};\n"
                             for name, pct in [("input", 50), ("output", 50), ("slew_lower", 20),
                                               ("slew_upper", 80)] for edge in ("rise", "fall"))
        return ("/* SPDX-License-Identifier: GPL-2.0-only */\n"
                "/* A made-up process, written by make_library.py. */\n"
                f"library ({self.name()}) {{\n  delay_model : table_lookup;\n"
                '  time_unit : "1ps";\n  voltage_unit : "1V";\n  leakage_power_unit : "1nW";\n'
                "  capacitive_load_unit (1, ff);\n"
                f"  nom_voltage : {self.voltage_v};\n  nom_temperature : {self.temperature_c};\n" +
                thresholds + template("lu_table", "delay", "input_net_transition") +
                template("power_lut", "energy", "input_transition_time") +
                "".join(map(self.cell, CELLS)) + "}\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: make_library.py FOLDER")
    for corner in (Corner(v, c) for v in VOLTAGES_V for c in TEMPERATURES_C):
        Path(sys.argv[1], corner.name() + ".lib").write_text(corner.library())
