# SPDX-License-Identifier: GPL-2.0-only
"""Independent checks on scan patterns: a plain fault simulator, and a tester in Icarus Verilog."""
import random
import re
from collections import namedtuple
from functools import cache
from pathlib import Path

from support.design_oracles import tool

Cell = namedtuple("Cell", "loads_pf functions next_state")
Gate = namedtuple("Gate", "name cell pins")
Patterns = namedtuple("Patterns", "inputs chains outputs vectors responses")

K_NS, VTH_V, ALPHA = 0.02, 0.35, 1.5
PIN_PF, INTERNAL_PJ, CLOCK_PJ, LEAKAGE_NW = 0.002, 0.004, 0.01, 50
LOGIC = {"INV": "!A", "NAND": "!(A&B)", "NOR": "!(A|B)", "XOR": "A^B", "AOI": "!((A&B)|C)",
         "MUX": "(A&!C)|(B&C)"}
FLOPS = {"DFF": "D", "SDFF": "(D&!E)|(S&E)"}


def write_library(folder, voltage_v):
    """Every arc takes K V / (V - Vth)^alpha. Leakage goes as V^3 from its figure at 1 V."""
    def tables(value, *names):
        return " ".join(f'{name} (scalar) {{ values ("{value}"); }}' for name in names)

    def inputs(names, extra=""):
        return "".join(f"pin ({pin}) {{ direction : input; capacitance : {PIN_PF}; {extra} }}\n"
                       for pin in names)

    def output(name, function, sources, kind):
        return (f'pin ({name}) {{ direction : output; function : "{function}"; '
                f'timing () {{ related_pin : "{" ".join(sources)}"; timing_type : {kind}; '
                f'{tables(delay_ns, "cell_rise", "cell_fall")} '
                f'{tables(0.01, "rise_transition", "fall_transition")} }} '
                f'internal_power () {{ related_pin : "{" ".join(sources)}"; '
                f'{tables(INTERNAL_PJ, "rise_power")} '
                f'{tables(INTERNAL_PJ / 2, "fall_power")} }} }}\n')

    def cell(name, body):
        return (f"cell ({name}) {{ area : 1; "
                f"cell_leakage_power : {LEAKAGE_NW * voltage_v ** 3};\n{body}}}\n")

    delay_ns = K_NS * voltage_v / (voltage_v - VTH_V) ** ALPHA
    text = ('library (made) { delay_model : table_lookup; time_unit : "1ns"; voltage_unit : "1V";\n'
            'capacitive_load_unit (1, pf); leakage_power_unit : "1nW";\n'
            f"nom_voltage : {voltage_v}; nom_temperature : 25;\n")
    for name, function in LOGIC.items():
        text += cell(name, inputs(variables(function)) +
                     output("Y", function, variables(function), "combinational"))
    for name, function in FLOPS.items():
        text += cell(name, f'ff (IQ, IQN) {{ clocked_on : "CK"; next_state : "{function}"; '
                           'clear : "!RN"; }\n' + inputs(["RN"]) +
                     inputs(["CK"], f'internal_power () {{ {tables(CLOCK_PJ, "power")} }}') +
                     inputs(variables(function),
                            'timing () { related_pin : "CK"; timing_type : setup_rising; '
                            f'{tables(delay_ns, "rise_constraint", "fall_constraint")} }}') +
                     output("Q", "IQ", ["CK"], "rising_edge") +
                     output("QN", "IQN", ["CK"], "rising_edge"))
    path = Path(folder) / f"made_{voltage_v}.lib"
    path.write_text(text + "}\n")
    return path


def write_random_netlist(path, seed, n_inputs=4, n_flops=7, n_gates=60):
    """Reconvergent logic, with its share of redundancy, tied pins and dead ends."""
    rng = random.Random(seed)
    inputs = [f"i{i}" for i in range(n_inputs)]
    nets = inputs + [f"{pin}{i}" for i in range(n_flops) for pin in ("q", "qn")]
    lines = []

    def connect(function):
        choices = nets[-25:] + inputs + ["1'b1"]
        return "".join(f".{pin}({rng.choice(choices)}), " for pin in variables(function))

    for i in range(n_gates):
        cell = rng.choice(list(LOGIC))
        lines.append(f"{cell} g{i} ({connect(LOGIC[cell])}.Y(n{i}));")
        nets.append(f"n{i}")
    for i in range(n_flops):
        cell = rng.choice(list(FLOPS))
        lines.append(f"{cell} f{i} ({connect(FLOPS[cell])}.CK(clk), .RN(reset_n), "
                     f".Q(q{i}), .QN(qn{i}));")
    inputs += ["clk", "reset_n"]
    lines = [f"module made ({', '.join(inputs + nets[-3:])});",
             *(f"input {net};" for net in inputs), *(f"output {net};" for net in nets[-3:]),
             *(f"wire {net};" for net in nets[n_inputs:-3]), *lines, "endmodule\n"]
    Path(path).write_text("\n".join(lines))
    return path


