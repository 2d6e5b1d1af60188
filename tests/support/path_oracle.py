# SPDX-License-Identifier: GPL-2.0-only
"""A tester that applies plan's vectors to an event simulation, with OpenSTA's delays."""
import heapq
import re
from collections import defaultdict
from functools import cache
from itertools import count, product

from support import read_csv
from support.design_oracles import opensta_script, tool
from support.scan_oracle import Circuit, compiled, variables


def evaluate(function, values):
    return eval(compiled(function), {}, values) & 1


def as_nominal(gate, rises, delay_ps):
    return delay_ps


class Timed:
    """A mapped netlist at one corner. A law gives an arc's delay on some die."""

    def __init__(self, verilog, library, folder):
        self.circuit = Circuit(verilog, library)
        self.readers = defaultdict(list)
        for gate in self.circuit.gates:
            for pin in self.circuit.cells[gate.cell].loads_pf.keys() & gate.pins.keys():
                self.readers[gate.pins[pin]].append((gate, pin))
        (folder / "sdf.tcl").write_text(opensta_script(verilog, [library])
                                        + f"write_sdf -digits 7 {{{folder / 'timed.sdf'}}}\n")
        tool("sta", "-no_splash", "-exit", folder / "sdf.tcl")
        self.arcs_ps, self.setup_ps = {}, {}
        for text in (folder / "timed.sdf").read_text().replace("\\", "").split("(INSTANCE ")[1:]:
            name = text[:text.index(")")]
            for pin, out, times in re.findall(r"IOPATH (\w+) (\w+) (.*)", text):
                times_ps = [1e3 * float(ns) for ns in re.findall(r":([-\d.]+)\)", times)]
                self.arcs_ps[name, pin, out] = times_ps[-1], times_ps[0]  # fall, rise
            for pin, ns in re.findall(r"SETUP (\w+) .*:([-\d.]+)\)", text):
                self.setup_ps[name, pin] = 1e3 * float(ns)

    def _output(self, net, nets, sources):
        gate, function = self.circuit.drivers[net]
        state = sources.get(gate.name, 0)
        return evaluate(function, {"IQ": state, "IQN": ~state, **{
            pin: nets[gate.pins[pin]] for pin in variables(function) if pin in gate.pins}})

    def _rest(self, sources):
        timed = self

        class Nets(dict):
            def __missing__(self, net):
                self[net] = timed._output(net, self, sources)
                return self[net]

        nets = Nets({"1'b0": 0, "1'b1": 1, "CK": 0, "clk": 0, **sources})
        return {**{net: nets[net] for net in self.circuit.drivers}, **nets}

    def apply(self, first, second, law=as_nominal):
        """For each output or flip-flop that changes, the shortest period that catches it."""
        nets, order, caught, queue = self._rest(first), count(), {}, []
        pending = defaultdict(list)

        def captured(flop):
            function = self.circuit.cells[flop.cell].next_state
            return evaluate(function, {pin: nets[flop.pins[pin]] for pin in variables(function)})

        def drive(gate, pin, now_ps):
            for out in self.circuit.cells[gate.cell].functions.keys() & gate.pins.keys():
                net = gate.pins[out]
                value = self._output(net, nets, second)
                if value == (pending[net][-1][3] if pending[net] else nets[net]):
                    continue
                at_ps = now_ps + law(gate.name, value, self.arcs_ps[gate.name, pin, out][value])
                while pending[net] and pending[net][-1][0] >= at_ps:  # overtaken
                    pending[net].pop()[2] = None
                pending[net].append([at_ps, next(order), net, value])
                heapq.heappush(queue, pending[net][-1])

        held = {flop.name: captured(flop) for flop in self.circuit.flops}
        for name in self.circuit.inputs:
            heapq.heappush(queue, [0, next(order), name, second.get(name, 0)])
        for flop in self.circuit.flops:
            drive(flop, "CK", 0)
        while queue:
            now_ps, _, net, value = heapq.heappop(queue)
            if net is None or nets[net] == value:
                continue
            nets[net] = value
            caught.update({port: now_ps for port, own in self.circuit.outputs.items()
                           if own == net})
            for gate, pin in self.readers[net]:
                if gate.name not in held:
                    drive(gate, pin, now_ps)
                elif held[gate.name] != captured(gate):
                    held[gate.name] ^= 1
                    caught[gate.name] = now_ps + self.setup_ps[gate.name, pin]
        return caught

    def measure(self, plan, law=as_nominal):
        """The delay that each test of the folder @plan shows at its end."""
        names = [bit["name"] for bit in read_csv(plan / "bits.csv")]

        def vector(text):
            return dict(zip(names, map(int, text.split("'b")[1]), strict=True))

        return [self.apply(vector(test["first"]), vector(test["second"]), law)[test["end"]]
                for test in read_csv(plan / "vectors.csv")]

    def period_ps(self, law=as_nominal):
        """Static timing, over every path."""
        @cache
        def arrival_ps(net, rises):
            if net not in self.circuit.drivers:
                return 0
            gate, function = self.circuit.drivers[net]
            out = next(pin for pin in self.circuit.cells[gate.cell].functions
                       if gate.pins.get(pin) == net)
            if self.circuit.cells[gate.cell].next_state:
                return law(gate.name, rises, self.arcs_ps[gate.name, "CK", out][rises])
            return max(arrival_ps(gate.pins[pin], edge)
                       + law(gate.name, rises, self.arcs_ps[gate.name, pin, out][rises])
                       for pin, edge in causes(function, rises))

        ends = [(net, 0) for net in self.circuit.outputs.values()] + [
            (flop.pins["D"], self.setup_ps[flop.name, "D"]) for flop in self.circuit.flops]
        return max(arrival_ps(net, rises) + setup_ps for net, setup_ps in ends for rises in (0, 1))


@cache
def causes(function, rises):
    """Each input and edge that can give the output this edge."""
    pins = variables(function)
    states = [dict(zip(pins, bits)) for bits in product((0, 1), repeat=len(pins))]
    return {(pin, state[pin]) for state in states for pin in pins if evaluate(function, state)
            == rises != evaluate(function, {**state, pin: 1 - state[pin]})}


def gate_law(suite, variation_um):
    """The paper's: each gate and edge has one rate, whichever input switches."""
    return lambda gate, rises, delay_ps: delay_ps + (
        suite.rates[suite.gates[gate], rises] * variation_um[suite.gates[gate]])


def arc_law(suite, variation_um, delay_per_um=7.7):
    """Nearer to silicon: each arc slows in proportion to its own delay."""
    return lambda gate, rises, delay_ps: delay_ps * (
        1 + delay_per_um * variation_um[suite.gates[gate]])
