# SPDX-License-Identifier: GPL-2.0-only
"""A library of the cells that a layout flow uses, with delays that can be added up by hand.

A cell takes its own time, and 1 ps more for each fF that it drives. Pins have no capacitance.
"""
from support import rows
from support.design_support import written

PIN = "pin ({}) {{ direction : input; capacitance : 0; {} }}"
SUPPLIES = ("pg_pin (VDD) { pg_type : primary_power; voltage_name : VDD; }"
            "pg_pin (VSS) { pg_type : primary_ground; voltage_name : VSS; }")
HEADER = """library (flow) {
delay_model : table_lookup; time_unit : "1ns"; capacitive_load_unit (1, pf);
voltage_unit : "1V"; current_unit : "1mA"; pulling_resistance_unit : "1kohm";
leakage_power_unit : "1nW"; nom_process : 1; nom_voltage : 1.2; nom_temperature : 25;
voltage_map (VDD, 1.2); voltage_map (VSS, 0);
lu_table_template (t) { variable_1 : total_output_net_capacitance; index_1 ("0, 1"); }
type (pair) { base_type : array; data_type : bit; bit_width : 2; bit_from : 1; bit_to : 0; }
type (word) { base_type : array; data_type : bit; bit_width : 40; bit_from : 39; bit_to : 0; }
""" + "".join(f"{name}_threshold_pct_{edge} : {pct};\n" for edge in ("rise", "fall") for name, pct
              in [("input", 50), ("output", 50), ("slew_lower", 20), ("slew_upper", 80)])


def arc(pin, ps, kind="combinational", sense="positive", fall_ps=None):
    tables = "".join(f'cell_{edge} (t) {{ values ("{time / 1e3}, {time / 1e3 + 1}"); }}'
                     f'{edge}_transition (t) {{ values ("0.01, 0.01"); }}\n'
                     for edge, time in [("rise", ps), ("fall", fall_ps or ps)])
    sense = "" if kind.endswith("edge") else f"timing_sense : {sense}_unate;"
    return f'timing () {{ related_pin : "{pin}"; timing_type : {kind}; {sense} {tables} }}'


def check(kind, ps):
    tables = "".join(f'{edge}_constraint (scalar) {{ values ("{ps / 1e3}"); }}'
                     for edge in ("rise", "fall"))
    return f'timing () {{ related_pin : "CK"; timing_type : {kind}; {tables} }}'


def cell(name, *parts):
    return f"cell ({name}) {{ area : 1; {SUPPLIES}\n" + "\n".join(parts) + "}\n"


def output(name, function, *arcs):
    return f'pin ({name}) {{ direction : output; function : "{function}"; {"".join(arcs)} }}'


def gate(name, function, pins, ps, sense="positive"):
    return cell(name, *(PIN.format(pin, "") for pin in pins),
                output("Y", function, *(arc(pin, ps, sense=sense) for pin in pins)))


def register(name, state, setup, *arcs, more=""):
    return cell(name, state, PIN.format("CK", "clock : true;"), PIN.format("D", check(setup, 20)),
                more, output("Q", "S", *arcs))


LIBERTY = HEADER + "".join([
    gate("INV", "!A", "A", 10, "negative"), gate("BUF", "A", "A", 30), gate("DLY", "A", "A", 500),
    gate("AND2", "A&B", "AB", 40), gate("OR2", "A|B", "AB", 50),
    gate("NAND2", "!(A&B)", "AB", 25, "negative"), gate("NOR2", "!(A|B)", "AB", 35, "negative"),
    cell("XOR2", PIN.format("A", ""), PIN.format("B", ""), output(
        "Y", "A^B", *(arc(pin, 60, fall_ps=160) + arc(pin, 130, sense="negative", fall_ps=70)
                      for pin in "AB"))),
    gate("SKEW", "A", "A", 5).replace('cell_rise (t) { values ("0.005, 1.005")',
                                      'cell_rise (t) { values ("0.305, 1.305")'),
    register("DFF", 'ff (S, SN) { clocked_on : "CK"; next_state : "D"; }', "setup_rising",
             arc("CK", 100, "rising_edge")),
    register("DFFN", 'ff (S, SN) { clocked_on : "!CK"; next_state : "D"; }', "setup_falling",
             arc("CK", 100, "falling_edge")),
    register("DFFR", 'ff (S, SN) { clocked_on : "CK"; next_state : "D"; clear : "!RN"; }',
             "setup_rising", arc("CK", 100, "rising_edge"),
             more=PIN.format("RN", check("recovery_rising", 70))),
    register("LAT", 'latch (S, SN) { enable : "CK"; data_in : "D"; }', "setup_falling",
             arc("CK", 100, "rising_edge"), arc("D", 80)),
    cell("TBUF", PIN.format("A", ""), PIN.format("E", ""),
         output("Y", "A", 'three_state : "!E";', arc("A", 45),
                arc("E", 65, "three_state_enable"))),
    cell("PAD", PIN.format("A", ""), PIN.format("E", ""), output("Y", "P", arc("P", 200)),
         output("P", "A", 'three_state : "!E";', arc("A", 700),
                arc("E", 300, "three_state_enable")).replace("output;", "inout;")),
    cell("RAM", PIN.format("CK", "clock : true;"),
         f"bus (A) {{ bus_type : pair; direction : input; {check('setup_rising', 250)} }}",
         f"bus (Q) {{ bus_type : word; direction : output; {arc('CK', 900, 'rising_edge')} }}"),
    cell("ROM", "bus (A) { bus_type : pair; direction : input; }",
         f"pin (Y) {{ direction : output; {arc('A', 800)} }}"),
    cell("DIODE", PIN.format("A", "").replace(": 0;", ": 0.007;")), cell("DECAP"),
]) + "}\n"


def module(body, inputs="clk, a, b"):
    return f"module d ({inputs}, y); input {inputs}; output y;\n{body}\nendmodule\n"


def design(folder, body, liberty=LIBERTY, **ports):
    """The operand and options of a command, for a module with that body."""
    return [written(folder / "d.v", module(body, **ports)),
            "--liberty", written(folder / "flow.lib", liberty)]


def period_ps(*arguments):
    return float(rows("vfcal-design", "time", *arguments)[0]["delay_ps"])