@cache
def compiled(function):
    return compile(function, "function", "eval")


@cache
def variables(function):
    return sorted(set(re.findall(r"[A-Z]\w*", function)))


def read_cells(library):
    """Functions come back in a form that is both Python and Verilog."""
    def plain(function):
        return function.translate(str.maketrans("!*+", "~&|"))

    cells = {}
    for text in re.split(r"\bcell \(", Path(library).read_text())[1:]:
        next_state = re.search(r'(?:next_state|data_in) : "(.*?)"', text)
        cell = cells[text[:text.index(")")]] = Cell({}, {}, next_state and plain(next_state[1]))
        for pin in re.split(r"\bpin \(", text.split("test_cell")[0])[1:]:
            name, function = pin[:pin.index(")")], re.search(r'\bfunction : "(.*?)"', pin)
            if function:
                cell.functions[name] = plain(function[1])
            else:
                load = re.search(r"\bcapacitance : ([\d.]+)", pin)
                cell.loads_pf[name] = float(load[1]) if load else 0
    return cells


def read_patterns(path):
    patterns = Patterns([], [], [], [], [])
    for line in Path(path).read_text().splitlines()[2:]:
        keyword, *words = line.split() or [""]
        if keyword == "chain":
            patterns.chains.append(words)
        elif keyword in ("inputs", "outputs"):
            getattr(patterns, keyword).extend(words)
        else:
            flops = sum(patterns.chains, [])
            vector, response = (map(int, half) for half in line.replace(" ", "").split("->"))
            patterns.vectors.append(dict(zip(patterns.inputs + flops, vector, strict=True)))
            patterns.responses.append(dict(zip(patterns.outputs + flops, response, strict=True)))
    return patterns


class Circuit:
    """A mapped netlist with one instance on each line."""

    def __init__(self, verilog, library):
        self.text = Path(verilog).read_text().replace("\\", "")
        self.cells = read_cells(library)
        self.inputs = re.findall(r"input (\w+)", self.text)
        aliases = dict(re.findall(r"assign (\S+) +=\s+(\S+?) ?;", self.text))
        self.outputs = {port: aliases.get(port, port)
                        for port in re.findall(r"output (\w+)", self.text)}
        self.gates = [Gate(name, cell, dict(re.findall(r"\.(\w+)\((\S+?) ?\)", pins)))
                      for cell, name, pins in re.findall(r"(\w+) (\S+) +\((\..*)\);", self.text)]
        self.flops = [gate for gate in self.gates if self.cells[gate.cell].next_state]
        self.drivers = {net: (gate, self.cells[gate.cell].functions[pin]) for gate in self.gates
                        for pin, net in gate.pins.items() if pin in self.cells[gate.cell].functions}

    def respond(self, sources, fault=(None, 0), sites=None):
        """A big integer holds each signal under all vectors. @sites collects what was used."""
        nets = {"1'b0": 0, "1'b1": -1}

        def at(site, value):
            if sites is not None:
                sites.add(site)
            return -fault[1] if site == fault[0] else value

        def apply(gate, function):
            state = sources.get(gate.name, 0)
            return eval(compiled(function), {pin: at((gate.name, pin), net(gate.pins[pin]))
                                             for pin in variables(function) if pin in gate.pins},
                        {"IQ": state, "IQN": ~state})

        def net(name):
            if name not in nets:
                nets[name] = at(name, apply(*self.drivers[name]) if name in self.drivers
                                else sources[name])
            return nets[name]

        return {**{port: at((port,), net(name)) for port, name in self.outputs.items()},
                **{gate.name: apply(gate, self.cells[gate.cell].next_state) for gate in self.flops}}

    def detected(self, sources, n_vectors):
        """For every stuck-at fault, whether the vectors in @sources show it."""
        sites, mask = set(), (1 << n_vectors) - 1
        good = self.respond(sources, sites=sites)
        return {(site, level): any((good[name] ^ value) & mask for name, value
                                   in self.respond(sources, (site, level)).items())
                for site in sites for level in (0, 1)}

    def detected_by(self, vectors):
        return self.detected({name: sum(vector[name] << i for i, vector in enumerate(vectors))
                              for name in vectors[0]}, len(vectors))

    def detectable(self, names):
        """The same under every vector that there is."""
        sources, n = {}, 1
        for name in names:
            sources = {**{other: bits | bits << n for other, bits in sources.items()},
                       name: ((1 << n) - 1) << n}
            n *= 2
        return self.detected(sources, n)

    def load_pf(self, net):
        return sum(self.cells[gate.cell].loads_pf.get(pin, 0) for gate in self.gates
                   for pin, name in gate.pins.items() if name == net)


