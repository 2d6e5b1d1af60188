# SPDX-License-Identifier: GPL-2.0-only
"""Run what `insert --block` wrote in Icarus Verilog, with OpenSTA's delay on every arc.

The bench touches nothing but the ports of vfcal_top. Only its record of the longest exercised path
looks inside. As in the timer, the clock tree is ideal: the block and the logic are timed apart.
"""
import re
from collections import defaultdict, namedtuple
from pathlib import Path

from support.design_oracles import tool
from support.scan_oracle import read_cells

BENCH = Path(__file__).with_name("block_bench.v")
# The cells of the logic that are not the design's own, nor in its paths.
INSTRUMENT = re.compile(r"vfcal_(tv|line|replica)")
Reading = namedtuple("Reading", "path_ps tv_ps step_ps passes_ps fails_ps exercised_ps")


def opensta_delays(verilog, top, library, folder, disabled=()):
    """For each instance, the rising and falling delay of each (condition, input, output)."""
    (folder / "sdf.tcl").write_text(
        f"read_liberty {{{library}}}\nread_verilog {{{verilog}}}\nlink_design {top}\n" +
        "".join(f"set_disable_timing [get_pins {{{pin}}}]\n" for pin in disabled) +
        f"write_sdf -digits 6 {{{folder}/delays.sdf}}\n")
    tool("sta", "-no_splash", "-exit", folder / "sdf.tcl")
    text = (folder / "delays.sdf").read_text()
    unit_ps = 1000 if re.search(r"TIMESCALE 1(\.0*)? ?ns", text) else 1

    def late_ps(triple):
        return unit_ps * float(triple.split(":")[-1] or 0)

    # The wire that leads to a pin goes into that pin's arcs, as the mean of both edges.
    wires_ps = defaultdict(float)
    for pin, rise, fall in re.findall(r"\(INTERCONNECT \S+ (\S+) \((.*?)\)(?: \((.*?)\))?\)", text):
        wires_ps[pin.replace("\\", "")] = (late_ps(rise) + late_ps(fall or rise)) / 2
    delays = defaultdict(dict)
    for cell in text.split(" (CELL\n")[1:]:
        name = re.search(r"\(INSTANCE ?(.*)\)", cell)[1].replace("\\", "")
        arcs = delays[name]
        for condition, source, sink, rise, fall in re.findall(
                r"(?:\(COND (.*)\n *)?\(IOPATH (\w+) (\w+) \((.*?)\)(?: \((.*?)\))?\)", cell):
            old = arcs.get((condition, source, sink), (0, 0))
            new = [wires_ps[f"{name}/{source}"] + late_ps(edge) for edge in (rise, fall or rise)]
            arcs[condition, source, sink] = tuple(map(max, old, new))
        setups = dict(re.findall(r"\(SETUP (?:\((\w+) \w+\)|\w+) \(\w+ \w+\) \((.*?)\)\)", cell))
        if setups:
            arcs["setup"] = [wires_ps[f"{name}/D"] + late_ps(setups.get(edge) or setups[""])
                             for edge in ("posedge", "negedge")]
    return delays


def loop_delays(verilog, top, library, folder):
    """OpenSTA gives no delay for the arc at which it breaks a loop, so break each at two places."""
    gates = {name.lstrip("\\"): re.findall(r"\.(\w+)\((.*?)\)", pins) for name, pins in
             re.findall(r"^  \w+ (\S+) +\((.*)\);", verilog.read_text(), re.M)}
    closing = {name: pins for name, pins in gates.items() if len(pins) == 3 and (
        name.startswith("vfcal_tap") or re.match(r"vfcal_\w+_run", pins[1][1]))}
    delays = opensta_delays(verilog, top, library, folder,
                            [f"{name}/{pins[0][0]}" for name, pins in closing.items()])
    if closing:
        outputs = {pins[2][1] for pins in closing.values()}
        again = opensta_delays(verilog, top, library, folder,
                               [f"{name}/{pin}" for name, pins in gates.items()
                                for pin, net in pins if net in outputs and name not in closing])
        delays.update({name: again[name] for name in closing})
    return delays


def flop_body(text, cell, arcs):
    """An edge inside the setup time is captured wrongly."""
    def function(key):
        return re.sub(r"(\w+)'", r"!\1", (re.findall(rf'\b{key} : "(.*?)"', text) or ["0"])[0])

    clock = function("clocked_on")
    body = f"""reg IQ; wire IQN = ~IQ, next = {cell.next_state};
        wire clear = {function("clear")}, preset = {function("preset")};
        realtime changed = 0, clocked = 0, ready;
        always @(next) changed = $realtime;
        always @(posedge {clock} or posedge clear or posedge preset) begin
            ready = changed + (next ? r{arcs.index("setup")} : f{arcs.index("setup")});
            IQ <= clear ? 0 : preset ? 1 : next ^ (ready > $realtime && changed < $realtime);
            if (IN_LOGIC && bench.watching && $realtime - clocked < bench.CAPTURE_PS &&
                changed > clocked && ready - clocked > bench.exercised_ps)
                bench.exercised_ps = ready - clocked;
            clocked = $realtime;
        end\n"""
    for pin, value in cell.functions.items():
        if ("", clock.lstrip("!"), pin) in arcs:
            arc = arcs.index(("", clock.lstrip("!"), pin))
            body += f"assign #(r{arc}, f{arc}) {pin} = {value};\n"
    return body