def schedule(patterns):
    """The tester's cycles: (inputs, scan enable, a bit for each chain)."""
    length, idle = max(map(len, patterns.chains)), dict.fromkeys(patterns.inputs, 0)
    for i in range(length + 4):
        yield idle, 1, [i // 2 % 2] * len(patterns.chains)
    for vector in patterns.vectors:
        for i in reversed(range(length)):
            yield vector, 1, [vector[chain[i]] if i < len(chain) else 0
                              for chain in patterns.chains]
        yield vector, 0, [0] * len(patterns.chains)
    for i in range(length):
        yield patterns.vectors[-1], 1, [0] * len(patterns.chains)


def cell_model(name, cell):
    pins = [f"input {pin}" for pin in cell.loads_pf] + [f"output {pin}" for pin in cell.functions]
    body = [f"assign {pin} = {function};" for pin, function in cell.functions.items()]
    if cell.next_state:
        pins += ["input scan_in", "output reg IQ = 0"]
        body = ["wire IQN = ~IQ;", *body,
                f"always @(posedge bench.tick) IQ <= bench.shifting ? scan_in : {cell.next_state};"]
    return f"module {name} ({', '.join(pins)}); {' '.join(body)} endmodule"


def icarus_test(circuit, patterns, folder):
    """Stitch real chains and run the test. Gives, for the start and then for each cycle, the
    value of each net and of each flip-flop."""
    def escaped(name):
        return name if "'" in name else f"\\{name} "

    before = {flop: escaped(f"state:{chain[i - 1]}") if i else f"scan_in[{k}]"
              for k, chain in enumerate(patterns.chains) for i, flop in enumerate(chain)}
    watched = [*patterns.inputs, *circuit.drivers, *(f"state:{flop}" for flop in before)]
    lines = [cell_model(name, circuit.cells[name]) for name in {g.cell for g in circuit.gates}]
    lines += [f"module bench; reg tick = 0, shifting; reg [0:{len(patterns.chains) - 1}] scan_in;",
              *(f"reg {name} = {int(name not in patterns.inputs)};" for name in circuit.inputs),
              *(f"wire {escaped(name)};" for name in watched[len(patterns.inputs):])]
    for gate in circuit.gates:
        pins = [f".{pin}({escaped(net)})" for pin, net in gate.pins.items()]
        if gate.name in before:
            pins += [f".scan_in({before[gate.name]})", f".IQ({escaped('state:' + gate.name)})"]
        lines.append(f"{gate.cell} {escaped('gate:' + gate.name)}({', '.join(pins)});")
    driven = ", ".join([*patterns.inputs, "shifting", "scan_in"])
    lines += [f'task show; #1 $display("%b", {{{", ".join(map(escaped, watched))}}}); endtask',
              f"task cycle(input [{len(patterns.inputs) + len(patterns.chains)}:0] pins); "
              f"begin {{{driven}}} = pins; #1 tick = 1; show; tick = 0; end endtask",
              "initial begin show;"]
    for vector, shifting, scan_in in schedule(patterns):
        bits = [*(vector[name] for name in patterns.inputs), shifting, *scan_in]
        lines.append(f"cycle({len(bits)}'b{''.join(map(str, bits))});")
    (folder / "bench.v").write_text("\n".join([*lines, "end endmodule\n"]))
    tool("iverilog", "-g2012", "-o", folder / "bench", folder / "bench.v")
    return [dict(zip(watched, map(int, line))) for line in tool("vvp", folder / "bench").split()]