def gate_body(cell, arcs):
    conditional = {arc[1:] for arc in arcs if arc[0]}
    paths = "".join(
        f"{f'if ({condition})' if condition else 'ifnone' * ((source, sink) in conditional)} "
        f"({source} => {sink}) = (r{i}, f{i});\n"
        for i, (condition, source, sink) in enumerate(arcs))
    outputs = "".join(f"buf ({pin}, {value});\n" for pin, value in cell.functions.items())
    return f"{outputs}specify\n{paths}endspecify\n"


class TimedNetlist:
    """Netlists whose instances carry their delays as parameters, and the cells' models for them."""

    def __init__(self, library):
        self.library, self.cells = library, read_cells(library)
        self.arcs = defaultdict(list)

    def annotate(self, text, top, folder, slowdown=None):
        (folder / "timed.v").write_text(text)
        delays = loop_delays(folder / "timed.v", top, self.library, folder)

        def instance(match):
            kind, name = match[1], match[2].lstrip("\\")
            if kind not in self.cells:
                return match[0]
            scale = slowdown if slowdown and not INSTRUMENT.match(name) else 1
            values = [f".IN_LOGIC({int(bool(slowdown))})"]
            arcs = self.arcs[kind]
            for arc, (rise, fall) in delays[name].items():
                if arc not in arcs:
                    arcs.append(arc)
                i = arcs.index(arc)
                values.append(f".r{i}({scale * rise:.3f}), .f{i}({scale * fall:.3f})")
            return f"  {kind} #({', '.join(values)}) {match[2]} ("

        return re.sub(r"^  (\w+) (\S+) +\(", instance, text, flags=re.M)

    def models(self):
        texts = {text[:text.index(")")]: text
                 for text in Path(self.library).read_text().split("cell (")[1:]}
        models = ""
        for name, arcs in self.arcs.items():
            cell = self.cells[name]
            ports = [*(f"input {pin}" for pin in cell.loads_pf),
                     *(f"output {pin}" for pin in cell.functions)]
            parameters = "".join(f", r{i} = 0.0, f{i} = 0.0" for i in range(len(arcs)))
            body = flop_body(texts[name], cell, arcs) if cell.next_state else gate_body(cell, arcs)
            models += (f"module {name} ({', '.join(ports)});\n"
                       f"parameter IN_LOGIC = 0{parameters};\n{body}endmodule\n")
        return models


def split_logic(path):
    """The module vfcal_logic, and the rest of the file."""
    text = path.read_text()
    logic = re.search(r"^module vfcal_logic .*?^endmodule\n", text, re.M | re.S)[0]
    return logic, text.replace(logic, "")


def run_block(folder, library, gate_cycles, slowdown=1, **defines):
    """One Reading, in periods. The block is in gates too if the library can make it.

    The bench takes the defines PATH, TV and EDGE, which are 0 to skip that part; GUESS_PS, for the
    edge; and COUNTS, for the TV rings and the line. Path rings are counted for @gate_cycles.
    """
    mapped = (folder / "vfcal_gates.v").exists()
    logic, block = split_logic(folder / ("vfcal_gates.v" if mapped else "vfcal_top.v"))
    netlist = TimedNetlist(library)
    logic = netlist.annotate(logic, "vfcal_logic", folder, slowdown)
    if mapped:
        block = netlist.annotate(block, "vfcal_top", folder)
    (folder / "chip.v").write_text("`timescale 1ps/1fs\n" + netlist.models() + logic + block)
    clock = re.search(r"\.system_clk\((\w+)\)", (folder / "vfcal_top.v").read_text())[1]
    defines = {"PATH": 1, "TV": 1, "EDGE": 1, "GUESS_PS": 1000, "GATE": gate_cycles,
               "COUNTS": 300, **defines}
    if "vfcal_wb_clk_i" in block:
        defines["WISHBONE"] = 1
    if not clock.startswith("vfcal_"):
        defines["SYSTEM_CLOCK"] = clock
    tool("iverilog", "-gspecify", *(f"-D{name}={value}" for name, value in defines.items()),
         "-s", "bench", "-o", folder / "bench", folder / "chip.v", BENCH)
    said = defaultdict(list)
    for line in tool("vvp", "-n", folder / "bench").splitlines():
        assert not line.startswith("error"), line
        said[line.split()[0]].append(float(line.split()[1]))
    return Reading(said["path"], said["tv"],
                   *((said[key] or [None])[0] for key in ("step", "passes", "fails", "exercised")))
